/**
 * Wraps and aligns text by display width.
 *
 * ```sh
 * deno run -R tools/wrap.ts -w 40 --align justify fixtures/text.txt
 * ```
 *
 * @module
 */
import { KIB, MIB } from "../lib/base/bytes.ts";
import { filterTexts } from "../lib/cli/input.ts";
import { run } from "../lib/cli/run.ts";
import { lineOptions, printText } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer } from "../lib/text/values.ts";
import { charactersOf } from "../lib/text/characters.ts";
import { loadTextWidth, narrowWidth } from "../lib/text/width.ts";
import { type Unit, UnitCutter, wordsOf } from "../lib/tools/wrap/units.ts";
import { readLinesSync } from "../mod.ts";

export const tool = defineTool({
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
      parse: integer(1, 1_000_000),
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
});

type Flags = Options<typeof tool>;

/** A line that is only aligned is measured as a whole, which takes many times its size. */
const LONGEST_UNWRAPPED = 4_000_000;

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
      printText("\n");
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
    const width = text.length > limit * 16 + KIB ? Infinity : this.#widthOf(text);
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
      if ((this.#used > 0 && this.#used + width > this.#options.width) || piece.length > 16 * MIB) {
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
      return printText(words.map((word, index) => word + (index < gaps ? gap(index) : "\n")).join(""));
    }
    const before = align === "right" ? spare : align === "center" ? spare >> 1 : 0;
    printText(`${(fill ?? " ").repeat(before)}${words.join(" ")}${fill?.repeat(spare - before) ?? ""}\n`);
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
  const widthOf = (text: string) => measure ? measure(text) : text.replaceAll("\t", "").length;
  if (needsLibrary(options.fill ?? "")) measure = await loadTextWidth();
  if (options.fill !== undefined && widthOf(options.fill) !== 1) {
    throw new UsageError("--fill takes one character that is one column wide");
  }
  await filterTexts(operands, options, async (input) => {
    const paragraph = new Paragraph(options, widthOf);
    for (const line of readLinesSync(input, lineOptions(input, options))) {
      if (needsLibrary(line)) measure = await loadTextWidth();
      paragraph.addLine(line);
    }
    paragraph.end();
  });
}

if (import.meta.main) await run(tool, main);
