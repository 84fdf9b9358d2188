// Reads a command line against a tool's option table. parseArgs of @std/cli misreads GNU's `-n -5` and `-eword`.
import { UsageError } from "../base/errors.ts";
import { checkGroups, type Option, parserOf, parseValue } from "../base/options.ts";
import { didYouMean } from "../text/suggest.ts";
import { allOptions, flagOf, longNames, type Options, type Tool } from "./tool.ts";

/** One use of an option: its key and its value as typed. */
export type Given = readonly [key: string, text: string];

export interface CommandLine<T extends Tool> {
  options: Options<T>;
  operands: string[];
  /** The options in the order typed. */
  given: Given[];
}

/** Reads a command line by GNU's habits. */
export function parseCommandLine<T extends Tool>(tool: T, args: readonly string[]): CommandLine<T> {
  const table = allOptions(tool);
  const { given, operands } = normalise(tool, table, tool.modernise?.(args) ?? args);
  const uses = Map.groupBy(given, ([key]) => key);
  checkGroups(table.filter(([key]) => uses.has(key)).map((entry) => [flagOf(...entry), entry[1]]));
  const values = table.map(([key, option]) => [key, valueOf(key, option, uses.get(key) ?? [])]);
  return { options: Object.fromEntries(values), operands, given };
}

function normalise(tool: Tool, table: [string, Option][], args: readonly string[]) {
  let given: Given[] = [];
  const operands: string[] = [];
  const rest = args.toReversed();

  function add([key, option]: [string, Option], typed: string, attached: string | undefined): void {
    if (!option.value && attached !== undefined) throw new UsageError(`option '${typed}' takes no value`);
    const text = option.value ? attached ?? option.bare ?? rest.pop() : "";
    if (text === undefined) throw new UsageError(`option '${typed}' needs a value`);
    if (option.overrides) given = given.filter(([earlier]) => !option.overrides!.includes(earlier));
    given.push([key, text]);
  }

  function addLetters(letters: string): void {
    while (letters) {
      const number = tool.numberOption && /^\d+/.exec(letters)?.[0];
      if (number) {
        given.push([tool.numberOption!, number]);
        letters = letters.slice(number.length);
        continue;
      }
      const [letter] = letters;
      const entry = table.find(([, option]) => option.short?.includes(letter));
      if (!entry) {
        throw new UsageError(`unknown option '-${letter}'${didYouMean(letters, everyLongName(table), "--")}`);
      }
      letters = letters.slice(1);
      if (entry[1].value) return add(entry, `-${letter}`, letters || undefined);
      add(entry, `-${letter}`, undefined);
    }
  }

  const optionStart = hasDigitOptions(tool) ? /^-./s : /^-(?!\.?\d)./s;

  for (let arg = rest.pop(); arg !== undefined && arg !== "--"; arg = rest.pop()) {
    if (arg.startsWith("--")) {
      const equals = arg.indexOf("=");
      const typed = equals < 0 ? arg : arg.slice(0, equals);
      add(findLong(typed.slice(2), table), typed, equals < 0 ? undefined : arg.slice(equals + 1));
    } else if (optionStart.test(arg)) addLetters(arg.slice(1));
    else {
      operands.push(arg);
      if (tool.stopAtOperand) break;
    }
  }
  return { given, operands: operands.concat(rest.reverse()) };
}

/** A negative number is an operand, unless the tool has options such as `-20` or `-0`. */
export function hasDigitOptions({ numberOption, options }: Tool): boolean {
  return !!numberOption || Object.values(options).some(({ short = "" }) => /\d/.test(short));
}

function everyLongName(table: [string, Option][]): string[] {
  return table.flatMap((entry) => longNames(...entry));
}

/** The options that a long name, or the start of one, could stand for. Only the oldest count, so that it keeps its meaning. */
function optionsFor(name: string, table: [string, Option][]): [string, Option][] {
  const exact = table.find((entry) => longNames(...entry).includes(name));
  if (exact) return [exact];
  const starting = table.filter((entry) => name && longNames(...entry).some((long) => long.startsWith(name)));
  const releaseOf = ([, { since = 1 }]: [string, Option]) => since;
  const oldest = Math.min(...starting.map(releaseOf));
  return starting.filter((entry) => releaseOf(entry) === oldest);
}

/** Each long name and abbreviation that stands for an option, the longest first. */
export function longSpellings(key: string, table: [string, Option][]): string[] {
  const names = table.flatMap((entry) => entry[0] === key ? longNames(...entry) : []);
  const starts = names.flatMap((name) => [...name].map((_, cut) => name.slice(0, name.length - cut)));
  return [...new Set(starts)].filter((start) => optionsFor(start, table).every(([found]) => found === key));
}

function findLong(name: string, table: [string, Option][]): [string, Option] {
  const found = optionsFor(name, table);
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    throw new UsageError(
      `option '--${name}' could be ${
        found.map((entry) => `--${longNames(...entry).find((long) => long.startsWith(name))}`).join(" or ")
      }`,
    );
  }
  throw new UsageError(`unknown option '--${name}'${didYouMean(name, everyLongName(table), "--")}`);
}

function valueOf(key: string, option: Option, uses: Given[]): unknown {
  if (!option.value) return uses.length > 0;
  if (uses.length === 0 && option.default !== undefined) uses = [[key, option.default]];
  const values = uses.map(([, text]) => parseValue(flagOf(key, option), text, parserOf(option)));
  return option.repeat ? values : values.at(-1);
}

/** Fails unless there is an operand for each of `required`, and at most `optional` more. */
export function expectOperands(operands: string[], required: readonly string[], optional = 0): void {
  if (operands.length < required.length) throw new UsageError(`missing ${required[operands.length]}`);
  const extra = operands[required.length + optional];
  if (extra !== undefined) throw new UsageError(`extra operand '${extra}'`);
}
