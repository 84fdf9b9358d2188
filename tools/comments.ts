/**
 * Strips, prints or counts the comments of C and C++ source.
 *
 * ```sh
 * deno run -R tools/comments.ts fixtures/hello.c
 * ```
 *
 * @module
 */
import { filterTexts, type Input } from "../lib/cli/input.ts";
import { showName, stdout } from "../lib/cli/output.ts";
import { run } from "../lib/cli/run.ts";
import { lineOptions, TextPrinter } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { type CommentEvents, CommentScanner } from "../lib/tools/comments/c_comments.ts";
import { readLinesSync } from "../mod.ts";

export const tool = defineTool({
  name: "comments",
  summary: "Strip the comments from C and C++ source.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "A block comment becomes a space, and its line breaks stay, so every line keeps its number. Trigraphs are not read.",
  ],
  options: {
    only: { group: "output", help: "print only the comments" },
    count: {
      group: "output",
      help: "print each file's number of characters in comments, delimiters included",
    },
    lineNumber: { short: "n", help: "with --only, print each comment's line and a tab" },
    ...TEXT_OPTIONS,
  },
  examples: [
    ["The code alone", "bl-comments fixtures/hello.c"],
    ["The comments alone", "bl-comments --only -n fixtures/hello.c"],
  ],
});

type Flags = Options<typeof tool>;

const printer = new TextPrinter();
const ignore = (): void => {};

function countCharacters(text: string): number {
  let count = 0;
  for (const _ of text) count++;
  return count;
}

function stripping(): CommentScanner {
  const scanner: CommentScanner = new CommentScanner({
    code: (text) => printer.print(text),
    comment(text) {
      // A directive must not end at a line break that was inside its comment.
      printer.print(text.replace(/[^\n]+/g, "").replaceAll("\n", scanner.isInDirective ? " \\\n" : "\n"));
    },
    commentEnd: (isBlock) => isBlock && printer.print(" "),
  });
  return scanner;
}

function listing(numbered: boolean): CommentEvents {
  return {
    code: ignore,
    comment: (text, line) => printer.print(numbered && line ? `${line}\t${text}` : text),
    commentEnd: () => printer.endLine(),
  };
}

function scan(input: Input, options: Flags, scanner: CommentScanner): void {
  for (const line of readLinesSync(input, { ...lineOptions(input, options), keepEnds: "lf" })) {
    scanner.push(line);
  }
  scanner.end();
}

function main(options: Flags, operands: string[]): Promise<void> {
  if (options.lineNumber && !options.only) throw new UsageError("-n needs --only");
  return filterTexts(operands, options, (input) => {
    if (!options.count) {
      printer.beginInput();
      return scan(
        input,
        options,
        options.only ? new CommentScanner(listing(options.lineNumber)) : stripping(),
      );
    }
    let count = 0;
    scan(
      input,
      options,
      new CommentScanner({
        code: ignore,
        comment: (text) => count += countCharacters(text),
        commentEnd: ignore,
      }),
    );
    stdout.write(operands.length > 0 ? `${count} ${showName(input.name)}\n` : `${count}\n`);
  });
}

if (import.meta.main) await run(tool, main);
