// Applies terminal controls to a line.
// deno-lint-ignore-file no-control-regex

/** A control sequence; a title or link; any other escape; a control character; or a character with its marks. */
const PIECE =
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
  for (const [piece, parameter, command, character] of line.matchAll(PIECE)) {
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
