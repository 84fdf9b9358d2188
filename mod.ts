/**
 * Byte and line readers that take text as people save it, and writers that never leave half a file.
 *
 * ```ts
 * import { readLinesSync } from "@byteline/byteline";
 * import { assertEquals } from "@std/assert";
 *
 * // UTF-16 with a BOM and CRLF, as Notepad saves it.
 * assertEquals(readLinesSync("fixtures/notepad.txt").toArray(), ["café au lait", "crème brûlée", "café noir"]);
 * ```
 *
 * @module
 */
export { AsyncByteReader } from "./lib/read/bytes/async_byte_reader.ts";
export { AtomicFile, type AtomicFileOptions } from "./lib/write/atomic_file.ts";
export { BufferedWriter, type BufferedWriterOptions, type WriterSync } from "./lib/write/buffered_writer.ts";
export { ByteReader } from "./lib/read/bytes/byte_reader.ts";
export {
  CheckpointError,
  EncodingError,
  LineTooLongError,
  ParseError,
  ShortReadError,
} from "./lib/base/errors.ts";
export type { AsyncSequence } from "./lib/read/sequence.ts";
export { type AsyncLines, readLines } from "./lib/read/lines/async_lines.ts";
export type { ReadLinesOptions, TextOptions } from "./lib/read/lines/line_options.ts";
export { LineStream, type LineStreamOptions } from "./lib/read/lines/line_stream.ts";
export { type Lines, readLinesSync } from "./lib/read/lines/read_lines.ts";
export type { Reader, ReaderSync } from "./lib/read/sources/readers.ts";
export type { Source, SourceSync } from "./lib/read/sources/source.ts";
export { tokenize, type TokenizeOptions } from "./lib/text/tokenize.ts";
