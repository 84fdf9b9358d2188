// The command `bl`, which runs any tool by its name, and lists them.
import { type Tool, VERSION } from "../../lib/cli/tool.ts";
import { shellQuote } from "../../lib/text/escape.ts";
import { fill } from "../../lib/text/fill.ts";
import { BATCH_HEAD, batchCommand, shellHead } from "./launcher.ts";

const JOBS: Record<string, string[]> = {
  "Copy": ["copy", "copybench", "cptest"],
  "Search and count": ["grep", "count", "wc", "strings"],
  "Split, join and name": ["split", "unsplit", "names", "cat"],
  "Pick lines and fields": ["tail", "line", "fields", "tokens"],
  "Change text": ["eol", "setkey", "tidy", "wrap", "comments"],
  "In a pipeline": ["logger", "each", "sponge"],
};

/** What the command prints by itself. */
export function overview(command: string, tools: Tool[]): string {
  const jobOf = (tool: Tool) => Object.keys(JOBS).find((job) => JOBS[job].includes(tool.name));
  const homeless = tools.find((tool) => !jobOf(tool));
  if (homeless) throw new Error(`${homeless.name} is under no job in tools/tasks/dispatcher.ts`);
  const sections = Object.entries(JOBS).flatMap(([job, names]) => {
    const lines = names.flatMap((name) => tools.filter((tool) => tool.name === name))
      .map(({ name, summary }) => `  ${name.padEnd(11)}${fill(summary, 67).join(`\n${" ".repeat(13)}`)}`);
    return lines.length > 0 ? [[job, ...lines].join("\n")] : [];
  });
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
      { name },
    ) => [`:run_${name}`, batchCommand(name, scriptOf(name), bin, ["named"]), "exit /b %errorlevel%"]),
    ":version",
    echo(`${command} (Byteline) ${VERSION}`),
    "exit /b 0",
    ":list",
    ...overview(command, tools).trimEnd().split("\n").map(echo),
    "exit /b 0\r\n",
  ].join("\r\n");
}
