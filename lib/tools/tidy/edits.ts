// The changes that tidy makes to a line.
import { KIB } from "../../base/bytes.ts";
import { render } from "./render.ts";

/** A longer line is changed in pieces, since a replacement takes many times its length in memory. */
const PIECE = 64 * KIB;

export type Changes = Record<
  "render" | "squeeze" | "squeezeBlankLines" | "trim" | "noBlanks" | "upper" | "lower" | "swapCase",
  boolean
>;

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
export function editorFor(changes: Changes): ((line: string) => Iterable<string>) | undefined {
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
