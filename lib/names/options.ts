// What the functions of this folder take and give.
import type { FlagTable } from "../base/options.ts";
import type { Source } from "../read/sources/source.ts";
import { TEXT_OPTIONS } from "../text/text_options.ts";

/** What a variable of a config holds. A list gives every combination. */
export type NameValue = string | number | bigint | boolean;

/** A config as an object, as in its JSON form: the keys of {@linkcode NameSettings}, and variables of your own. */
export type NameConfig = Readonly<
  Record<string, NameValue | readonly NameValue[] | { range: string } | undefined>
>;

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
  /** The folder that the names are in. It may have placeholders, as may `name`, and start with `~`. */
  dir?: string;
  /**
   * The form of a name, with `{name}`, `{n}`, `{ext}`, `{date}` and the config's own variables. Each may have a format,
   * as in `{n:03}`, `{lr:.2f}`, `{date:%H%M}` and `{name:slug}`. With a last `/`, the names are folders.
   * @default {"{name}{n}{ext}"}
   */
  template?: string;
};

/** Options for {@linkcode fileNames}. Its settings override the config's. */
export interface FileNamesOptions extends NameSettings {
  /** Sets variables, each as `key=value` or `key=a,b`. */
  set?: readonly string[];
  /** Sets variables to ranges, such as `seed=1..5`, `lr=0.1..0.5:0.1` and `day=2026-01-30..2026-02-02`. */
  range?: readonly string[];
  /** Creates the files. One that exists is left as it is. */
  create?: boolean;
  /** Creates the first free name, and gives only that. Of processes that race for a name, one gets it. */
  next?: boolean;
  /** With `next`, the number is above the highest that exists, so that none is used again after old ones are deleted. */
  afterLast?: boolean;
  /** Gives what `create` or `next` would, and creates nothing. */
  dryRun?: boolean;
  /** The encoding of a config without a BOM. */
  encoding?: string;
  /** Stops the creating, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called as the files are created. */
  onProgress?: (progress: { files: number; totalFiles: number }) => void;
  /** Hears of settings without effect, names that Windows forbids, files that existed, and TOML that is not quite valid. */
  onWarning?: (message: string) => void;
}

/** What {@linkcode fileNames} gives, and `names --json` prints. */
export interface FileNames {
  /** Of the format. */
  version: 1;
  /** With their folder. */
  names: string[];
  /** Each name with the values that it was made of, as they were before any format. */
  readonly entries: { path: string; variables: Record<string, string> }[];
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
  range: {
    value: "KEY=FIRST..LAST",
    repeat: true,
    since: 4,
    help: "set a variable to numbers or days; :STEP may follow",
  },
  create: { group: "action", help: "create the files; one that exists is left as it is" },
  next: { group: "action", help: "create and print the first free name, counting on unless a count is set" },
  afterLast: { since: 4, help: "with --next, go on from the highest number that exists" },
  dryRun: { since: 4, help: "print what --create or --next would, and create nothing" },
  encoding: TEXT_OPTIONS.encoding,
};

/** Options for {@linkcode renameFiles}. Its settings override the config's. */
export interface RenameOptions extends Pick<NameSettings, "step" | "width" | "dir"> {
  /**
   * The form of a new name, which is relative to its file's folder. It has `{stem}`, `{ext}`, `{parent}`, `{modified}`,
   * `{n}`, `{date}`, the groups of `match` and the config's own variables, with the formats of {@linkcode fileNames}.
   */
  template?: string;
  /** Only the files whose names this matches are renamed. It has the syntax of `grep -P`. */
  match?: string;
  /** `match` ignores case. */
  ignoreCase?: boolean;
  /**
   * The order in which files get `{n}`: by name, with 2 before 10, by the time of their last change, or as given.
   * @default {"name"}
   */
  sort?: "name" | "time" | "none";
  /**
   * The first number. `"001"` also sets the width.
   * @default {1}
   */
  start?: number | string;
  /** Sets variables, each as `key=value`. */
  set?: readonly string[];
  /** A config as {@linkcode fileNames} reads it, which may also set `match` and `sort`. */
  config?: Source | NameConfig;
  /** A CSV with an old and a new name in each row, in place of paths and a template. */
  map?: Source;
  /** The path of a journal whose job is to be taken back. */
  undo?: string;
  /** The path of a journal whose job is to be finished. */
  resume?: string;
  /** `undo` and `resume` pass over files that are gone, and go by the name of one that has been replaced. */
  lenient?: boolean;
  /** A free path at which to save the journal. */
  journal?: string;
  /** Checks the job and gives its renames, but takes no step. */
  dryRun?: boolean;
  /** The encoding of a config or a map without a BOM. */
  encoding?: string;
  /** Stops the job between two steps. It then rejects with the signal's reason, and can be finished or undone. */
  signal?: AbortSignal;
  /** Called after each step. */
  onProgress?: (progress: { steps: number; totalSteps: number }) => void;
  /** Hears of settings without effect, and how to finish or undo a job that has stopped. */
  onWarning?: (message: string) => void;
}

/** A file's path before a job and after it: from the current folder where it is inside that, and else absolute. */
export interface Rename {
  /** Where it was. */
  from: string;
  /** Where it is. */
  to: string;
}

export const ORDERS: readonly string[] = ["name", "time", "none"];

/** The options of {@linkcode renameFiles} as a script's flags. */
export const RENAME_OPTIONS: FlagTable<RenameOptions> = {
  template: { short: "t", value: "TEMPLATE", help: "the form of a new name" },
  match: {
    value: "REGEX",
    help: "rename only the files whose names match; its groups are {1}, {2} and so on",
  },
  ignoreCase: { short: "i", help: "--match ignores case" },
  sort: { value: "ORDER", choices: ORDERS, help: "the order for {n} (default name, with 2 before 10)" },
  start: { ...NUMBER, help: "the first number (default 1); 001 also sets the width" },
  step: NAMES_OPTIONS.step,
  width: NAMES_OPTIONS.width,
  dir: { value: "DIR", help: "the directory that the new names are in" },
  set: NAMES_OPTIONS.set,
  config: {
    value: "FILE",
    takes: "string|object",
    group: "job",
    help: "read the options above from a config",
  },
  map: { value: "FILE", takes: "string|object", group: "job", help: "take old and new names from a CSV" },
  undo: { value: "FILE", group: "job", help: "take back the job of a journal" },
  resume: { value: "FILE", group: "job", help: "finish the job of a journal" },
  lenient: { help: "with --undo or --resume, pass over files that are gone, and go by names alone" },
  journal: { value: "FILE", help: "save what was done, for --undo" },
  dryRun: { short: "n", help: "check the job and print old and new names, but change nothing" },
  encoding: TEXT_OPTIONS.encoding,
};
