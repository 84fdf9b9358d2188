/**
 * Wraps and aligns text by display width.
 *
 * ```sh
 * deno run -R tools/wrap.ts -w 40 --align justify fixtures/text.txt
 * ```
 *
 * @module
 */
import {
  defineTool,
  forEachText,
  loadTextWidth,
  type Options,
  run,
  stdout,
  TEXT_OPTIONS,
  type Tool,
  UsageError,
  values,
} from "@byteline/byteline/cli";

const definition = defineTool({
  name: "wrap",
  summary: "Wrap and align paragraphs.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "Width is counted in terminal columns, so wide scripts, accents and emoji line up. Empty lines separate " +
    "paragraphs, and stay. A word that is wider than a line is broken between characters. Chinese and Japanese " +
    "break between any two characters, except before closing and after opening punctuation, and join without a space.",
  ],
  options: {
    width: {
      short: "w",
      value: "WIDTH",
      parse: values.integer(1, 1_000_000),
      default: "80",
      help: "the width of a line",
    },
    align: {
      value: "HOW",
      choices: ["left", "right", "center", "justify"],
      default: "left",
      help: "where the text goes",
    },
    noWrap: { help: "keep the lines as they are, and only align them" },
    fill: { value: "CHAR", help: "pad each line to the width with CHAR" },
    ...TEXT_OPTIONS,
  },
  examples: [
    [
      "A narrow column",
      "echo 'The quick brown fox jumps over the lazy old dog.' | bl-wrap -w 15 --align justify",
    ],
    ["Pad on the left", "echo Monkey | bl-wrap -w 10 --align right --no-wrap --fill '#'"],
  ],
  permissions: ["read"],
});

type Flags = Options<typeof definition>;

/** A line that is only aligned is measured as a whole, which takes many times its size. */
const LONGEST_UNWRAPPED = 4_000_000;

/** Tabs, and the usual letters and signs of Latin, Greek and Cyrillic. */
const NARROW = /^[\t -~\xa0-\xac\xae-\u02af\u0370-\u0482\u048a-\u052f\u1e00-\u1eff\u2010-\u2027€]*$/;

/** The columns of a text in which each character takes one, or undefined. A tab takes none. */
export function narrowWidth(text: string): number | undefined {
  return NARROW.test(text) ? text.replaceAll("\t", "").length : undefined;
}

let segmenter: Intl.Segmenter | undefined;

/** A letter with its accents is one character. It goes in steps, since segmenting a long text takes quadratic time. */
function* charactersOf(text: string): Generator<string> {
  if (!/[\x80-\uffff]/.test(text)) return yield* text;
  segmenter ??= new Intl.Segmenter();
  for (let at = 0; at < text.length;) {
    const found = [...segmenter.segment(text.slice(at, at + 256))];
    const mayBeCut = at + 256 < text.length && found.length > 2;
    for (const { segment } of mayBeCut ? found.slice(0, -2) : found) {
      yield segment;
      at += segment.length;
    }
  }
}

// Chinese and Japanese break between any two characters.
const IDEOGRAPH = "\\p{sc=Han}\\u3001-\\u30ff\\uff01-\\uff9f";
/** No line starts with one of these, and none ends with an opening one. */
const CLOSING =
  "、。，．：；！？）］｝〉》」』】〕〗〙〛｡｣､・ー々ゝゞヽヾぁぃぅぇぉっゃゅょァィゥェォッャュョ％”’…‥,.:;!?)\\]}";
const OPENING = "（［｛〈《「『【〔〖〘〚｢“‘(\\[{";

const HAS_IDEOGRAPH = new RegExp(`[${IDEOGRAPH}]`, "u");
const UNIT = new RegExp(
  `[${OPENING}]*(?:[${IDEOGRAPH}]|[^${IDEOGRAPH}]+?(?=[${OPENING}]*[${IDEOGRAPH}]|$))[\\p{M}${CLOSING}]*`,
  "gu",
);
const STARTS_CLOSING = new RegExp(`^(?=[${IDEOGRAPH}])[${CLOSING}]`, "u");
const ENDS_OPENING = new RegExp(`(?=[${IDEOGRAPH}])[${OPENING}]$`, "u");
const WIDE_PUNCTUATION = /[\u3001-\u301f\uff01-\uff0f\uff1a-\uff1f]/;
const UNSPACED_EDGE = new RegExp(`^[${IDEOGRAPH}“”‘’…—]{2}$`, "u");

interface Unit {
  text: string;
  /** A space stands before it, unless a line ends there. */
  isSpaced: boolean;
}

/** Whether the end of a source line between these two stands for a space. */
function joinsWithSpace(before: string, after: string): boolean {
  const edge = [...before.slice(-2)].at(-1)! + String.fromCodePoint(after.codePointAt(0)!);
  return !(WIDE_PUNCTUATION.test(edge) || (HAS_IDEOGRAPH.test(edge) && UNSPACED_EDGE.test(edge)));
}

/** No-break spaces hold their words together. */
function wordsOf(line: string): IteratorObject<string> {
  return line.matchAll(/[^ \t-\r\u3000]+/g).map(([word]) => word);
}

/** Takes a paragraph line by line, and gives each unit once it is known to be whole. */
class UnitCutter {
  readonly #use: (unit: Unit) => void;
  #pending?: Unit;

  constructor(use: (unit: Unit) => void) {
    this.#use = use;
  }

  addLine(line: string): void {
    const isPlain = !HAS_IDEOGRAPH.test(line) && !HAS_IDEOGRAPH.test(this.#pending?.text.slice(-2) ?? "");
    let isFirst = true;
    for (const word of wordsOf(line)) {
      let isSpaced = isPlain || !isFirst || !this.#pending || joinsWithSpace(this.#pending.text, word);
      isFirst = false;
      if (isPlain) this.#start({ text: word, isSpaced });
      else {
        for (const [text] of word.matchAll(UNIT)) {
          this.#add({ text, isSpaced });
          isSpaced = false;
        }
      }
    }
  }

  end(): void {
    this.#start(undefined);
  }

  #add(unit: Unit): void {
    const pending = this.#pending;
    const sticks = pending && pending.text.length < 64 &&
      (STARTS_CLOSING.test(unit.text) || ENDS_OPENING.test(pending.text));
    if (sticks) pending.text += (unit.isSpaced ? " " : "") + unit.text;
    else this.#start(unit);
  }

  #start(unit: Unit | undefined): void {
    if (this.#pending) this.#use(this.#pending);
    this.#pending = unit;
  }
}

/** Gathers words into lines. */
class Paragraph {
  readonly #options: Flags;
  readonly #widthOf: (text: string) => number;
  readonly #units = new UnitCutter((unit) => this.#addUnit(unit));
  #words: string[] = [];
  /** With one space between words. */
  #used = 0;

  constructor(options: Flags, widthOf: (text: string) => number) {
    this.#options = options;
    this.#widthOf = widthOf;
  }

  addLine(line: string): void {
    const { noWrap, align } = this.#options;
    if (wordsOf(line).next().done) {
      this.end();
      stdout.write("\n");
    } else if (!noWrap) this.#units.addLine(line);
    else if (line.length > LONGEST_UNWRAPPED) {
      throw new RangeError(`--no-wrap takes lines of up to ${LONGEST_UNWRAPPED} characters`);
    } else if (align === "justify") {
      const words = [...wordsOf(line)];
      this.#print(words, this.#widthOf(words.join(" ")), true);
    } else {
      const text = this.#withoutTabs(align === "left" ? line.trimEnd() : line.trim());
      this.#print([text], this.#widthOf(text), false);
    }
  }

  end(): void {
    this.#units.end();
    this.#endLine(false);
  }

  #addUnit({ text, isSpaced }: Unit): void {
    const limit = this.#options.width;
    // Measuring a huge word as a whole would take many times its size.
    const width = text.length > limit * 16 + 1024 ? Infinity : this.#widthOf(text);
    const gap = isSpaced ? 1 : 0;
    if (this.#words.length > 0 && this.#used + gap + width > limit) this.#endLine(true);
    if (width > limit) return this.#breakUp(text);
    if (this.#words.length > 0 && !isSpaced) this.#words.push(this.#words.pop() + text);
    else this.#words.push(text);
    this.#used += width + (this.#words.length > 1 ? gap : 0);
  }

  /** Fills lines with a word that is wider than one. Its rest starts the next. */
  #breakUp(word: string): void {
    let piece = "";
    for (const character of charactersOf(word)) {
      const width = this.#widthOf(character);
      if ((this.#used > 0 && this.#used + width > this.#options.width) || piece.length > 2 ** 24) {
        this.#print([piece], this.#used, false);
        piece = "";
        this.#used = 0;
      }
      piece += character;
      this.#used += width;
    }
    this.#words.push(piece);
  }

  #endLine(isFull: boolean): void {
    if (this.#words.length > 0) this.#print(this.#words, this.#used, isFull);
    this.#words = [];
    this.#used = 0;
  }

  #print(words: string[], used: number, isFull: boolean): void {
    const { width, align, fill } = this.#options;
    const spare = Math.max(0, width - used);
    const gaps = words.length - 1;
    if (align === "justify" && isFull && gaps > 0) {
      const gap = (index: number) =>
        " ".repeat(1 + Math.floor(spare / gaps) + (index < spare % gaps ? 1 : 0));
      return stdout.write(words.map((word, index) => word + (index < gaps ? gap(index) : "\n")).join(""));
    }
    const before = align === "right" ? spare : align === "center" ? spare >> 1 : 0;
    stdout.write(`${(fill ?? " ").repeat(before)}${words.join(" ")}${fill?.repeat(spare - before) ?? ""}\n`);
  }

  /** A tab's width depends on where it is, which aligning changes. */
  #withoutTabs(text: string): string {
    return text.replace(
      /([^\t]*)\t|[^\t]+$/g,
      (whole, before?: string) =>
        before === undefined ? whole : before + " ".repeat(8 - this.#widthOf(before) % 8),
    );
  }
}

async function main(options: Flags, operands: string[]): Promise<void> {
  // Most European text is spared the library.
  let measure: ((text: string) => number) | undefined;
  const needsLibrary = (text: string) => !measure && narrowWidth(text) === undefined;
  const widthOf = (text: string) =>
    measure ? narrowWidth(text) ?? measure(text) : text.replaceAll("\t", "").length;
  if (needsLibrary(options.fill ?? "")) measure = await loadTextWidth();
  if (options.fill !== undefined && widthOf(options.fill) !== 1) {
    throw new UsageError("--fill takes one character that is one column wide");
  }
  await forEachText(operands, options, async (input) => {
    const paragraph = new Paragraph(options, widthOf);
    for (const line of input.lines()) {
      if (needsLibrary(line)) measure = await loadTextWidth();
      paragraph.addLine(line);
    }
    paragraph.end();
  });
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
