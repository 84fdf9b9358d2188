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
  type Tool,
  UsageError,
  warn,
} from "@byteline/byteline/cli";
import { fileNames, NAMES_OPTIONS } from "@byteline/byteline/names";

const definition = defineTool({
  name: "names",
  summary: "Print or create a series of file names.",
  usage: ["[OPTIONS] [CONFIG]"],
  operands: { optional: 1 },
  details: [
    "CONFIG holds names, one a line, or key=value lines, JSON or TOML (*.toml). Its keys are the first eight " +
    "options below, which override it, and variables of your own. A variable with a list, such as rate=1,10, " +
    "gives every combination, as does a range, such as seed.range=1..5. A number is never rounded unasked.",
    "A template has {name}, {n}, {ext}, {date} and those variables, and so may dir and name. Each can have a " +
    "format: {n:03}, {lr:.2f}, {lr:.0e}, {date:%Y%m%d-%H%M%S}, {date:%H%M|utc}, {name:lower}, {name:upper} or " +
    "{name:slug}. With a last /, the names are folders. All are checked before one is printed or created.",
  ],
  options: {
    ...NAMES_OPTIONS,
    null: { short: "0", group: "format", help: "end each name with NUL" },
    json: { group: "format", help: "print JSON, with each name's variables" },
  },
  examples: [
    ["run0.txt to run7.txt", "bl-names fixtures/run.conf"],
    [
      "A parameter sweep",
      "bl-names --template 'lr{rate:.0e}_{seed}.csv' --set rate=0.1,0.01 --range seed=1..3",
    ],
    ["Claim the next free log file", "bl-names --next --name log --width 3 --dir logs"],
    ["Claim a folder for a new run", "bl-names --next --after-last --template 'runs/{n:03}_{date}/'"],
  ],
  writes: ({ create, next, dryRun, dir }) => (create || next) && !dryRun ? [dir ?? "."] : [],
  permissions: ["read", "env=HOME,USERPROFILE"],
  optionPermissions: [{ options: ["create"], permissions: ["write"] }, {
    options: ["next"],
    permissions: ["write"],
  }],
});

/** A config or one of these says what the names are. */
const SETTINGS = ["name", "count", "start", "step", "width", "ext", "dir", "template", "set", "range"];

async function main(options: Options<typeof definition>, [path]: string[], given: Given[]): Promise<void> {
  const { null: endsWithNul, json, ...same } = options;
  if (path === undefined && !given.some(([key]) => SETTINGS.includes(key))) {
    throw new UsageError("missing CONFIG, --name or --template");
  }
  using config = path === undefined ? undefined : openInput(path);
  const result = await fileNames(config ?? {}, { ...same, onWarning: warn });
  if (json) return stdout.write(`${JSON.stringify(result)}\n`);
  for (const name of result.names) stdout.write(endsWithNul ? `${name}\0` : `${stdout.showName(name)}\n`);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
