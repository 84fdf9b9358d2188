// Gives files their new names by a template.
import { causeOf, isInternal, onFile } from "../../base/errors.ts";
import { modifiedAt } from "../../os/descriptor.ts";
import { files } from "../../os/files.ts";
import { fullExtensionOf, inFolder, isAbsolute } from "../../os/paths.ts";
import { isMatchStart, someNode } from "../../regex/ast.ts";
import { sourceOf } from "../../regex/engines.ts";
import { PerlParser } from "../../regex/perl.ts";
import { assertEndsInTime, safeLengthOf } from "../../regex/time_limit.ts";
import type { Template } from "../../text/name_template.ts";
import type { Value } from "../../text/value_formats.ts";
import { errorAt } from "../config.ts";
import { ORDERS } from "../options.ts";
import { atSetting, type Settings } from "../settings.ts";
import type { Wish } from "./plan.ts";
import type { Rehearsal } from "./rehearsal.ts";
import type { Entry } from "./tree.ts";

const OF_FILES = ["stem", "parent", "modified"];

/** A pattern in the syntax of `grep -P`, with its groups by their numbers and names. */
class NamePattern {
  /** For each placeholder, the groups that it stands for. Several can share a name. */
  readonly groups = new Map<string, string[]>([["0", []]]);
  readonly #pattern: RegExp;
  readonly #safeLength: number;

  constructor(source: string, ignoresCase: boolean) {
    const parser = new PerlParser(source, ignoresCase, true);
    const node = parser.parseAll();
    if (someNode(node, isMatchStart)) {
      throw new RangeError("\\K has no effect here: put a group around what you need");
    }
    this.#pattern = new RegExp(sourceOf(node, false), "u");
    this.#safeLength = safeLengthOf(node);
    for (const [index, name] of parser.groupNames.entries()) {
      this.groups.set(`${index + 1}`, [`g${index + 1}`]);
      if (name) this.groups.set(name, [...this.groups.get(name) ?? [], `g${index + 1}`]);
    }
  }

  matchAll(names: string[]): (RegExpExecArray | null)[] {
    const match = (name: string) => this.#pattern.exec(name);
    assertEndsInTime(names.filter(({ length }) => length > this.#safeLength), match);
    return names.map(match);
  }

  /** A group that took no part is empty. */
  valueOf(key: string, match: RegExpExecArray): string | undefined {
    return key === "0" ? match[0] : this.groups.get(key)?.map((group) => match.groups![group] ?? "").join("");
  }
}

interface Subject {
  entry: Entry;
  match: RegExpExecArray | null;
  /** In milliseconds. */
  modified: number;
}

/** Sorts as text, but without regard to case, with each run of digits as a number, and `a.jpg` before `a (1).jpg`. */
function naturalKey(path: string): string {
  return path.toLowerCase().replaceAll("/", "\0").replaceAll(".", "\x01")
    .replace(/0*(\d+)/g, (_, digits) => `0${String.fromCharCode(digits.length)}${digits}`);
}

function inOrder(subjects: Subject[], order: string): Subject[] {
  if (order === "none") return subjects;
  const keyed = subjects.map((subject) => ({
    subject,
    key: `${naturalKey(subject.entry.path)}\0\0${subject.entry.path}`,
  }));
  keyed.sort((a, b) =>
    (order === "time" && a.subject.modified - b.subject.modified) || (a.key < b.key ? -1 : 1)
  );
  return keyed.map(({ subject }) => subject);
}

export class Naming {
  readonly #settings: Settings;
  readonly #pattern?: NamePattern;
  readonly #dir: Template;
  readonly #name?: Template;
  readonly #used: Set<string>;
  readonly #order: string;
  /** The values that are the same for all files. */
  readonly #constants = new Map<string, Value>([["date", new Date()]]);

  constructor(settings: Settings, ignoresCase = false) {
    const source = settings.text("match");
    this.#settings = settings;
    this.#pattern = source === undefined
      ? undefined
      : atSetting(settings.get("match")!, () => new NamePattern(source, ignoresCase));
    const given = [...OF_FILES, ...this.#pattern?.groups.keys() ?? []];
    const taken = given.find((key) => settings.has(key));
    if (taken) throw errorAt(settings.get(taken)!, `'${taken}' cannot be set: it comes from each file`);
    if (!settings.has("template") && !settings.has("name")) throw errorAt({}, "there is no template");
    const inName = new Set(["n", "ext", "date", ...given, ...settings.own]);
    const known = new Set(settings.has("name") ? ["name", ...inName] : inName);
    this.#dir = settings.dir(known);
    this.#name = settings.has("name") ? settings.inner(settings.text("name")!, inName) : undefined;
    const inUse = [this.#dir, settings.template];
    if (this.#name && inUse.some(({ keys }) => keys.has("name"))) inUse.push(this.#name);
    settings.check(known, inUse);
    this.#used = new Set(inUse.flatMap(({ keys }) => [...keys]));
    for (const key of ["ext", ...settings.own].filter((key) => settings.has(key))) {
      this.#constants.set(key, settings.text(key)!);
    }
    this.#order = settings.text("sort") ?? "name";
    if (!ORDERS.includes(this.#order)) {
      throw errorAt(settings.get("sort")!, `sort is one of ${ORDERS.join(", ")}`);
    }
    if (this.#pattern && /\$[1-9]/.test(settings.template.text)) {
      throw errorAt(settings.get("template")!, "a group is written {1}, and not $1");
    }
    settings.warnIfSet("count", "each file gets a name");
    if (!this.#used.has("n")) settings.warnIfSet("sort", "the template has no {n}");
  }

  /** For the entries that the pattern matches. */
  wishes(entries: Entry[], rehearsal: Rehearsal): Wish[] {
    const matches = this.#pattern?.matchAll(entries.map(({ name }) => name));
    const needsTime = this.#used.has("modified") || this.#order === "time";
    const subjects = entries.flatMap((entry, index) => {
      if (matches && !matches[index]) return [];
      const modified = needsTime ? onFile(entry.path, () => modifiedAt(files().lstat(entry.path))) : 0;
      return { entry, match: matches?.[index] ?? null, modified };
    });
    const [start, step] = [this.#settings.number("start", 1), this.#settings.number("step", 1)];
    const { width } = this.#settings;
    return inOrder(subjects, this.#used.has("n") ? this.#order : "none").flatMap((subject, index) => {
      const { entry } = subject;
      try {
        return { entry, base: entry.parent!, target: this.#targetOf(subject, start + index * step, width) };
      } catch (error) {
        if (isInternal(error)) throw error;
        return rehearsal.refuse(`${rehearsal.show(entry.path)}: ${causeOf(error)}`) ?? [];
      }
    });
  }

  #targetOf({ entry, match, modified }: Subject, number: number, width: number): string {
    const options = { width, keepsDots: true };
    // What follows the dot in `Mr. Smith` is no extension.
    const ext = entry.kind === "folder" ? "" : fullExtensionOf(entry.name).replace(/.*\s.*/s, "");
    const get = (key: string): Value | undefined => {
      const given = (match && this.#pattern!.valueOf(key, match)) ?? this.#constants.get(key);
      if (given !== undefined) return given;
      if (key === "name") return this.#name!.fill({ get }, options);
      if (key === "stem") return entry.name.slice(0, entry.name.length - ext.length);
      if (key === "parent") return entry.parent!.name;
      if (key === "modified") return new Date(modified);
      return key === "ext" ? ext : `${number}`;
    };
    const { template } = this.#settings;
    const target = inFolder(this.#dir.fill({ get }, options), template.fill({ get }, options));
    // Only what the user wrote may lead elsewhere, and not a value that is empty or two dots.
    const written = inFolder(this.#dir.text, template.text);
    if (
      isAbsolute(target) && !isAbsolute(written) || /(^|\/)\.\.\//.test(target) && !written.includes("..")
    ) {
      throw new RangeError(`'${target}' leads out of its folder, since a placeholder is empty or two dots`);
    }
    return target;
  }
}
