// A tool's description. Parsing, --help, completions and the reference all come from it.
import { flagName } from "../base/checks.ts";

export const VERSION = "0.1.0";

/** One option of a tool. Its key in the table, such as `maxLine`, gives its long name, `--max-line`. */
export interface Option {
  /** What it does, for --help. */
  help: string;
  /** Its letters: `"n"` for `-n`, `"rR"` for two. */
  short?: string;
  /** It has no long name. Otherwise the key `maxLine` is `--max-line`. */
  shortOnly?: boolean;
  /** Another long name. */
  alias?: string;
  /**
   * The number of the release that added it. An abbreviation goes to the oldest option that it fits, so a new option
   * that starts like an old one needs this to leave that one's abbreviations as they were.
   * @default {1}
   */
  since?: number;
  /** The name of its value in the help. Without one it is a switch. */
  value?: string;
  /** The value where none is attached. An option with this takes a value only after `=`. */
  bare?: string;
  /** The only values that it takes. */
  choices?: readonly string[];
  /** Turns the value into what the tool uses, and throws where it is wrong. */
  parse?(text: string): unknown;
  /** The value, as it would be typed, where the option is not given. */
  default?: string;
  /** Each use adds to a list. Otherwise the last one counts. */
  repeat?: boolean;
  /** Keys of options that this one undoes, where they come before it. */
  overrides?: readonly string[];
  /** Options that share a group exclude each other. */
  group?: string;
}

/** Options by their keys. */
export type OptionTable = Readonly<Record<string, Option>>;

/** What Byteline's installer and manual ask of its own tools. A script of your own needs none of it. */
export interface Packaging {
  /** @deprecated It has no effect. */
  category?: string;
  /** What every run needs, as after `--allow-`: `"read"`, or `"sys=statfs"`. */
  permissions?: readonly string[];
  /** What a run needs on top where it uses one of some options: by key, or as `KEY=VALUE`. */
  optionPermissions?: readonly { options: readonly string[]; permissions: readonly string[] }[];
  /** @deprecated It has no effect. */
  sample?: Readonly<Record<string, string | boolean>>;
}

/** What a tool takes, and what its --help says. */
export interface Tool<Table extends OptionTable = OptionTable> extends Packaging {
  /** What its messages start with. */
  name: string;
  /** One sentence on what it does. */
  summary: string;
  /** What follows the name, for each way to call it. */
  usage: readonly string[];
  /** Paragraphs of help. One that starts with spaces keeps its layout. */
  details?: readonly string[];
  /** Its options. `--help` and `--version` come by themselves. */
  options: Table;
  /** The names of the operands that it needs, and how many more it takes. Without this it takes any number. */
  operands?: { required?: readonly string[]; optional?: number };
  /** What --version prints after the name. Byteline's own tools leave it out. */
  version?: string;
  /** The key of the option that a bare number such as `-20` sets. */
  numberOption?: string;
  /** Turns old forms of arguments, such as tail's `+2`, into those of the option table. */
  modernise?(args: readonly string[]): readonly string[];
  /**
   * The index from which on operands are a list of files, for Windows, whose shells expand no wildcards. It is 0
   * where the first usage has `FILE...`, and otherwise there is none.
   */
  firstFile?(isGiven: (...keys: string[]) => boolean): number;
  /** The operands that are no paths, such as a pattern, unless an option with one of these keys is given. */
  textOperands?: { which: "first" | "rest" | "all"; unless?: readonly string[] };
  /** Options end at the first operand, which starts another program's command line. */
  stopAtOperand?: boolean;
  /** Pairs of what it does and a shell command. */
  examples?: readonly (readonly [string, string])[];
  /** How it differs from the GNU tool of the same name. */
  differences?: readonly string[];
  /**
   * The exit code of a failure.
   * @default {1}
   */
  failureCode?: number;
}

/** The type of one value of an option. */
export type ValueOf<O> = O extends { parse(text: string): infer T } ? T
  : O extends { choices: readonly (infer Choice)[] } ? Choice
  : string;

/** The type of an option once it is parsed. */
export type Parsed<O> = O extends { value: string } ? O extends { repeat: true } ? ValueOf<O>[]
  : O extends { default: string } ? ValueOf<O>
  : ValueOf<O> | undefined
  : boolean;

/** The parsed options of a tool. */
export type Options<T extends Tool> = { -readonly [Key in keyof T["options"]]: Parsed<T["options"][Key]> };

/** Describes a tool. It keeps the table's exact types, so that the parsed options have theirs. */
export function defineTool<const Table extends OptionTable>(tool: Tool<Table>): Tool<Table> {
  return tool;
}

/** Whether an option's value is a path, which its name in the help tells. */
export function namesPath({ value = "" }: Option): boolean {
  return /(FILE|DIR|FOLDER|\.json)$|^OUT$/.test(value);
}

/** The tool's own options, and then the two that all have. `-h` is help unless the tool has another use for it. */
export function allOptions({ options }: Tool): [string, Option][] {
  const usesH = Object.values(options).some(({ short }) => short?.includes("h"));
  return Object.entries({
    ...options,
    help: { short: usesH ? undefined : "h", help: "show this help" },
    version: { help: "show the version" },
  });
}

export function longNames(key: string, option: Option): string[] {
  if (option.shortOnly) return [];
  const name = flagName(key).slice(2);
  return option.alias ? [name, option.alias] : [name];
}

/** The option as a message names it. */
export function flagOf(key: string, option: Option): string {
  return option.shortOnly ? `-${option.short}` : `--${longNames(key, option)[0]}`;
}
