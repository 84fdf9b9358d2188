/**
 * Makes file names from a config or a template, and can create the files.
 *
 * @module
 */
import { causeOf, forCaller, onFile, UsageError } from "../base/errors.ts";
import { type FlagTable, HOOKS, parseOption, parseValue, readOptions } from "../base/options.ts";
import { isYieldDue, yieldToEventLoop } from "../os/event_loop.ts";
import { extensionOf, folderOf, inFolder } from "../os/paths.ts";
import { Input } from "../read/input.ts";
import type { Source } from "../read/sources/source.ts";
import { isRecord } from "../text/json.ts";
import { checkNames, isForbiddenOnWindows } from "../text/name_check.ts";
import { TEXT_OPTIONS } from "../text/text_options.ts";
import { plural } from "../text/units.ts";
import { integer } from "../text/values.ts";
import { fromObject, KEYS, parseAssignment, parseConfig, type Setting } from "./config.ts";
import { NUMBER_KEYS, Series } from "./series.ts";

/** What a variable of a config holds. A list gives every combination. */
export type NameValue = string | number | bigint | boolean;

/** A config as an object, as in its JSON form: the keys of {@linkcode NameSettings}, and variables of your own. */
export type NameConfig = Readonly<Record<string, NameValue | readonly NameValue[] | undefined>>;

/** What a config can set. */
export type NameSettings = {
  /** The name of the series, or of several. */
  name?: string | readonly string[];
  /** How many numbers there are: by default 8, or 1 where the template has no `{n}`. */
  count?: number | string;
  /**
   * The first number. `"001"` also sets the width.
   * @default {0}
   */
  start?: number | string;
  /**
   * The step between numbers.
   * @default {1}
   */
  step?: number | string;
  /** Pads `{n}` with zeros to this many digits. */
  width?: number | string;
  /**
   * The extension.
   * @default {"txt"}
   */
  ext?: string;
  /** The folder that the names are in. */
  dir?: string;
  /**
   * The form of a name, with `{name}`, `{n}`, `{n:03}`, `{ext}`, `{date}` and the config's own variables.
   * @default {"{name}{n}{ext}"}
   */
  template?: string;
};

/** Options for {@linkcode fileNames}. Its settings override the config's. */
export interface FileNamesOptions extends NameSettings {
  /** Sets variables, each as `key=value` or `key=a,b`. */
  set?: readonly string[];
  /** Creates the files. One that exists is left as it is. */
  create?: boolean;
  /** Creates the first free name, and gives only that. Of processes that race for a name, one gets it. */
  next?: boolean;
  /** The encoding of a config without a BOM. */
  encoding?: string;
  /** Stops the creating, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called as the files are created. */
  onProgress?: (progress: { files: number; totalFiles: number }) => void;
  /** Hears of names that Windows forbids, of files that existed, and of TOML that is not quite valid. */
  onWarning?: (message: string) => void;
}

/** What {@linkcode fileNames} gives, and `names --json` prints. */
export interface FileNames {
  /** Of the format. */
  version: 1;
  /** With their folder. */
  names: string[];
}

/** It stays as it is given, since zeros before `start` set the width. */
const NUMBER = { value: "N", takes: "number|string" };

/** The options of {@linkcode fileNames} as a script's flags. */
export const NAMES_OPTIONS: FlagTable<FileNamesOptions> = {
  name: { value: "NAME", takes: "string|array", repeat: true, help: "the name of a series" },
  count: { ...NUMBER, help: "how many numbers (default 8, or 1 without {n})" },
  start: { ...NUMBER, help: "the first number (default 0); 001 also sets the width" },
  step: { ...NUMBER, help: "the step between numbers (default 1)" },
  width: { ...NUMBER, help: "pad {n} with zeros to N digits" },
  ext: { value: "EXT", help: "the extension (default txt)" },
  dir: { value: "DIR", help: "the directory that the names are in" },
  template: { value: "TEMPLATE", help: "the form of a name (default {name}{n}{ext})" },
  set: { value: "KEY=VALUE", repeat: true, help: "set a variable" },
  create: { group: "action", help: "create the files; one that exists is left as it is" },
  next: { group: "action", help: "create and print the first free name, counting on unless a count is set" },
  encoding: TEXT_OPTIONS.encoding,
};

/** Every name is held in memory, to find duplicates. */
const MAX_NAMES = 2_000_000;

/**
 * The names that a config stands for: an object, or a file of names, `key=value` lines, JSON or TOML. All are checked
 * before one is given or created.
 *
 * @example
 * ```ts
 * import { fileNames } from "@byteline/byteline/names";
 * import { assertEquals } from "@std/assert";
 *
 * const sweep = await fileNames({ template: "lr{rate}.csv", rate: [0.1, 0.01] });
 * assertEquals(sweep.names, ["lr0.1.csv", "lr0.01.csv"]);
 * assertEquals((await fileNames("fixtures/run.conf", { count: 2 })).names, ["run0.txt", "run1.txt"]);
 * ```
 */
export async function fileNames(
  config: Source | NameConfig,
  options: FileNamesOptions = {},
): Promise<FileNames> {
  readOptions(options, NAMES_OPTIONS, HOOKS);
  try {
    options.signal?.throwIfAborted();
    const series = await readSeries(config, options);
    if (/\p{Cc}/u.test(series.dir)) throw new RangeError(`the dir '${series.dir}' holds a control character`);
    const bare = options.next ? [claimNext(series)] : listAll(series);
    const forbidden = bare.filter(isForbiddenOnWindows);
    if (forbidden.length > 0) {
      options.onWarning?.(
        `warning: Windows forbids ${plural(forbidden.length, "name")}, such as '${forbidden[0]}'`,
      );
    }
    const names = bare.map((name) => inFolder(series.dir, name));
    if (options.create) await createAll(names, options);
    return { version: 1, names };
  } catch (error) {
    throw forCaller(error, options.signal);
  }
}

function settingsOf(options: FileNamesOptions): Setting[] {
  for (const [key, bounds] of Object.entries(NUMBER_KEYS)) {
    parseOption(options, key as keyof NameSettings, integer(...bounds));
  }
  const own = KEYS.map((key) => ({
    key,
    values: [options[key as keyof NameSettings] ?? []].flat().map(String),
  }));
  const variables = (options.set ?? []).map((text) => parseValue("`set`", text, parseAssignment));
  return [...own.filter(({ values }) => values.length > 0), ...variables];
}

/** `{ text }` is a source, unless the template needs such a variable. */
function isObject(config: Source | NameConfig, template = ""): config is NameConfig {
  if (Object.keys(config ?? {}).join() === "text" && !template.includes("{text")) return false;
  return isRecord(config) && [Object.prototype, null].includes(Object.getPrototypeOf(config)) &&
    !Object.values(config).some((value) => typeof value === "function");
}

async function readSeries(config: Source | NameConfig, options: FileNamesOptions): Promise<Series> {
  const overrides = settingsOf(options);
  if (isObject(config, options.template)) {
    try {
      return new Series([...fromObject(config), ...overrides]);
    } catch (error) {
      throw new UsageError(causeOf(error));
    }
  }
  const { encoding, signal, onWarning } = options;
  using input = await Input.open(config, { encoding, signal, onWarning, decompress: true });
  const warn = (message: string) => onWarning?.(`${input.label}: warning: ${message}`);
  return await input.parseLines(async (lines) =>
    new Series([...await parseConfig(lines, extensionOf(input.name).toLowerCase(), warn), ...overrides])
  );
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
    if (createNew(inFolder(series.dir, name))) return name;
  }
  throw new RangeError(`all ${plural(series.size, "name")} are taken`);
}

function listAll(series: Series): string[] {
  if (series.size > MAX_NAMES) {
    throw new RangeError(`that would be ${series.size} names; the most is ${MAX_NAMES}`);
  }
  const names = [...series.names()];
  checkNames(names);
  return names;
}

async function createAll(
  paths: string[],
  { signal, onProgress, onWarning }: FileNamesOptions,
): Promise<void> {
  let existing = 0;
  for (const [index, path] of paths.entries()) {
    if (isYieldDue()) await yieldToEventLoop();
    signal?.throwIfAborted();
    if (!createNew(path)) existing++;
    onProgress?.({ files: index + 1, totalFiles: paths.length });
  }
  if (existing > 0) onWarning?.(`left ${plural(existing, "existing file")} unchanged`);
}
