// Names the parts.
import { UsageError } from "../base/errors.ts";
import { parseOption, parseValue } from "../base/options.ts";
import { extensionOf, folderOf, inFolder, isAbsolute, isWindows, nameOf } from "../os/paths.ts";
import { problemWith } from "../text/name_check.ts";
import { Template, today } from "../text/name_template.ts";
import type { SplitOptions } from "./options.ts";
import type { Mode } from "./plan.ts";

export interface PartNames {
  /** The name of a part, given how many there are in all. */
  nameOf(index: number, count: number): string;
  /** A name cannot be known before the count is. */
  needsCount: boolean;
}

const DEFAULT_TEMPLATE = "{name}_part{n}{ext}";

export function parsePartTemplate(text: string): Template {
  const template = new Template(text).checkKeys(["name", "n", "ext", "date"]);
  if (!template.keys.has("n")) {
    throw new RangeError("the template needs {n}, or all parts would have one name");
  }
  return template;
}

/** Numbers start at 1, and are padded to the width of the last. */
export function templateNames(template: Template, source: string): PartNames {
  const ext = extensionOf(source);
  const name = nameOf(source).slice(0, -ext.length || undefined);
  const values = new Map([["name", name], ["ext", ext], ["date", today()]]);
  // The source's own name is as good as it is, so only the template is judged.
  const problem = problemWith(
    template.fill(new Map([...values, ["name", "a"], ["ext", "b"], ["n", "1"]]), 1),
  );
  if (problem) throw new RangeError(`a name from the template ${problem}`);
  return {
    nameOf: (index, count) => template.fill(values.set("n", `${index + 1}`), `${count}`.length),
    needsCount: template.usesNumberWidth,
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
): { names: PartNames; folder: string } {
  const { prefix, additionalSuffix, suffixLength } = options;
  const name = parseOption(options, "name", parsePartTemplate);
  const from = firstSuffix(options, "numericSuffixes", /^\d{0,15}$/) ??
    firstSuffix(options, "hexSuffixes", /^[\da-f]{0,12}$/);
  const digits = digitsOf(options);
  const isGnu = (prefix ?? digits ?? suffixLength ?? additionalSuffix) !== undefined;
  if (isGnu && name) throw new UsageError("`name` excludes a `prefix` and the suffix options");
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
      : templateNames(name ?? parsePartTemplate(DEFAULT_TEMPLATE), source));
  const outDir = isAbsolute(prefix ?? "") ? "" : options.outDir ?? "";
  const ending = options.gzip && !/\.t?gz$/i.test(options.name ?? additionalSuffix ?? "") ? ".gz" : "";
  const nameOf = (index: number, count: number) => inFolder(outDir, bare.nameOf(index, count)) + ending;
  return { names: { ...bare, nameOf }, folder: inFolder(outDir, folderOf(prefix ?? "")) };
}
