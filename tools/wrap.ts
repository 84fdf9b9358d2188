/**
 * Wraps and aligns text by display width.
 *
 * ```sh
 * deno run -R tools/wrap.ts -w 40 --align justify fixtures/text.txt
 * ```
 *
 * @module
 */
import { filterInputs } from "../lib/cli/input.ts";
import { run } from "../lib/cli/run.ts";
import { lineOptions, printText } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer } from "../lib/cli/values.ts";
import { charactersOf } from "../lib/text/characters.ts";
import { loadTextWidth } from "../lib/text/width.ts";
import { readLinesSync } from "../mod.ts";

export const tool = defineTool({
  name: "wrap",
  summary: "Wrap and align paragraphs.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "Width is counted in terminal columns, so wide scripts, accents and emoji line up. Empty lines separate " +
    "paragraphs, and stay. A word that is wider than a line is broken between characters.",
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

/** Gathers words into lines. */
class Paragraph {
  readonly #options: Flags;
  readonly #widthOf: (text: string) => number;
  #words: string[] = [];
  /** With one space between words. */
  #used = 0;

  constructor(options: Flags, widthOf: (text: string) => number) {
    this.#options = options;
    this.#widthOf = widthOf;
  }

  addLine(line: string): void {
    const { noWrap, align } = this.#options;
    // No-break spaces hold their words together.
    const words = line.split(/[ \t-\r\u3000]+/).filter(Boolean);
    if (words.length === 0) {
      this.end();
      printText("\n");
    } else if (!noWrap) words.forEach((word) => this.#addWord(word));
    else if (align === "justify") this.#print(words, this.#widthOf(words.join(" ")), true);
    else {
      const text = this.#withoutTabs(align === "left" ? line.trimEnd() : line.trim());
      this.#print([text], this.#widthOf(text), false);
    }
  }

  end(): void {
    this.#endLine(false);
  }

  #addWord(word: string): void {
    const limit = this.#options.width;
    let width = this.#widthOf(word);
    if (this.#words.length > 0 && this.#used + 1 + width > limit) this.#endLine(true);
    if (width > limit) {
      const characters = charactersOf(word);
      [word, width] = ["", 0];
      for (const character of characters) {
        const next = this.#widthOf(character);
        if (width > 0 && width + next > limit) {
          this.#print([word], width, false);
          [word, width] = ["", 0];
        }
        word += character;
        width += next;
      }
    }
    this.#used += width + (this.#words.length > 0 ? 1 : 0);
    this.#words.push(word);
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
  const widthOf = await loadTextWidth();
  if (options.fill !== undefined && widthOf(options.fill) !== 1) {
    throw new UsageError("--fill takes one character that is one column wide");
  }
  await filterInputs(operands, (input) => {
    const paragraph = new Paragraph(options, widthOf);
    for (const line of readLinesSync(input, lineOptions(input, options))) paragraph.addLine(line);
    paragraph.end();
  });
}

if (import.meta.main) await run(tool, main);
