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
  openInput,
  type Options,
  run,
  stdout,
  TEXT_OPTIONS,
  UsageError,
  warn,
} from "@byteline/byteline/cli";
import { fileNames } from "@byteline/byteline/names";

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
    name: { value: "NAME", repeat: true, help: "the name of a series" },
    count: {
      value: "N",
      help: "how many numbers (default 8, or 1 without {n})",
    },
    start: {
      value: "N",
      help: "the first number (default 0); 001 also sets the width",
    },
    step: { value: "N", help: "the step between numbers (default 1)" },
    width: { value: "N", help: "pad {n} with zeros to N digits" },
    ext: { value: "EXT", help: "the extension (default txt)" },
    dir: { value: "DIR", help: "the directory that the names are in" },
    template: { value: "TEMPLATE", help: "the form of a name (default {name}{n}{ext})" },
    set: { value: "KEY=VALUE", repeat: true, help: "set a variable" },
    create: { group: "action", help: "create the files; one that exists is left as it is" },
    next: {
      group: "action",
      help: "create and print the first free name, counting on unless a count is set",
    },
    null: { short: "0", group: "format", help: "end each name with NUL" },
    json: { group: "format", help: "print JSON" },
    encoding: TEXT_OPTIONS.encoding,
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

async function main(options: Options<typeof tool>, [path]: string[]): Promise<void> {
  const { null: endsWithNul, json, ...same } = options;
  const { create: _create, next: _next, encoding: _encoding, ...settings } = same;
  if (path === undefined && Object.values(settings).flat().every((value) => value === undefined)) {
    throw new UsageError("missing CONFIG, --name or --template");
  }
  using config = path === undefined ? undefined : openInput(path);
  const result = await fileNames(config ?? {}, { ...same, onWarning: warn });
  if (json) return stdout.write(`${JSON.stringify(result)}\n`);
  for (const name of result.names) stdout.write(endsWithNul ? `${name}\0` : `${stdout.showName(name)}\n`);
}

if (import.meta.main) await run(tool, main);
