// An option is one row of a table, which both its command and its function read.
import { checkOptions, checkSignal } from "./checks.ts";
import { causeOf, UsageError } from "./errors.ts";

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
  /** The types that a function takes for it, as in `"number|string"`, where the name of its value does not tell. */
  takes?: string;
}

/** Options by their keys. */
export type OptionTable = Readonly<Record<string, Option>>;

/** A row for each option of a function that can be a flag. `gives` is only a type: that of the parsed flag. */
export type FlagTable<Options> = {
  readonly [Key in keyof Options as Exclude<Key, "signal" | "output" | `on${Capitalize<string>}`>]-?:
    & Option
    & { gives?: Options[Key] };
};

/** The types of the options that most functions have, and that are no flags. */
export const HOOKS = { signal: "object", onProgress: "function", onWarning: "function" };

const TYPES_BY_VALUE: Record<string, string> = {
  N: "number",
  SECONDS: "number",
  SIZE: "number|string",
  LIST: "array",
};

function typesOf({ takes, value, repeat }: Option): string {
  return takes ?? (!value ? "boolean" : repeat ? "array" : TYPES_BY_VALUE[value] ?? "string");
}

function isEmptyList(value: unknown): boolean {
  return Array.isArray(value) && value.length === 0;
}

/**
 * Checks a function's options, and gives them as its command's flags are parsed. `others` has the types of those that
 * are no flags. A misspelled option would otherwise be passed over in silence.
 */
export function readOptions<Options extends object, Parsed = Options>(
  options: Options,
  table: OptionTable,
  others: Record<string, string>,
): Parsed {
  checkOptions(options);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const types = new Map([
    ...Object.keys(table).map((key) => [key, typesOf(table[key])] as const),
    ...Object.entries(others),
  ]);
  for (const [key, value] of given) {
    const allowed = types.get(key)?.split("|");
    if (!allowed) {
      throw new TypeError(`There is no option \`${key}\`; there are ${[...types.keys()].join(", ")}`);
    }
    const type = Array.isArray(value) ? "array" : value === null ? "null" : typeof value;
    if (!allowed.includes(type)) {
      throw new TypeError(`\`${key}\` is of type ${allowed.join(" or ")}, not ${type}`);
    }
  }
  checkSignal((options as { signal?: AbortSignal }).signal);
  const used = given.filter(([key, value]) => key in table && value !== false && !isEmptyList(value));
  checkGroups(used.map(([key]) => [`\`${key}\``, table[key]]));
  const parsed = used.filter(([key]) => table[key].parse || table[key].choices).map(([key, value]) => {
    // A limit may be Infinity, which cannot be typed.
    const text = `${value === Infinity ? Number.MAX_SAFE_INTEGER : value}`;
    return [key, parseValue(`\`${key}\``, text, parserOf(table[key]))];
  });
  return Object.fromEntries([...given, ...parsed]);
}

/** Fails where two of these options, each under the name that its user knows, share a group. */
export function checkGroups(used: [name: string, option: Option][]): void {
  for (const [name, { group }] of used) {
    const [first] = used.find(([, option]) => group && option.group === group) ?? [name];
    if (first !== name) throw new UsageError(`${first} and ${name} exclude each other`);
  }
}

export function parserOf({ parse, choices }: Option): (text: string) => unknown {
  return parse ?? ((text) => {
    if (!choices || choices.includes(text)) return text;
    throw new RangeError(`'${text}' is not one of ${choices.join(", ")}`);
  });
}

/** Parses an option's value or an operand, and makes a failure a usage error that names it. */
export function parseValue<T>(name: string, text: string, parse: (text: string) => T): T {
  try {
    return parse(text);
  } catch (error) {
    throw new UsageError(`${name}: ${causeOf(error)}`);
  }
}

/** Parses an option that its row leaves as it was given. */
export function parseOption<Options extends object, T>(
  options: Options,
  key: keyof Options & string,
  parse: (text: string) => T,
): T | undefined {
  return options[key] === undefined ? undefined : parseValue(`\`${key}\``, `${options[key]}`, parse);
}

/** A table without some rows, for a function that takes only the others. */
export function without(table: OptionTable, ...keys: string[]): OptionTable {
  return Object.fromEntries(Object.entries(table).filter(([key]) => !keys.includes(key)));
}
