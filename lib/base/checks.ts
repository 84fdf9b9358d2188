// Checks what public functions are given, since `deno run` checks no types.
import { causeOf, UsageError } from "./errors.ts";

function refuse(name: string, wanted: string, value: unknown): never {
  const shown = typeof value === "string" ? JSON.stringify(value) : String(value);
  throw new RangeError(`\`${name}\` is ${wanted}, not ${shown}`);
}

/** The options are an object, and none of its `switches` is a string such as "false", which would count as true. */
export function checkOptions<T extends object>(options: T, switches: (keyof T & string)[] = []): void {
  if (typeof options !== "object" || options === null) {
    throw new TypeError(
      `The options are an object, not ${options === null ? "null" : `a ${typeof options}`}`,
    );
  }
  for (const name of switches) {
    if (typeof options[name] === "string") refuse(name, "true or false", options[name]);
  }
}

/** An option that is not given passes. */
export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (value === undefined || choices.includes(value)) return;
  refuse(name, `one of ${choices.map((choice) => JSON.stringify(choice)).join(", ")}`, value);
}

/** An option that is not given passes. With `most` as Infinity, so does that. */
export function checkInteger(name: string, value: number | undefined, least: number, most?: number): void {
  if (value === undefined || (value === Infinity && most === Infinity)) return;
  if (Number.isInteger(value) && value >= least && value <= (most ?? Infinity)) return;
  refuse(name, `a whole number from ${least}${most && most < Infinity ? ` to ${most}` : " on"}`, value);
}

export function checkByte(value: number): void {
  if ((value & 0xff) !== value) throw new RangeError(`${value} is not a byte`);
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal === undefined || typeof signal?.throwIfAborted === "function") return;
  throw new TypeError("`signal` is an AbortSignal, such as a controller's `signal`");
}

/** For each option, what `typeof` may give, or `array`, with `|` between several. */
export type OptionTypes<Options> = Record<keyof Options, string>;

/** A misspelled option would otherwise be passed over in silence. One that is undefined passes. */
export function checkTypes<Options extends object>(options: Options, types: OptionTypes<Options>): void {
  checkOptions(options);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(types, name)) {
      throw new TypeError(`There is no option \`${name}\`; there are ${Object.keys(types).join(", ")}`);
    }
    const allowed = types[name as keyof Options].split("|");
    const type = Array.isArray(value) ? "array" : value === null ? "null" : typeof value;
    if (!allowed.includes(type)) {
      throw new TypeError(`\`${name}\` is of type ${allowed.join(" or ")}, not ${type}`);
    }
  }
  checkSignal((options as { signal?: AbortSignal }).signal);
}

export function typesOf<Key extends string>(type: string, ...keys: Key[]): Record<Key, string> {
  return Object.fromEntries(keys.map((key) => [key, type])) as Record<Key, string>;
}

/** An option as a message names it, which is as its tool's flag. */
export function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

export function checkExclusive<Options extends object>(
  options: Options,
  ...keys: (keyof Options & string)[]
): void {
  const [first, second] = keys.filter((key) => options[key] !== undefined && options[key] !== false);
  if (second) throw new UsageError(`${flagName(first)} and ${flagName(second)} exclude each other`);
}

/** Reads an option of a public function by the parser of its tool's flag. */
export function parseOption<Options extends object, T>(
  options: Options,
  key: keyof Options & string,
  parse: (text: string) => T,
): T | undefined {
  return options[key] === undefined ? undefined : parseValue(flagName(key), `${options[key]}`, parse);
}

/** Parses an option's value or an operand, and makes a failure a usage error that names it. */
export function parseValue<T>(name: string, text: string, parse: (text: string) => T): T {
  try {
    return parse(text);
  } catch (error) {
    throw new UsageError(`${name}: ${causeOf(error)}`);
  }
}
