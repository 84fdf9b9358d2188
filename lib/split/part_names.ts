// Names the parts.
import { UsageError } from "../base/errors.ts";
import { parseOption, parseValue } from "../base/options.ts";
import { folderOf, fullExtensionOf, inFolder, isAbsolute, isWindows, nameOf } from "../os/paths.ts";
import { problemWith } from "../text/name_check.ts";
import { Template } from "../text/name_template.ts";
import { asText, parseFormat, type Value } from "../text/value_formats.ts";
import { KeySpellings } from "./key_names.ts";
import type { KeyParts } from "./key_parts.ts";
import type { SplitOptions } from "./options.ts";
import type { Mode } from "./plan.ts";

export interface PartNames {
  /** The name of a part, given how many there are in all. */
  nameOf(index: number, count: number): string;
  /** A name cannot be known before the count is. */
  needsCount: boolean;
  /** Series of names that are not ours, and would be those of an earlier run with more or fewer parts. */
  strangers(count: number): IteratorObject<IteratorObject<string>>;
}

/** What the parts are told apart by. */
function placeholdersFor(mode: Mode): string[] {
  return mode.kind !== "keys" ? ["n"] : Math.min(mode.size, mode.lines) < Infinity ? ["key", "n"] : ["key"];
}

export function parsePartTemplate(text: string, needed: string[] = ["n"]): Template {
  const template = new Template(text).checkKeys(["name", "n", "ext", "date", "key"]);
  const lacking = needed.find((key) => !template.keys.has(key));
  if (lacking) {
    throw new RangeError(
      `the template needs {${lacking}}, or ${
        needed.length > 1 ? "several" : "all"
      } parts would have one name`,
    );
  }
  if (template.keys.has("key") && !needed.includes("key")) {
    throw new RangeError("{key} needs a part for each `key` or `match`");
  }
  if (template.formatsOf("n").some((format = "0") => !/^\d+d?$/.test(format))) {
    throw new RangeError("a part's {n} takes only a width, as in {n:03}");
  }
  if (template.formatsOf("key").some((format) => /%|utc/.test(format ?? ""))) {
    throw new RangeError(
      "{key} takes no fields of a date, since a format joins no keys; `match` can pick a month",
    );
  }
  if (template.text.endsWith("/")) throw new RangeError("a part is a file, so its name cannot end in /");
  if (template.formatsOf("key").length > 1) throw new RangeError("each {key} needs the same format");
  return template;
}

/** Gives a name for a key's spelling and a number, which is padded to the width of the `last`. */
function filler(template: Template, source: string): (key: string, number: number, last: number) => string {
  const ext = fullExtensionOf(source);
  const name = nameOf(source).slice(0, -ext.length || undefined);
  const values = new Map<string, Value>([["name", name], ["ext", ext], ["date", new Date()]]);
  // The source's own name is as good as it is, so only the template is judged.
  const problem = problemWith(
    template.fill(new Map([...values, ["name", "a"], ["ext", "b"], ["n", "1"], ["key", "k"]])),
  );
  if (problem) throw new RangeError(`a name from the template ${problem}`);
  return (key, number, last) =>
    template.fill(values.set("key", key).set("n", `${number}`), { width: `${last}`.length });
}

/** The series past the last of `count` parts, and those whose numbers are padded for a `last` of another width. */
function* otherSeries(
  nameAt: (index: number, last: number) => string,
  count: number,
  last: number,
): Generator<IteratorObject<string>> {
  function* from(index: number, other: number): Generator<string> {
    while (true) yield nameAt(index++, other);
  }
  yield from(count, last);
  for (let other = 1; other < 1e9; other *= 10) {
    const isOurs = (index: number) => index < count && nameAt(index, other) === nameAt(index, last);
    if (`${other}`.length !== `${last}`.length && !isOurs(0)) {
      yield from(0, other).filter((_, index) => !isOurs(index));
    }
  }
}

/** Numbers start at 1. */
export function templateNames(template: Template, source: string): PartNames {
  const fill = filler(template, source);
  const nameOf = (index: number, count: number) => fill("", index + 1, count);
  return {
    nameOf,
    needsCount: template.usesNumberWidth,
    strangers: (count) => otherSeries(nameOf, count, count),
  };
}

/** Each key's parts are numbered by themselves. */
function keyNames(
  template: Template,
  source: string,
  parts: KeyParts,
  { onWarning }: SplitOptions,
): PartNames {
  // The format comes before the spelling, which has to stay safe and distinct.
  const [format] = template.formatsOf("key");
  const write = format === undefined ? asText : parseFormat(format);
  const fill = filler(template.withoutFormat("key"), source);
  let hasClashed = false;
  const speller = new KeySpellings((key) => fill(key, 1, 1), (spelling) => {
    if (!hasClashed) {
      onWarning?.(
        `some keys have names that a disk may not tell apart, so later ones get a number, as in '${spelling}'`,
      );
    }
    hasClashed = true;
  });
  const spellings = new Map<number, string>();
  function spell(key: number): string {
    if (!spellings.has(key)) {
      spellings.set(
        key,
        speller.add(parts.fieldsOf(key)?.map((field) => write(field) || field)),
      );
    }
    return spellings.get(key)!;
  }
  return {
    nameOf(index) {
      const { key, number } = parts.at(index);
      return fill(spell(key), number, parts.longestSeries);
    },
    needsCount: template.usesNumberWidth,
    *strangers() {
      const counts = new Map(template.keys.has("n") ? parts.all.map(({ key, number }) => [key, number]) : []);
      for (const [key, count] of counts) {
        yield* otherSeries((index, last) => fill(spell(key), index + 1, last), count, parts.longestSeries);
      }
    },
  };
}

interface SuffixOptions {
  prefix: string;
  digits: string;
  /** The first suffix, in those digits. */
  from?: string;
  length?: number;
  /** The number of parts, where the mode fixes it. */
  count?: number;
  ending: string;
}

export const LETTERS = "abcdefghijklmnopqrstuvwxyz";

function spell(value: number, digits: string): string {
  return [...value.toString(digits.length)].map((digit) => digits[parseInt(digit, digits.length)]).join("");
}

/** GNU's names. Without a fixed length, suffixes grow in a way that still sorts: `yz`, then `zaaa`. */
export function suffixNames({ prefix, digits, from, length, count, ending }: SuffixOptions): PartNames {
  const first = from === undefined ? 0 : parseInt(from, digits.length);
  const needed = count === undefined ? 0 : spell(count - 1 + (first < count ? first : 0), digits).length;
  const width = length || Math.max(2, needed);
  if (width < needed) throw new RangeError(`the suffix length needs to be at least ${needed}`);
  if (spell(first, digits).length > width) {
    throw new RangeError("the first suffix is longer than the suffix length");
  }
  const grows = !length && from === undefined && count === undefined;
  return {
    needsCount: false,
    strangers(count) {
      return otherSeries(this.nameOf, count, count);
    },
    nameOf(index) {
      let [value, lead] = [first + index, 0];
      const capacity = () => (digits.length - 1) * digits.length ** (width + lead - 1);
      for (; grows && value >= capacity(); lead++) value -= capacity();
      const suffix = spell(value, digits).padStart(width + lead, digits[0]);
      if (suffix.length > width + lead) {
        throw new RangeError("the suffixes have run out; `suffixLength` makes them longer");
      }
      return prefix + digits.at(-1)!.repeat(lead) + suffix + ending;
    },
  };
}

function firstSuffix(
  options: SplitOptions,
  key: "numericSuffixes" | "hexSuffixes",
  digits: RegExp,
): string | undefined {
  if (typeof options[key] === "boolean") return undefined;
  return parseOption(options, key, (text) => {
    if (!digits.test(text)) throw new RangeError(`'${text}' is not a number to start from`);
    return text || undefined;
  });
}

function digitsOf({ numericSuffixes = false, hexSuffixes = false }: SplitOptions): string | undefined {
  if (numericSuffixes !== false) return "0123456789";
  return hexSuffixes === false ? undefined : "0123456789abcdef";
}

/** The parts' paths, and the folder that they are in. */
export function namesOf(
  options: SplitOptions,
  mode: Mode,
  source: string,
  keyParts?: KeyParts,
): { names: PartNames; folder: string } {
  const { prefix, additionalSuffix, suffixLength } = options;
  const needed = placeholdersFor(mode);
  const name = parseOption(options, "name", (text) => parsePartTemplate(text, needed));
  const template = name ??
    new Template(`{name}${needed.map((key) => key === "n" ? "_part{n}" : "_{key}").join("")}{ext}`);
  const from = firstSuffix(options, "numericSuffixes", /^\d{0,15}$/) ??
    firstSuffix(options, "hexSuffixes", /^[\da-f]{0,12}$/);
  const digits = digitsOf(options);
  const isGnu = (prefix ?? digits ?? suffixLength ?? additionalSuffix) !== undefined;
  if (isGnu && name) throw new UsageError("`name` excludes a `prefix` and the suffix options");
  if (isGnu && keyParts) {
    throw new UsageError("a part for each key is named by `name`, and takes no `prefix` or suffix option");
  }
  const unfit = (isWindows() ? /[/\\<>:"|?*]/ : /\//).exec(additionalSuffix ?? "");
  if (unfit) throw new UsageError(`\`additionalSuffix\` cannot hold a '${unfit[0]}'`);
  const bare = parseValue("part names", "", () =>
    isGnu
      ? suffixNames({
        prefix: prefix ?? "x",
        digits: digits ?? LETTERS,
        from,
        length: suffixLength,
        count: "count" in mode ? mode.count : undefined,
        ending: additionalSuffix ?? "",
      })
      : keyParts
      ? keyNames(template, source, keyParts, options)
      : templateNames(template, source));
  const outDir = isAbsolute(prefix ?? "") ? "" : options.outDir ?? "";
  const ending = options.gzip && !/\.t?gz$/i.test(options.name ?? additionalSuffix ?? "") ? ".gz" : "";
  const pathOf = (name: string) => inFolder(outDir, name) + ending;
  const names: PartNames = {
    nameOf: (index, count) => pathOf(bare.nameOf(index, count)),
    needsCount: bare.needsCount,
    strangers: (count) => bare.strangers(count).map((series) => series.map(pathOf)),
  };
  return { names, folder: inFolder(outDir, folderOf(prefix ?? "")) };
}
