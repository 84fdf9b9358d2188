/**
 * Tidies blanks and letter case, and cleans a captured terminal log.
 *
 * ```sh
 * deno run -R tools/tidy.ts --upper fixtures/notepad.txt
 * ```
 *
 * @module
 */
// deno-lint-ignore-file no-control-regex
import {
  defineTool,
  editLines,
  fail,
  forEachText,
  type Options,
  run,
  stdout,
  TEXT_OPTIONS,
  type Tool,
  UsageError,
} from "@byteline/byteline/cli";

const definition = defineTool({
  name: "tidy",
  summary: "Tidy the blanks and the case of each line.",
  usage: ["OPTIONS [FILE...]"],
  details: ["Blanks are spaces and tabs. The changes are made in the order of the options below."],
  options: {
    render: { help: "apply CR, backspace and erase-line as a terminal would, and drop colours" },
    squeeze: { help: "make each run of blanks one space" },
    squeezeBlankLines: { help: "make a line of nothing but blanks one space" },
    trim: { help: "remove the blanks at both ends" },
    noBlanks: { help: "remove every blank" },
    upper: { group: "case", help: "to upper case" },
    lower: { group: "case", help: "to lower case" },
    swapCase: { group: "case", help: "swap upper and lower case" },
    inPlace: { short: "i", help: "edit the files, keeping their encoding, BOM and line ends" },
    ...TEXT_OPTIONS,
  },
  examples: [
    ["Clean a progress log", String.raw`printf '10%%\r\033[32mdone\033[0m\n' | bl-tidy --render`],
    ["Shout", "bl-tidy --upper fixtures/notepad.txt"],
  ],
  writes: ({ inPlace }, files) => inPlace ? files : [],
  permissions: ["read", "write"],
  optionPermissions: [{ options: ["inPlace"], permissions: ["ffi"] }],
});

type Flags = Options<typeof definition>;

/** A control sequence; a title or link; any other escape; a control character; or a character with its marks. */
const CONTROL_OR_CHARACTER =
  /\x1b\[([0-?]*)[ -/]*([@-~])|\x1b[\]PX^_][^\x07\x1b]*(?:\x07|\x1b\\)?|\x1b[ -/]*[0-~]?|[\0-\x08\n-\x1f\x7f]|([^]\p{M}*)/gu;
/** A terminal has an edge, so a move cannot make a line of any length. */
const LONGEST_MOVE = 1000;
/** A cell is held for each column. */
const WIDEST = 4_000_000;

/** What a terminal would show for a line: CR, backspace, erasing and moves within it applied, and colours dropped. */
export function render(line: string): string {
  if (!/[\0-\x08\n-\x1f\x7f]/.test(line)) return line;
  const cells: (string | undefined)[] = [];
  let column = 0;
  for (const [piece, parameter, command, character] of line.matchAll(CONTROL_OR_CHARACTER)) {
    const number = Math.min(LONGEST_MOVE, parseInt(parameter) || 0);
    if (column > WIDEST) throw new RangeError(`a rendered line would be wider than ${WIDEST} columns`);
    if (character) cells[column++] = character;
    else if (piece === "\r") column = 0;
    else if (piece === "\b" || command === "D") column = Math.max(0, column - (number || 1));
    else if (command === "C") column += number || 1;
    else if (command === "G") column = (number || 1) - 1;
    else if (command === "K" && number === 1) cells.fill(undefined, 0, column + 1);
    else if (command === "K") cells.length = number === 0 ? Math.min(column, cells.length) : 0;
  }
  cells.length = cells.findLastIndex((cell) => cell !== undefined) + 1;
  return Array.from(cells, (cell) => cell ?? " ").join("");
}

/** A longer line is changed in pieces, since a replacement takes many times its length in memory. */
const PIECE = 65_536;

function swapCase(text: string): string {
  return text.replace(
    /(\p{Lowercase}+)|\p{Uppercase}+/gu,
    (run, lower) => lower ? run.toUpperCase() : run.toLowerCase(),
  );
}

function isBlank(text: string, at: number): boolean {
  const code = text.charCodeAt(at);
  return code === 0x20 || code === 0x09;
}

function trim(text: string): string {
  let [start, end] = [0, text.length];
  while (isBlank(text, start)) start++;
  while (end > start && isBlank(text, end - 1)) end--;
  return text.slice(start, end);
}

/** Cuts after a run of blanks where one is near, since a Greek sigma's case depends on the next letter. */
function endOfPiece(text: string, start: number): number {
  let end = start + PIECE;
  while (end < Math.min(text.length, start + 2 * PIECE) && !isBlank(text, end)) end++;
  while (isBlank(text, end)) end++;
  return text.codePointAt(end - 1)! > 0xffff ? end + 1 : end;
}

type Edit = (text: string) => string;

function chain(edits: (Edit | false)[]): Edit {
  const chosen = edits.filter((edit) => edit !== false);
  return (line) => chosen.reduce((text, edit) => edit(text), line);
}

/** Gives a function from a line to the pieces of its new text, or undefined where no change is asked for. */
function editorFor(changes: Flags): ((line: string) => Iterable<string>) | undefined {
  const wholly = [
    changes.render && render,
    changes.squeezeBlankLines && ((text: string) => text !== "" && trim(text) === "" ? " " : text),
    changes.trim && trim,
  ];
  const piecewise = [
    changes.squeeze && ((text: string) => text.replace(/[ \t]+/g, " ")),
    changes.noBlanks && ((text: string) => text.replace(/[ \t]+/g, "")),
    changes.upper && ((text: string) => text.toUpperCase()),
    changes.lower && ((text: string) => text.toLowerCase()),
    changes.swapCase && swapCase,
  ];
  if (![...wholly, ...piecewise].some(Boolean)) return undefined;
  const [first, second] = [chain(wholly), chain(piecewise)];
  function* inPieces(text: string): Generator<string> {
    for (let start = 0; start < text.length;) {
      const end = endOfPiece(text, start);
      yield second(text.slice(start, end));
      start = end;
    }
  }
  return (line) => line.length <= PIECE ? [second(first(line))] : inPieces(first(line));
}

async function main(options: Flags, operands: string[]): Promise<void> {
  const edit = editorFor(options);
  if (!edit) throw new UsageError("there is nothing to do: name a change, such as --trim");
  if (options.inPlace && operands.length === 0) throw new UsageError("-i needs a FILE");
  // For a terminal, CR returns to the start of the line, even in a log that has no LF yet.
  const loneCr = options.render ? "never" : undefined;
  if (options.inPlace) {
    for (const path of operands) await editLines(path, { ...options, loneCr }, edit).catch(fail);
    return;
  }
  await forEachText(operands, options, (input) => {
    stdout.startOnNewLine();
    for (const line of input.lines({ keepEnds: "lf", loneCr })) {
      const isEnded = line.endsWith("\n");
      for (const piece of edit(isEnded ? line.slice(0, -1) : line)) stdout.write(piece);
      if (isEnded) stdout.writeByte(0x0a);
    }
  });
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
