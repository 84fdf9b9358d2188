// Ways to type each option of a tool, from its table alone.
import { longSpellings } from "../../lib/cli/parse.ts";
import { allOptions } from "../../lib/cli/tool.ts";
import { parsed } from "../support/tools.ts";

/** By the name of the value, or by the option's key. What is missing here gets the first of the others that parses. */
const VALUES = {
  COMMAND: "cat",
  vs: "cp {src} {dst}",
  DIR: "folder",
  FOLDER: "folder",
  FILE: "list",
  WORDFILE: "list",
  html: "page.html",
  manifest: "manifest.json",
  OUT: "joined",
  "OLD.json": "results.json",
  GLOB: "*.txt",
  LABEL: "latin1",
  PID: "4194303",
  SECONDS: "0.2",
  SIZE: "1K",
  TEMPLATE: "{name}{n}",
  set: "name=a",
  strategies: "block",
  strategy: "block",
  preserve: "mode,links",
  noPreserve: "mode",
  CHAR: ",",
  ratio: "3,1",
  range: "name=1..2",
};
const FALLBACKS = ["2", "1=line", "line"];

/** A value of each kind that this option takes: each of its choices, or one that is usual. */
export function valuesOf(tool, key) {
  const option = tool.options[key];
  if (!option.value) return [undefined];
  const candidates = [VALUES[key], VALUES[option.value], ...FALLBACKS].filter(Boolean);
  const values = option.choices ??
    [candidates.find((value) => parsed(tool.name, spellingsOf(tool, key, value)[0]))];
  if (values[0] === undefined) throw new Error(`${tool.name}: no sample value suits '${key}'`);
  return option.bare === undefined ? values : [...values, undefined];
}

/** Each as a list of arguments: in full, by each of its abbreviations, and by letter; joined and apart. */
export function spellingsOf(tool, key, value) {
  const option = tool.options[key];
  const longs = longSpellings(key, allOptions(tool));
  const withValue = (flag, joint) =>
    value === undefined ? [[flag]] : [
      ...joint || value ? [[flag + joint + value]] : [],
      ...option.bare === undefined ? [[flag, value]] : [],
    ];
  return [
    ...longs.flatMap((name) => withValue(`--${name}`, "=")),
    ...[...option.short ?? ""].flatMap((letter) => withValue(`-${letter}`, "")),
  ];
}
