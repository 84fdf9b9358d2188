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
  /** Why it cannot be changed safely. */
  doubt?: string;
}

export interface Dialect {
  /** As `--format` spells it. */
  name: string;
  /** The entries from the line at `at` on, or undefined where that is blank, a comment or not understood. */
  entryAt(text: string, at: number, section: string): Entry | undefined;
  /** How a value is written, given the spelling that it replaces. Undefined where it would not read back. */
  spell(value: string, old: string): string | undefined;
  /** The keys that can be added. */
  keyPattern: RegExp;
  spellKey?(key: string): string;
  /** The form in which two keys, or two sections, are the same. */
  foldKey?(key: string): string;
  foldSection?(section: string): string;
  spellHeader?(section: string): string;
  /** Whether keys stand in sections. */
  sections: "never" | "optional" | "required";
  /** Of a key that comes twice, only the last counts. Otherwise the values may be a list. */
  lastWins?: boolean;
  /** Between a new key and its value, where no other line shows it. */
  separator?: string;
  /** Why no key can be added to this text, if none can. */
  whyNoAdding?(text: string): string | undefined;
}

export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Where the text of the line stops. */
export function lineEnd(text: string, at: number): number {
  for (let code: number; at < text.length && (code = text.charCodeAt(at)) !== LF && code !== CR;) at++;
  return at;
}

export function nextLine(text: string, at: number): number {
  const end = lineEnd(text, at);
  return Math.min(text.length, end + (text.startsWith("\r\n", end) ? 2 : 1));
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

export function* entriesOf(dialect: Dialect, text: string): Generator<Entry, undefined> {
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

/** Of the spellings that work, by their quote, the one like the old one, or else the first. */
export function likeOld(old: string, spellings: Record<string, string | false>): string | undefined {
  const choices = [spellings[quoteOf(old)], ...Object.values(spellings)];
  return choices.find((spelling) => typeof spelling === "string");
}
