// The kernels that the module exports.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
// The kernels take addresses in their own memory. They may read, and write to an output, up to 128 bytes past
// the end that they are given: the arena leaves that room.
export { countByte, findByte, indexBytes, passBytes, passedCount, replaceByte } from "./bytes.ts";
export { csvIsInQuotes, csvOpenedAt, csvReset, indexRows, maskQuoted, rowsHaveOddQuote } from "./csv.ts";
export { findJsonValue } from "./json.ts";
export { convertLineEnds } from "./line_ends.ts";
export { findLinesWithLiteral } from "./literal.ts";
export { addLiteral, findLinesWithLiterals, findLiterals, literalsStoppedAt } from "./literal_set.ts";
export { findLineStart, gatherLines, mapLineEnds } from "./lines.ts";
export { numberLines } from "./number_lines.ts";
export { insertNumbers, printRuns } from "./print.ts";
export { findContextStart, selectRuns } from "./select.ts";
export {
  countText,
  findInvalidUtf8,
  findNonAscii,
  findUnusual,
  foldCharacters,
  foldStoppedAt,
} from "./text.ts";
