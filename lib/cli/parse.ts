// Reads a command line against a tool's option table.
import { parseArgs } from "@std/cli/parse-args";
import { parseValue } from "../base/checks.ts";
import { UsageError } from "../base/errors.ts";
import { didYouMean } from "../text/suggest.ts";
import { allOptions, flagOf, longNames, type Option, type Options, type Tool } from "./tool.ts";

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
  const keys = given.map(([key]) => key);
  // parseArgs misreads `-n5`, `-n -5` and `007`, so it is handed nothing but `--key=text`.
  const texts: Partial<Record<string, string[]>> = parseArgs(
    given.map(([key, text]) => `--${key}=${text}`),
    { string: keys, collect: keys },
  );
  assertOnePerGroup(table.filter(([key]) => key in texts));
  const values = table.map(([key, option]) => [key, valueOf(key, option, texts[key] ?? [])]);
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

function assertOnePerGroup(used: [string, Option][]): void {
  for (const entry of used) {
    const first = used.find(([, option]) => option.group && option.group === entry[1].group);
    if (first && first !== entry) {
      throw new UsageError(`${flagOf(...first)} and ${flagOf(...entry)} exclude each other`);
    }
  }
}

function valueOf(key: string, option: Option, texts: string[]): unknown {
  if (!option.value) return texts.length > 0;
  if (texts.length === 0 && option.default !== undefined) texts = [option.default];
  const values = texts.map((text) =>
    parseValue(flagOf(key, option), text, option.parse ?? ((text) => oneOf(option.choices, text)))
  );
  return option.repeat ? values : values.at(-1);
}

function oneOf(choices: readonly string[] | undefined, text: string): string {
  if (!choices || choices.includes(text)) return text;
  throw new RangeError(`'${text}' is not one of ${choices.join(", ")}`);
}

/** Fails unless there is an operand for each of `required`, and at most `optional` more. */
export function expectOperands(operands: string[], required: readonly string[], optional = 0): void {
  if (operands.length < required.length) throw new UsageError(`missing ${required[operands.length]}`);
  const extra = operands[required.length + optional];
  if (extra !== undefined) throw new UsageError(`extra operand '${extra}'`);
}
