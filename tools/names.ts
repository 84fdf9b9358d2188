/**
 * Makes file names from a config or a template, and can create the files.
 *
 * ```sh
 * deno run -R tools/names.ts fixtures/run.conf
 * ```
 *
 * @module
 */
import { blame, causeOf, onFile } from "../lib/base/errors.ts";
import { labelOf } from "../lib/cli/input.ts";
import { fail, printJson, showName, stdout, warn } from "../lib/cli/output.ts";
import { expectOperands, type Given } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { readAllLines } from "../lib/cli/text.ts";
import { ENCODING_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer } from "../lib/text/values.ts";
import { extensionOf, folderOf, inFolder } from "../lib/os/paths.ts";
import { checkNames, isForbiddenOnWindows } from "../lib/text/name_check.ts";
import { plural } from "../lib/text/units.ts";
import { KEYS, parseAssignment, parseConfig, type Setting } from "../lib/names/config.ts";
import { NUMBER_KEYS, Series } from "../lib/names/series.ts";

export const tool = defineTool({
  name: "names",
  summary: "Print or create a series of file names.",
  usage: ["[OPTIONS] [CONFIG]"],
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
      parse: integer(...NUMBER_KEYS.count),
      help: "how many numbers (default 8, or 1 without {n})",
    },
    start: {
      value: "N",
      parse: integer(...NUMBER_KEYS.start),
      help: "the first number (default 0); 001 also sets the width",
    },
    step: { value: "N", parse: integer(...NUMBER_KEYS.step), help: "the step between numbers (default 1)" },
    width: { value: "N", parse: integer(...NUMBER_KEYS.width), help: "pad {n} with zeros to N digits" },
    ext: { value: "EXT", help: "the extension (default txt)" },
    dir: { value: "DIR", help: "the directory that the names are in" },
    template: { value: "TEMPLATE", help: "the form of a name (default {name}{n}{ext})" },
    set: { value: "KEY=VALUE", parse: parseAssignment, repeat: true, help: "set a variable" },
    create: { group: "action", help: "create the files; one that exists is left as it is" },
    next: {
      group: "action",
      help: "create and print the first free name, counting on unless a count is set",
    },
    null: { short: "0", group: "format", help: "end each name with NUL" },
    json: { group: "format", help: "print JSON" },
    encoding: ENCODING_OPTIONS.encoding,
  },
  examples: [
    ["run0.txt to run7.txt", "bl-names fixtures/run.conf"],
    ["A parameter sweep", "bl-names --template 'lr{rate}_{size}.csv' --set rate=0.1,0.01 --set size=s,l"],
    ["Claim the next free log file", "bl-names --next --name log --width 3 --dir logs"],
  ],
});

type Flags = Options<typeof tool>;

/** Every name is held in memory, to find duplicates. */
const MAX_NAMES = 2_000_000;

async function readSeries(options: Flags, config: string | undefined, given: Given[]): Promise<Series> {
  const flags = given.filter(([key]) => KEYS.includes(key))
    .map(([key, text]): Setting => ({ key, values: key === "name" ? options.name : [text] })).concat(
      options.set,
    );
  if (config === undefined && flags.length === 0) {
    throw new UsageError("missing CONFIG, --name or --template");
  }
  try {
    const saved = config === undefined
      ? []
      : await parseConfig(readAllLines(config, options), extensionOf(config).toLowerCase());
    return new Series([...saved, ...flags]);
  } catch (error) {
    throw config === undefined ? new UsageError(causeOf(error)) : blame(labelOf(config), error);
  }
}

function check(names: string[]): void {
  checkNames(names);
  const forbidden = names.filter(isForbiddenOnWindows);
  if (forbidden.length > 0) {
    warn(`warning: Windows forbids ${plural(forbidden.length, "name")}, such as '${forbidden[0]}'`);
  }
}

/** Whether it made the file. Of processes that race for a name, one does. */
function createNew(path: string): boolean {
  return onFile(path, () => {
    if (folderOf(path)) Deno.mkdirSync(folderOf(path), { recursive: true });
    try {
      Deno.openSync(path, { write: true, createNew: true }).close();
      return true;
    } catch (error) {
      if (error instanceof Deno.errors.AlreadyExists) return false;
      throw error;
    }
  });
}

function claimNext(series: Series): string {
  for (const name of series.candidates()) {
    checkNames([name]);
    if (!createNew(inFolder(series.dir, name))) continue;
    check([name]);
    return name;
  }
  throw new RangeError(`all ${plural(series.size, "name")} are taken`);
}

function listAll(series: Series): string[] {
  if (series.size > MAX_NAMES) {
    throw new RangeError(`that would be ${series.size} names; the most is ${MAX_NAMES}`);
  }
  const names = [...series.names()];
  check(names);
  return names;
}

function createAll(paths: string[]): void {
  let existing = 0;
  for (const path of paths) {
    try {
      if (!createNew(path)) existing++;
    } catch (error) {
      return fail(error);
    }
  }
  if (existing > 0) warn(`left ${plural(existing, "existing file")} unchanged`);
}

async function main(options: Flags, operands: string[], given: Given[]): Promise<void> {
  expectOperands(operands, [], 1);
  const series = await readSeries(options, operands[0], given);
  if (/\p{Cc}/u.test(series.dir)) throw new RangeError(`the dir '${series.dir}' holds a control character`);
  const names = (options.next ? [claimNext(series)] : listAll(series)).map((name) =>
    inFolder(series.dir, name)
  );
  if (options.create) createAll(names);
  if (Deno.exitCode) return;
  if (options.json) return printJson({ names });
  for (const name of names) stdout.write(options.null ? `${name}\0` : `${showName(name)}\n`);
}

if (import.meta.main) await run(tool, main);
