// What grep's laws share: options drawn from its table, and ways to run it and GNU grep.
import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { parseCommandLine } from "../../lib/cli/parse.ts";
import { flagOf } from "../../lib/cli/tool.ts";
import { guess } from "../../lib/read/notes.ts";
import { configure } from "../../lib/search/config.ts";
import { createSearcher } from "../../lib/search/searcher.ts";
import { readLinesSync } from "../../mod.ts";
import { tool } from "../../tools/grep.ts";
import { fromUtf8, inChunks } from "../support/data.ts";
import { printedBy, scanPart } from "../support/searching.ts";

/** `SCALE=20` tries twenty times the cases. */
export const runs = (usual) => Math.ceil(usual * Number(Deno.env.get("SCALE") ?? 1));

/** For the options without `choices`, by the name of their value in the help. */
const VALUES = { N: ["1", "2", "5"], NAME: ["in"], TEXT: ["=="], SIZE: ["64MiB"], LABEL: ["utf-8"] };

/** The keys of the options that a law sets itself. */
export const PATTERN_OPTIONS = [
  "basicRegexp",
  "extendedRegexp",
  "fixedStrings",
  "perlRegexp",
  "regexp",
  "file",
];
export const FILE_CHOOSING_OPTIONS = ["include", "exclude", "excludeDir", "excludeFrom", "gitignore"];

/** Some options of grep's table, so that a new one falls under a law until it is made `exempt`. */
export function optionsBut(exempt, { favoured = [] } = {}) {
  assertEquals(exempt.filter((key) => !(key in tool.options)), [], "exempt, but not in the table");
  const drawn = Object.entries(tool.options).filter(([key]) => !exempt.includes(key)).map(([key, option]) => {
    const flag = flagOf(key, option);
    const values = option.choices ?? VALUES[option.value];
    if (option.value && !values) throw new Error(`${flag} needs sample values, or a reason to be exempt`);
    const arbitrary = fc.constantFrom(...values?.map((value) => `${flag}=${value}`) ?? [flag]);
    return {
      weight: favoured.includes(key) ? 5 : 1,
      arbitrary: arbitrary.map((arg) => ({ key, option, arg })),
    };
  });
  return fc.uniqueArray(fc.oneof(...drawn), {
    maxLength: 4,
    selector: ({ key, option }) => option.group ?? key,
  })
    .map((options) => options.map(({ arg }) => arg));
}

export const parsed = (args) => parseCommandLine(tool, args).options;

/** Searches as the command does, without the cost of a process. */
export function grepWith(args) {
  const { options, operands } = parseCommandLine(tool, args);
  const searcher = createSearcher(
    configure([
      ...options.regexp,
      ...operands,
      ...options.file.flatMap((path) => readLinesSync(path).toArray()),
    ], {
      ...options,
      color: options.color === "always",
      binaryFiles: options.skipBinary ? "without-match" : options.binaryFiles,
    }),
  );
  return (data, readSize = Infinity) => {
    const detectEncoding = (sample) => guess(sample).encoding;
    const part = {
      name: "-",
      reader: inChunks(data, [readSize]),
      offset: 0,
      readsAhead: true,
      detectEncoding,
    };
    let summary;
    const stdout = fromUtf8(printedBy((report) => summary = scanPart(searcher, part, report)));
    const { selected, matches, matchedBinary } = summary;
    return { stdout, selected, matches, matchedBinary };
  };
}

/** Runs a program in a sandbox's folder, which has to end with 0 or 1. */
export function runIn(box, [program, ...args]) {
  const { code, stdout, stderr } = new Deno.Command(program, {
    args,
    cwd: box.root,
    env: { LC_ALL: "C.UTF-8" },
  }).outputSync();
  if (code > 1) throw new Error(`${program} ${args.join(" ")}: ${fromUtf8(stderr)}`);
  return { code, stdout: fromUtf8(stdout), stderr: fromUtf8(stderr) };
}
