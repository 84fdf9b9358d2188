/**
 * Makes file names from a config or a template, and can create the files.
 *
 * ```sh
 * deno run -R tools/names.ts fixtures/run.conf
 * ```
 *
 * @module
 */
import {
  defineTool,
  type Given,
  openInput,
  type Options,
  run,
  stdout,
  UsageError,
  warn,
} from "@byteline/byteline/cli";
import { fileNames, NAMES_OPTIONS } from "@byteline/byteline/names";

export const tool = defineTool({
  name: "names",
  summary: "Print or create a series of file names.",
  usage: ["[OPTIONS] [CONFIG]"],
  operands: { optional: 1 },
  details: [
    "CONFIG holds names, one a line, or key=value lines, JSON or TOML (*.toml). Its keys are the first eight " +
    "options below, which override it, and variables of your own. A variable with a list, such as rate=1,10, " +
    "gives every combination. A number is never rounded, however long it is.",
    "A template has {name}, {n}, {n:03}, {ext}, {date} and those variables. All names are checked before one is " +
    "printed or created.",
  ],
  options: {
    ...NAMES_OPTIONS,
    null: { short: "0", group: "format", help: "end each name with NUL" },
    json: { group: "format", help: "print JSON" },
  },
  examples: [
    ["run0.txt to run7.txt", "bl-names fixtures/run.conf"],
    ["A parameter sweep", "bl-names --template 'lr{rate}_{size}.csv' --set rate=0.1,0.01 --set size=s,l"],
    ["Claim the next free log file", "bl-names --next --name log --width 3 --dir logs"],
  ],
  permissions: ["read"],
  optionPermissions: [{ options: ["create"], permissions: ["write"] }, {
    options: ["next"],
    permissions: ["write"],
  }],
});

/** A config or one of these says what the names are. */
const SETTINGS = ["name", "count", "start", "step", "width", "ext", "dir", "template", "set"];

async function main(options: Options<typeof tool>, [path]: string[], given: Given[]): Promise<void> {
  const { null: endsWithNul, json, ...same } = options;
  if (path === undefined && !given.some(([key]) => SETTINGS.includes(key))) {
    throw new UsageError("missing CONFIG, --name or --template");
  }
  using config = path === undefined ? undefined : openInput(path);
  const result = await fileNames(config ?? {}, { ...same, onWarning: warn });
  if (json) return stdout.write(`${JSON.stringify(result)}\n`);
  for (const name of result.names) stdout.write(endsWithNul ? `${name}\0` : `${stdout.showName(name)}\n`);
}

if (import.meta.main) await run(tool, main);
