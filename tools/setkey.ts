/**
 * Reads or sets one value in a config file, and leaves every other byte as it is.
 *
 * ```sh
 * deno run -R tools/setkey.ts fixtures/settings.ini port
 * ```
 *
 * @module
 */
import {
  defineTool,
  fail,
  type Options,
  run,
  TEXT_OPTIONS,
  type Tool,
  UsageError,
} from "@byteline/byteline/cli";
import { DIALECT_NAMES, editKey, printKey } from "../lib/tools/setkey/config_file.ts";

const definition = defineTool({
  name: "setkey",
  summary: "Read or set a value in a .env, INI or other config file.",
  usage: ["[OPTIONS] FILE KEY [VALUE]"],
  details: [
    "It changes a file only if the program that reads it will get the new value, and every other value as " +
    "before. The dialect is detected from the file's name and content. Comments, spacing, line ends and " +
    "the encoding are kept.",
    "If a key appears more than once, the last value is read, or in ssh's files the first. Without " +
    "--section, it looks for the key before the first section. If it is not there, it takes it from the " +
    "only section that has it, unless that section is conditional, like a Match block. The file is held " +
    "in memory, and may have up to 64 MiB.",
  ],
  textOperands: { which: "rest" },
  operands: { required: ["FILE", "KEY"], optional: 1 },
  options: {
    section: { value: "NAME", help: "the section" },
    add: { group: "action", help: "add the key, and its section or file, if it is missing" },
    append: { since: 2, group: "action", help: "add the key once more, unless it has this value already" },
    delete: { group: "action", help: "remove the key" },
    match: {
      value: "OLD",
      group: "repeats",
      help: "of a key that comes more than once, take the one with this value",
    },
    all: { since: 2, group: "repeats", help: "take all of them, even if their values differ" },
    format: { value: "DIALECT", choices: DIALECT_NAMES, help: "the dialect" },
    encoding: TEXT_OPTIONS.encoding,
    raw: TEXT_OPTIONS.raw,
  },
  examples: [
    ["Read a value", "bl-setkey fixtures/settings.ini port"],
    ["Make a file, and change it", "bl-setkey --add app.env LEVEL info && bl-setkey app.env LEVEL debug"],
  ],
  writes: (options, [file, , value]) => value !== undefined || options.delete ? [file] : [],
  permissions: ["read", "write", "ffi"],
});

type Flags = Options<typeof definition>;

/** What some reader of such files takes for the end of a line. */
const LINE_BREAK = /[\n-\r\0\x85\u2028\u2029]/;

async function main(options: Flags, operands: string[]): Promise<void> {
  const adds = options.add || options.append;
  const [path, key, value] = operands;
  if (adds && value === undefined) throw new UsageError("missing VALUE");
  if (options.delete && value !== undefined) throw new UsageError(`extra operand '${value}'`);
  if (LINE_BREAK.test(value ?? "")) throw new UsageError("a value cannot hold a line break");
  if (LINE_BREAK.test(key) || !/^(?!export\s)[^\s=#;[]([^=]*[^\s=])?$/.test(key)) {
    throw new UsageError(`'${key}' cannot be a key`);
  }
  if (LINE_BREAK.test(options.section ?? "") || /\]|^\s|\s$/.test(options.section ?? "")) {
    throw new UsageError(`'${options.section}' cannot be a section`);
  }
  const edits = value !== undefined || options.delete;
  if (edits && ["-", "/dev/stdin"].includes(path)) throw new UsageError("standard input cannot be edited");
  try {
    const request = { ...options, key, value };
    if (edits) await editKey(path, request, options);
    else await printKey(path, request, options);
  } catch (error) {
    fail(error, path);
  }
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
