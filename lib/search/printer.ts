// Prints one line at a time, with any names, numbers and colours.
import { isContinuationByte, LF } from "../base/bytes.ts";
import { decodeUtf8 } from "../base/lossless.ts";
import { byteLength, codeAt } from "../base/utf8.ts";
import { kindOfLine } from "../encoding/decode.ts";
import type { Part, Report } from "../scan/scanner.ts";
import { findInvalidUtf8 } from "../simd/bytes.ts";
import { escapeControls } from "../text/escape.ts";
import type { GrepConfig } from "./config.ts";
import type { LineText, Matcher } from "./matcher.ts";
import type { FoundLine } from "./options.ts";

/** GNU grep's colours. */
const COLORS = { name: "35", number: "32", separator: "36", match: "01;31" };
const RESET = "\x1b[m\x1b[K";

function colorOn(role: keyof typeof COLORS): string {
  return `\x1b[${COLORS[role]}m\x1b[K`;
}

function paint(config: GrepConfig, role: keyof typeof COLORS, text: string): string {
  return config.color ? colorOn(role) + text + RESET : text;
}

export function fileName({ label = "(standard input)" }: GrepConfig, name: string): string {
  return name === "-" ? label : name;
}

/** A file's name and what follows it: `separator`, or NUL under -Z. */
export function nameWith(config: GrepConfig, name: string, separator: string): string {
  const plain = fileName(config, name);
  const shown = paint(config, "name", config.escapeNames ? escapeControls(plain) : plain);
  if (config.null) return `${shown}\0`;
  return shown + (separator === "\n" ? separator : paint(config, "separator", separator));
}

export function namePrefix(
  config: GrepConfig,
  { name, isWalked }: Pick<Part, "name" | "isWalked">,
  separator: string,
): string {
  return !config.noFilename && (config.withFilename || isWalked) ? nameWith(config, name, separator) : "";
}

/** How many bytes this text has in its file. */
export function storedLength({ unit }: Place, bytes: Uint8Array, start: number, end: number): number {
  if (unit === 1) return end - start;
  let length = 0;
  for (let at = start; at < end; at++) {
    if (!isContinuationByte(bytes[at])) {
      length += bytes[at] >= 0xf0 ? 4 : unit;
    }
  }
  return length;
}

/** Where a line is in its file. */
export interface Place {
  line: number;
  offset: number;
  /** How many bytes an ASCII character has there. */
  unit: number;
}

/** Prints the lines of one file. */
export class Printer {
  readonly #config: GrepConfig;
  readonly #matcher: Matcher;
  readonly #report: Report;
  readonly #name: string;
  readonly #prefixes: Record<string, string>;
  readonly #ending: string;

  /** Under -T, how wide numbers are padded. */
  readonly #width: number;
  /** Lines are printed as they are, with nothing before them. */
  readonly #isBare: boolean;

  constructor(config: GrepConfig, matcher: Matcher, part: Part, report: Report) {
    const { name, size } = part;
    // As in GNU grep: room for the file's size, or for any 64-bit number.
    const widest = size === undefined ? 19 : `${size + (config.lineNumber ? 1 : 0)}`.length;
    this.#width = config.initialTab ? widest : 0;
    this.#config = config;
    this.#matcher = matcher;
    this.#report = report;
    this.#name = fileName(config, name);
    this.#prefixes = { ":": namePrefix(config, part, ":"), "-": namePrefix(config, part, "-") };
    this.#ending = String.fromCharCode(config.delimiter ?? LF);
    this.#isBare = config.output === "lines" &&
      !(this.#prefixes[":"] || config.lineNumber || config.byteOffset || config.color ||
        config.onlyMatching);
  }

  /** Prints whole lines in one piece, where they need nothing before them and no repair. Gives whether it did. */
  printAtOnce(lines: Uint8Array): boolean {
    if (!this.#isBare || (!this.#config.raw && findInvalidUtf8(lines) >= 0)) return false;
    this.#report.writeBytes(lines, 0, lines.length);
    return true;
  }

  beginGroup(): void {
    const { groupSeparator, output } = this.#config;
    if (groupSeparator === undefined || output !== "lines") return;
    this.#report.separate(`${paint(this.#config, "separator", groupSeparator)}\n`);
  }

  print(text: LineText, place: Place, isSelected: boolean): void {
    const { output, onlyMatching, color, invertMatch } = this.#config;
    const report = this.#report;
    const separator = isSelected ? ":" : "-";
    const hasMatches = isSelected === !invertMatch;
    if (output === "rows") return report.add(this.#rowOf(text, place, isSelected, hasMatches));
    if (output === "json") return this.#printJson(text, place, isSelected, hasMatches);
    if (!onlyMatching) {
      this.#printHead(place.line, place.offset, separator, text.end > text.start || text.hadCr);
    }
    let written = text.start;
    if (hasMatches && (color || onlyMatching)) {
      const offsetOf = offsetsIn(text, place);
      for (const [from, to] of this.#matcher.spans(text)) {
        if (onlyMatching) this.#printHead(place.line, offsetOf(from), separator, true);
        else report.writeBytes(text.bytes, written, from);
        if (color) report.write(colorOn("match"));
        report.writeBytes(text.bytes, from, to);
        written = to;
        if (color) report.write(RESET);
        if (onlyMatching) report.write(this.#ending);
      }
    }
    if (onlyMatching) return;
    report.writeBytes(text.bytes, written, text.end);
    report.write(text.hadCr ? "\r\n" : this.#ending);
  }

  #printHead(line: number, offset: number, separator: string, hasText: boolean): void {
    const config = this.#config;
    const report = this.#report;
    if (this.#prefixes[separator]) report.write(this.#prefixes[separator]);
    if (config.lineNumber) {
      if (config.color) report.write(colorOn("number"));
      if (config.initialTab) report.write(`${line}`.padStart(this.#width));
      else report.writeLineNumber(line);
      report.write(config.color ? RESET + paint(config, "separator", separator) : separator);
    }
    if (config.byteOffset) {
      report.write(
        paint(config, "number", `${offset}`.padStart(this.#width)) + paint(config, "separator", separator),
      );
    }
    const hasHead = this.#prefixes[separator] || config.lineNumber || config.byteOffset;
    if (config.initialTab && hasText && hasHead) report.write("\t");
  }

  #rowOf(line: LineText, place: Place, isSelected: boolean, hasMatches: boolean): FoundLine {
    const { bytes, start, end } = line;
    const text = decodeUtf8(bytes.subarray(start, end));
    const isAscii = text.length === end - start;
    const offsetOf = offsetsIn(line, place);
    const matches: FoundLine["matches"] = [];
    for (const [from, to] of hasMatches ? this.#matcher.spans(line) : []) {
      matches.push({
        offset: offsetOf(from),
        text: isAscii ? text.slice(from - start, to - start) : decodeUtf8(bytes.subarray(from, to)),
      });
    }
    const type = isSelected ? "match" : "context";
    return { version: 1, type, file: this.#name, line: place.line, offset: place.offset, text, matches };
  }

  /** The same row, piece by piece, since a line may have millions of matches. */
  #printJson(text: LineText, place: Place, isSelected: boolean, hasMatches: boolean): void {
    const slice = (from: number, to: number) => decodeUtf8(text.bytes.subarray(from, to));
    const offsetOf = offsetsIn(text, place);
    const report = this.#report;
    const head = { version: 1, type: isSelected ? "match" : "context", file: this.#name };
    report.write(`${JSON.stringify(head).slice(0, -1)},"line":`);
    report.writeLineNumber(place.line);
    report.write(
      `,"offset":${place.offset},"text":${JSON.stringify(slice(text.start, text.end))},"matches":[`,
    );
    let comma = "";
    for (const [from, to] of hasMatches ? this.#matcher.spans(text) : []) {
      report.write(comma + JSON.stringify({ offset: offsetOf(from), text: slice(from, to) }));
      comma = ",";
    }
    report.write("]}\n");
  }
}

/** Turns growing positions in a line's text into offsets in the file. */
function offsetsIn({ bytes, start, source }: LineText, place: Place): (at: number) => number {
  let passed = 0;
  const hasUtf8 = !!source && kindOfLine(source) === "stray bytes";
  return (at) => {
    if (!source) passed += storedLength(place, bytes, start, at);
    else {
      // A character of the text is one of the source too.
      for (; start < at; start += byteLength(codeAt(bytes, start, at))) {
        passed += hasUtf8 ? byteLength(codeAt(source, passed, source.length)) : 1;
      }
    }
    start = at;
    return place.offset + passed;
  };
}
