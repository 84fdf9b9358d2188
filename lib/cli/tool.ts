// A tool's description. Parsing, --help, completions and the reference all come from it.
import type { Option, OptionTable } from "../base/options.ts";

export const VERSION = "0.1.0";

/** The permissions of a tool. A script of your own needs none of it, and then leaves the asking to Deno. */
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
  /**
   * The files and folders that this run writes; what is no string is passed over. Where a tool with `permissions` lacks them, it asks for the folders of
   * these, and of the paths that it is given, before it begins.
   */
  writes?(options: { [Key in keyof Table]: unknown }, operands: string[]): unknown[];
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
export type Parsed<O> = "gives" extends keyof O ? O["gives"]
  : O extends { value: string } ? O extends { repeat: true } ? ValueOf<O>[]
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

/** The long flag of a key: `--max-line` for `maxLine`. */
export function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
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

/** A function's error names its keys in backticks. This puts the tool's flags and operands for them. */
export function inToolsWords({ options, usage }: Tool, message: string): string {
  return message.replace(/`(\w+)`/g, (quoted, key) => {
    const operand = flagName(key).slice(2).replaceAll("-", "_").toUpperCase();
    const option = Object.hasOwn(options, key) && options[key];
    // A switch is best known by its letter.
    if (option) return option.short && !option.value ? `-${option.short[0]}` : flagOf(key, option);
    return usage.join(" ").split(/\W/).includes(operand) ? operand : quoted;
  });
}
