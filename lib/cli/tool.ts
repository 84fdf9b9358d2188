// A tool's description. Parsing, --help, completions and the reference all come from it.

export const VERSION = "0.1.0";

export interface Option {
  help: string;
  /** Its letters: `"n"` for `-n`, `"rR"` for two. */
  short?: string;
  /** It has no long name. Otherwise the key `maxLine` is `--max-line`. */
  shortOnly?: boolean;
  /** Another long name. */
  alias?: string;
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

export type OptionTable = Readonly<Record<string, Option>>;

export interface Tool<Table extends OptionTable = OptionTable> {
  name: string;
  summary: string;
  /** What follows the name, for each way to call it. */
  usage: readonly string[];
  /** Paragraphs of help. One that starts with spaces keeps its layout. */
  details?: readonly string[];
  options: Table;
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
  /** Pairs of what it does and a shell command, run from the project's root. */
  examples: readonly (readonly [string, string])[];
  /** How it differs from the GNU tool of the same name. */
  differences?: readonly string[];
  /**
   * The exit code of a failure.
   * @default {1}
   */
  failureCode?: number;
}

type Single<O> = O extends { parse(text: string): infer T } ? T
  : O extends { choices: readonly (infer Choice)[] } ? Choice
  : string;

type Value<O> = O extends { value: string } ? O extends { repeat: true } ? Single<O>[]
  : O extends { default: string } ? Single<O>
  : Single<O> | undefined
  : boolean;

export type Values<Table> = { -readonly [Key in keyof Table]: Value<Table[Key]> };

/** The parsed options of a tool. */
export type Options<T extends Tool> = Values<T["options"]>;

/** Keeps the table's exact types, so that the parsed options have theirs. */
export function defineTool<const Table extends OptionTable>(tool: Tool<Table>): Tool<Table> {
  return tool;
}

const STANDARD_OPTIONS: OptionTable = {
  help: { help: "show this help" },
  version: { help: "show the version" },
};

export function allOptions(tool: Tool): [string, Option][] {
  return Object.entries({ ...tool.options, ...STANDARD_OPTIONS });
}

export function longNames(key: string, option: Option): string[] {
  if (option.shortOnly) return [];
  const name = key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  return option.alias ? [name, option.alias] : [name];
}

/** The option as a message names it. */
export function flagOf(key: string, option: Option): string {
  return option.shortOnly ? `-${option.short}` : `--${longNames(key, option)[0]}`;
}

/** The command line is wrong. */
export class UsageError extends Error {
  override name = "UsageError";
}
