// What setkey has to know of a kind of config file, and the scanning that the kinds share.
import { CR, LF } from "../../base/bytes.ts";

/** A key with its value, or a section's header. Positions are in the file's text. */
export interface Entry {
  section: string;
  /** Undefined for a header. */
  key?: string;
  value: string;
  /** Its whole lines, with the last one's ending. */
  start: number;
  end: number;
  /** The value as it is spelled, with its quotes. */
  valueStart: number;
  valueEnd: number;
  /** It is a key alone, so a value needs a separator too. */
  isBare?: boolean;
  /** It may stand in a branch or a function of a script. */
  isConditional?: boolean;
  /** Why it cannot be changed safely. */
  doubt?: string;
}

/** What it means that a key comes twice. With "allowed" all values count, as in a list, but one alone is usual. */
export type Repeats = "firstWins" | "lastWins" | "forbidden" | "list" | "allowed" | "unknown";

/** The place that a value is written to. */
export interface Slot {
  key: string;
  /** The spelling that it replaces, which is empty for a new key. */
  old: string;
  isBeforeComment: boolean;
  /** Tells the user of something that is done, and may surprise. */
  note(message: string): void;
}

/** Says why a value has no spelling that surely reads back. */
export class Unwritable extends RangeError {
  /** `remedy` stands in place of the general advice to name the dialect. */
  constructor(reason: string, readonly remedy?: string) {
    super(reason);
  }
}

/** A value as a real parser gives it. */
export interface Parsed {
  /** The keys that lead to it. */
  path: string[];
  /** Tells the repeats of a section apart. */
  place: string;
  /** A literal is a number, a boolean, a date or null. */
  kind: "text" | "literal" | "collection";
  value: string;
}

/** A library that reads the dialect. Where there is one, it has the last word. */
export interface Parser {
  /** Throws a RangeError that names the cause, if the text is not valid. */
  valuesOf(text: string): Parsed[];
  pathOf(section: string, key: string): string[];
}

/** A setting that takes effect in place of the one that was asked for. */
export interface Override {
  /** Such as "line 3", or another file's name. */
  where: string;
  key?: string;
  /** Undefined where it is not certain that it applies. */
  value?: string;
}

export interface Dialect {
  /** As `--format` spells it. */
  name: string;
  /** The entries from the line at `at` on, or undefined where that is blank, a comment or not understood. */
  entryAt(text: string, at: number, section: string): Entry | undefined;
  /** How a value is written. Throws {@linkcode Unwritable}. */
  spell(value: string, slot: Slot): string;
  parser?: Parser;
  /** The keys that can be added. */
  keyPattern: RegExp;
  spellKey?(key: string): string;
  /** The form in which two keys, or two sections, are the same. */
  foldKey?(key: string): string;
  foldSection?(section: string): string;
  /** No program takes keys that differ in case for the same. */
  isCaseSensitive?: boolean;
  spellHeader?(section: string): string;
  /** Whether keys stand in sections. */
  sections: "never" | "optional" | "required";
  /** Sections of one name are one section. Otherwise each may describe a thing of its own. */
  mergesSections?: boolean;
  /** `[a.b]` lies inside `[a]`. */
  nestsSections?: boolean;
  /** `a.b` names the key `b` of `[a]`. */
  hasDottedNames?: boolean;
  /** Whether a section's keys hold only in some cases. */
  isConditional?(section: string): boolean;
  /** Where a key goes that is given without a section, if the dialect has a rule for it. */
  homeOf?(key: string): { section: string; isAtEnd?: boolean };
  repeats(key: string): Repeats;
  /** What wins over a setting at `at`. */
  overrideOf?(section: string, key: string, at: number): Override | undefined;
  /** Between a new key and its value, where no other line shows it. */
  separator?: string;
  /** Why no key can be added to this text, if none can. */
  whyNoAdding?(text: string): string | undefined;
  /** What the user should know when this value is read from this entry. */
  noteOnReading?(text: string, entry: Entry, value: string): string | undefined;
}

export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Where the text of the line stops. */
export function lineEnd(text: string, at: number): number {
  while (at < text.length && text.charCodeAt(at) !== LF && text.charCodeAt(at) !== CR) at++;
  return at;
}

export function nextLine(text: string, at: number): number {
  const end = lineEnd(text, at);
  return Math.min(text.length, end + (text.startsWith("\r\n", end) ? 2 : 1));
}

export function lineNumberAt(text: string, index: number): number {
  let line = 1;
  for (let at = nextLine(text, 0); at <= index && at < text.length; at = nextLine(text, at)) line++;
  return line;
}

/** Moves `end` back over blanks. */
export function trimmedEnd(text: string, start: number, end: number): number {
  while (end > start && (text[end - 1] === " " || text[end - 1] === "\t")) end--;
  return end;
}

export function entryOf(
  text: string,
  start: number,
  section: string,
  key: string,
  value: string,
  span: [number, number],
): Entry {
  return { section, key, value, start, end: nextLine(text, span[1]), valueStart: span[0], valueEnd: span[1] };
}

export function headerOf(text: string, start: number, section: string): Entry {
  const end = nextLine(text, start);
  return { section, value: "", start, end, valueStart: end, valueEnd: end };
}

export function* entriesOf(dialect: Pick<Dialect, "entryAt">, text: string): Generator<Entry, undefined> {
  let section = "";
  for (let at = 0; at < text.length;) {
    const entry = dialect.entryAt(text, at, section);
    at = entry ? entry.end : nextLine(text, at);
    if (!entry) continue;
    section = entry.section;
    yield entry;
  }
}

/** The quote that a spelling has around it, or nothing. */
export function quoteOf(spelling: string): string {
  return /^(["'])[^]*\1$/.exec(spelling)?.[1] ?? "";
}

export function unquoted(spelling: string): string {
  const quote = quoteOf(spelling);
  if (!quote) return spelling;
  return quote === "'" ? spelling.slice(1, -1) : spelling.slice(1, -1).replace(/\\(["\\])/g, "$1");
}

/** Of the spellings that work, by their quote, the one like the old one, or else the first. */
export function likeOld(old: string, spellings: Record<string, string | false>): string | undefined {
  const choices = [spellings[quoteOf(old)], ...Object.values(spellings)];
  return choices.find((spelling) => typeof spelling === "string");
}
