/**
 * Strips, prints or counts the comments of C and C++ source.
 *
 * ```sh
 * deno run -R tools/comments.ts fixtures/hello.c
 * ```
 *
 * @module
 */
import { ParseError } from "@byteline/byteline";
import {
  defineTool,
  forEachText,
  type Options,
  run,
  stdout,
  TEXT_OPTIONS,
  type TextInput,
  type Tool,
  UsageError,
} from "@byteline/byteline/cli";

const definition = defineTool({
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
  permissions: ["read"],
});

interface CommentEvents {
  code(text: string): void;
  /** A comment, or its next piece. `line` is given with the first piece. */
  comment(text: string, line: number | undefined): void;
  commentEnd(isBlock: boolean): void;
}

/** The things that can start a comment, or hide the start of one. */
const TOKEN = new RegExp(
  [
    String.raw`(?<comment>/[/*])`,
    String.raw`(?:u8|[uUL])?R"(?<delimiter>[^\s()\\]{0,16})\(`,
    // A quote that is not closed takes the rest of its line, as in `#error don't`.
    String.raw`"(?:[^"\\\n]+|\\.)*"?|'(?:[^'\\\n]+|\\.)*'?`,
    String.raw`(?<=\b(?:include|include_next|import)[ \t(]{0,9})<[^>\n]*>`,
    // Numbers are read whole for their digit separators, and names for the digits and prefixes in them.
    String.raw`\.?\d(?:[eEpP][+-]|'\w|[\w.])*|[\w$]+`,
  ].join("|"),
  "gs",
);

const MOST_JOINED = 1_000_000;
const SPLICE = /\\[ \t]*\n$/;

export class CommentScanner {
  /** The present line is a preprocessor directive, which a plain line break would end. */
  isInDirective = false;
  readonly #events: CommentEvents;
  /** What ends the block comment or raw string that is open. */
  #open?: { closer: string; line: number };
  #hasCode = false;
  /** Lines that backslashes join, as written and without the joints. */
  #written = "";
  #joined = "";
  /** For each joint: its place in `#joined`, and the length of all joints up to it. */
  #joints: [at: number, skipped: number][] = [];
  #firstLine = 1;

  constructor(events: CommentEvents) {
    this.#events = events;
  }

  /** Takes a line with its LF. */
  push(line: string): void {
    const joint = SPLICE.exec(line);
    if (this.#joints.length === MOST_JOINED) {
      throw new ParseError(`line ${this.#firstLine}: backslashes join more than ${MOST_JOINED} lines`);
    }
    this.#written += line;
    this.#joined += joint ? line.slice(0, joint.index) : line;
    if (joint) this.#joints.push([this.#joined.length, this.#written.length - this.#joined.length]);
    else this.#scan();
  }

  end(): void {
    this.#scan();
    if (this.#open) {
      const kind = this.#open.closer === "*/" ? "comment" : "raw string";
      throw new ParseError(`line ${this.#open.line}: the ${kind} is never closed`);
    }
  }

  #scan(): void {
    const [text, written, joints] = [this.#joined, this.#written, this.#joints];
    let [taken, passed] = [0, 0];
    /** The written text up to a place in the joined one. A joint at that very place goes with code. */
    const take = (end: number, isCode: boolean): string => {
      while (passed < joints.length && joints[passed][0] < end + (isCode ? 1 : 0)) passed++;
      const start = taken;
      taken = end + (joints[passed - 1]?.[1] ?? 0);
      return written.slice(start, taken);
    };
    for (let at = 0; at < text.length;) {
      if (this.#open) {
        at = this.#continueOpen(text, at, take, undefined);
        continue;
      }
      TOKEN.lastIndex = at;
      let token: RegExpExecArray | null;
      while ((token = TOKEN.exec(text)) && !token.groups!.comment && token.groups!.delimiter === undefined);
      const code = text.slice(at, token?.index).trimStart();
      if (!this.#hasCode && code) {
        this.#hasCode = true;
        this.isInDirective = code.startsWith("#");
      }
      if (!token) break;
      this.#events.code(take(token.index, true));
      const line = this.#firstLine + passed;
      if (token[0] === "//") {
        this.#events.comment(take(text.length - (text.endsWith("\n") ? 1 : 0), true), line);
        this.#events.commentEnd(false);
        break;
      }
      this.#open = { closer: token[0] === "/*" ? "*/" : `)${token.groups!.delimiter}"`, line };
      at = this.#continueOpen(text, token.index + token[0].length, take, line);
    }
    if (taken < written.length && this.#open?.closer !== "*/") this.#events.code(written.slice(taken));
    if (!this.#open) this.#hasCode = this.isInDirective = false;
    this.#firstLine += joints.length + 1;
    this.#written = "";
    this.#joined = "";
    this.#joints = [];
  }

  /** Goes through the open comment or raw string, and gives the place after it. */
  #continueOpen(
    text: string,
    at: number,
    take: (end: number, isCode: boolean) => string,
    line: number | undefined,
  ): number {
    const { closer } = this.#open!;
    const close = text.indexOf(closer, at);
    const end = close < 0 ? text.length : close + closer.length;
    if (close >= 0) this.#open = undefined;
    if (closer !== "*/") this.#events.code(take(end, true));
    else {
      this.#events.comment(take(end, false), line);
      if (close >= 0) this.#events.commentEnd(true);
    }
    return end;
  }
}

const ignore = (): void => {};

function countCharacters(text: string): number {
  let count = 0;
  for (const _ of text) count++;
  return count;
}

function stripping(): CommentScanner {
  const scanner: CommentScanner = new CommentScanner({
    code: (text) => stdout.write(text),
    comment(text) {
      // A directive must not end at a line break that was inside its comment.
      stdout.write(text.replace(/[^\n]+/g, "").replaceAll("\n", scanner.isInDirective ? " \\\n" : "\n"));
    },
    commentEnd: (isBlock) => isBlock && stdout.write(" "),
  });
  return scanner;
}

function listing(numbered: boolean): CommentEvents {
  return {
    code: ignore,
    comment: (text, line) => stdout.write(numbered && line ? `${line}\t${text}` : text),
    commentEnd: () => stdout.write("\n"),
  };
}

function scan(input: TextInput, scanner: CommentScanner): void {
  for (const line of input.lines({ keepEnds: "lf" })) {
    scanner.push(line);
  }
  scanner.end();
}

function main(options: Options<typeof definition>, operands: string[]): Promise<void> {
  if (options.lineNumber && !options.only) throw new UsageError("-n needs --only");
  return forEachText(operands, options, (input) => {
    if (!options.count) {
      stdout.startOnNewLine();
      return scan(
        input,
        options.only ? new CommentScanner(listing(options.lineNumber)) : stripping(),
      );
    }
    let count = 0;
    scan(
      input,
      new CommentScanner({
        code: ignore,
        comment: (text) => count += countCharacters(text),
        commentEnd: ignore,
      }),
    );
    stdout.write(operands.length > 0 ? `${count} ${stdout.showName(input.name)}\n` : `${count}\n`);
  });
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
