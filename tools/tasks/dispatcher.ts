// The command `bl`, which runs any tool by its name, and lists them.
import { type Tool, VERSION } from "../../lib/cli/tool.ts";
import { shellQuote } from "../../lib/text/escape.ts";
import { fill } from "../../lib/text/fill.ts";
import { BATCH_HEAD, batchCommand, shellHead } from "./launcher.ts";

/** The headings of the list of tools. A tool that is not named here comes last. */
const CATEGORIES = {
  "Copy": ["copy", "copybench", "cptest"],
  "Search and count": ["count", "grep", "strings", "wc"],
  "Split, join and name": ["cat", "names", "rename", "split", "unsplit"],
  "Pick lines and fields": ["fields", "line", "tail", "tokens"],
  "Change text": ["comments", "eol", "setkey", "tidy", "wrap"],
  "In a pipeline": ["each", "logger", "sponge"],
};

export function byCategory(tools: Tool[]): [category: string, tools: Tool[]][] {
  const categoryOf = ({ name }: Tool) =>
    Object.entries(CATEGORIES).find(([, names]) => names.includes(name))?.[0];
  const groups = Map.groupBy(tools, (tool) => categoryOf(tool) ?? "Other");
  return [...Object.keys(CATEGORIES), "Other"].filter((name) => groups.has(name))
    .map((name) => [name, groups.get(name)!]);
}

/** What the command prints by itself. */
export function overview(command: string, tools: Tool[]): string {
  const lineOf = ({ name, summary }: Tool) =>
    `  ${name.padEnd(11)}${fill(summary, 67).join(`\n${" ".repeat(13)}`)}`;
  const sections = byCategory(tools).map(([category, members]) =>
    [category, ...members.map(lineOf)].join("\n")
  );
  return [`Usage: ${command} TOOL [ARGUMENT...]`, ...sections, `'${command} help TOOL' describes a tool.\n`]
    .join("\n\n");
}

/** The name with a letter left out, or with two swapped. */
function slipsOf(name: string): string[] {
  const slips = [...name].flatMap((letter, at) => [
    name.slice(0, at) + name.slice(at + 1),
    name.slice(0, at) + name.slice(at + 1, at + 2) + letter + name.slice(at + 2),
  ]);
  return [...new Set(slips)].filter((slip) => slip.length > 1 && slip !== name);
}

/** A shell's patterns for the name with a wrong letter, or with one more. */
function patternsOf(name: string): string[] {
  const withWildcard = (at: number, replaced: number) => `${name.slice(0, at)}?${name.slice(at + replaced)}`;
  return [...[...name].flatMap((_, at) => [withWildcard(at, 1), withWildcard(at, 0)]), `${name}?`];
}

export function shellDispatcher(command: string, tools: Tool[], bin: string): string {
  const branches = tools.map(({ name }) =>
    `${name}) shift; exec ${shellQuote(`${bin}/${command}-${name}`)} "$@";;`
  );
  const hintFor = (patterns: (name: string) => string[]) =>
    tools.map(({ name }) => `${patterns(name).join("|")}) hint="; did you mean '${name}'?";;`);
  return `${shellHead(tools)}
if [ "\${1-}" = help ]; then set -- "\${2-}" --help; fi
case \${1-} in
  ${branches.join("\n  ")}
  ""|help|--help|-h) printf %s ${shellQuote(overview(command, tools))}; exit;;
  --version) echo "${command} (Byteline) ${VERSION}"; exit;;
esac
case $1 in
  ${[...hintFor(slipsOf), ...hintFor(patternsOf)].join("\n  ")}
  *) hint=;;
esac
printf '%s\\n' "${command}: there is no tool '$1'$hint (see --help)" >&2
exit 2
`;
}

/** It starts Deno itself, since a second batch file would read the arguments a second time. */
export function batchDispatcher(
  command: string,
  tools: Tool[],
  bin: string,
  scriptOf: (name: string) => string,
): string {
  const echo = (line: string) =>
    line === "" ? "echo." : `echo ${line.replace(/[&|<>^]/g, "^$&").replaceAll("%", "%%")}`;
  return [
    ...BATCH_HEAD,
    "@echo off",
    ...tools.map(({ name }) => `if "%~1"=="${name}" goto run_${name}`),
    ...["", "--help", "-h"].map((word) => `if "%~1"=="${word}" goto list`),
    'if "%~1"=="--version" goto version',
    'if "%~1"=="help" goto help',
    ...tools.map(({ name }) =>
      `for %%w in (${[name, ...slipsOf(name)].join(" ")}) do if /i "%~1"=="%%w" goto slip_${name}`
    ),
    `1>&2 ${echo(`${command}: there is no such tool; see --help`)}`,
    "exit /b 2",
    ...tools.flatMap((tool) => [
      `:slip_${tool.name}`,
      `1>&2 ${echo(`${command}: there is no such tool; did you mean '${tool.name}'?`)}`,
      "exit /b 2",
      `:run_${tool.name}`,
      batchCommand(tool, scriptOf(tool.name), bin, ["named"]),
      "exit /b %errorlevel%",
    ]),
    ":help",
    'call "%~f0" "%~2" --help',
    "exit /b %errorlevel%",
    ":version",
    echo(`${command} (Byteline) ${VERSION}`),
    "exit /b 0",
    ":list",
    ...overview(command, tools).trimEnd().split("\n").map(echo),
    "exit /b 0\r\n",
  ].join("\r\n");
}
