// The command `bl`, which runs any tool by its name, and lists them.
import { type Tool, VERSION } from "../../lib/cli/tool.ts";
import { shellQuote } from "../../lib/text/escape.ts";
import { fill } from "../../lib/text/fill.ts";
import { BATCH_HEAD, batchCommand, shellHead } from "./launcher.ts";

/** These come first, in this order, and any other category after them. */
const CATEGORIES = [
  "Copy",
  "Search and count",
  "Split, join and name",
  "Pick lines and fields",
  "Change text",
];

export function byCategory(tools: Tool[]): [category: string, tools: Tool[]][] {
  const groups = Map.groupBy(tools, ({ category = "Other" }) => category);
  return [...new Set([...CATEGORIES, ...groups.keys()])].filter((name) => groups.has(name))
    .map((name) => [name, groups.get(name)!]);
}

/** What the command prints by itself. */
export function overview(command: string, tools: Tool[]): string {
  const lineOf = ({ name, summary }: Tool) =>
    `  ${name.padEnd(11)}${fill(summary, 67).join(`\n${" ".repeat(13)}`)}`;
  const sections = byCategory(tools).map(([category, members]) =>
    [category, ...members.map(lineOf)].join("\n")
  );
  return [`Usage: ${command} TOOL [ARGUMENT...]`, ...sections, `'${command} TOOL --help' describes a tool.\n`]
    .join("\n\n");
}

export function shellDispatcher(command: string, tools: Tool[], bin: string): string {
  const branches = tools.map(({ name }) =>
    `${name}) shift; exec ${shellQuote(`${bin}/${command}-${name}`)} "$@";;`
  );
  return `${shellHead(tools)}
case \${1-} in
  ${branches.join("\n  ")}
  ""|--help|-h) printf %s ${shellQuote(overview(command, tools))};;
  --version) echo "${command} (Byteline) ${VERSION}";;
  *) printf '%s\\n' "${command}: there is no tool '$1' (see --help)" >&2; exit 2;;
esac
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
    `1>&2 ${echo(`${command}: there is no such tool; see --help`)}`,
    "exit /b 2",
    ...tools.flatMap((
      tool,
    ) => [
      `:run_${tool.name}`,
      batchCommand(tool, scriptOf(tool.name), bin, ["named"]),
      "exit /b %errorlevel%",
    ]),
    ":version",
    echo(`${command} (Byteline) ${VERSION}`),
    "exit /b 0",
    ":list",
    ...overview(command, tools).trimEnd().split("\n").map(echo),
    "exit /b 0\r\n",
  ].join("\r\n");
}
