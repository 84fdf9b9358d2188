// The options of the public readers.
import { checkChoice, checkInteger, checkNames, checkOptions, checkSignal } from "../../base/checks.ts";
import { decodeLossless, decodeUtf8 } from "../../base/lossless.ts";
import { decodeLines } from "../../encoding/decode.ts";
import { encodingNamed } from "../../encoding/decoders.ts";
import { placeOf } from "./checkpoint.ts";

/** How bytes become text. */
export interface TextOptions {
  /**
   * The encoding of text without a BOM: a WHATWG label, `utf-32le`, `utf-32be`, or a DOS code page
   * such as `cp850`. Without one, UTF-16 and UTF-32 are recognised, and a line that is not valid UTF-8 is read as
   * Windows-1252.
   */
  encoding?: string;
  /**
   * Detects nothing: a BOM stays, only LF ends a line, and invalid UTF-8 becomes U+FFFD in a string.
   * @default {false}
   */
  raw?: boolean;
  /**
   * With `raw`, an invalid byte becomes the lone surrogate U+DC00 plus its value, so that no byte is lost.
   * @default {false}
   */
  lossless?: boolean;
  /**
   * A longer line is a {@linkcode LineTooLongError}.
   * @default {268435456}
   */
  maxLineBytes?: number;
  /** Called once, when the first line is read as Windows-1252. */
  onFallback?: () => void;
  /**
   * Reads gzip and zstd, told by their first bytes. Damage, an early end, and xz, bzip2 or zip are an
   * {@linkcode EncodingError}.
   * @default {false}
   */
  decompress?: boolean;
  /** Ends the reading, which then throws the signal's reason. A pipe or stdin that is being waited for is closed. */
  signal?: AbortSignal;
}

/** Options for {@linkcode readLines} and {@linkcode readLinesSync}. */
export interface ReadLinesOptions extends TextOptions {
  /**
   * Gives each line as a view of the read buffer, valid until the next line: copy it with `slice()` to keep it.
   * UTF-16 and a named encoding come as UTF-8; other bytes come as they are.
   * @default {false}
   */
  bytes?: boolean;
  /**
   * Keeps each line's ending. With `"lf"`, a string that had any ending has LF.
   * @default {false}
   */
  keepEnds?: boolean | "lf";
  /**
   * When a lone CR ends a line: `never`, or already where one comes `beforeLf`, as in CSV from Excel for the Mac.
   * By default it does only in a text without LF.
   */
  loneCr?: "never" | "beforeLf";
  /** One ASCII character that ends a line in place of LF, CRLF and CR, such as `"\0"`. */
  delimiter?: string;
  /** Gives only this many last lines. A file is read backwards from its end. */
  last?: number;
  /**
   * Called with a sample of lines once the text proves to be neither UTF-8 nor plausibly Windows-1252. The lines
   * that are not UTF-8 are read in the encoding that it names, or as before where it gives undefined.
   */
  detectEncoding?: (sample: Uint8Array) => string | undefined;
  /**
   * A line that is not valid in the text's encoding is an {@linkcode EncodingError} that names it, after the lines
   * before it have been given. Nothing is read as Windows-1252 unasked.
   * @default {false}
   */
  fatal?: boolean;
  /** Goes on from the `checkpoint` or the `position` of an earlier reading. */
  start?: number | string;
  /**
   * For a file that is still being written: a last line that lacks its ending is not given, and `position` stays
   * before it.
   * @default {false}
   */
  completeOnly?: boolean;
  /**
   * For `readLines` of a regular file: waits for more lines at its end, and goes on through rotation and truncation.
   * A line is given only once it has its ending.
   * @default {false}
   */
  follow?: boolean;
  /**
   * With `follow`, waits for a path that does not exist yet.
   * @default {false}
   */
  waitForFile?: boolean;
}

/** How long `follow` waits before it looks again. */
export const FOLLOW_INTERVAL_MS = 100;

export function delimiterByte(delimiter: string): number {
  if (delimiter.length === 1 && delimiter.charCodeAt(0) < 0x80) return delimiter.charCodeAt(0);
  throw new RangeError(`A delimiter is one ASCII character, not ${JSON.stringify(delimiter)}`);
}

/** Decodes whole lines as the options ask. */
export function lineDecoder(options: TextOptions, delimiter?: number): (lines: Uint8Array) => string {
  if (options.raw) return options.lossless ? decodeLossless : decodeUtf8;
  let notify = options.onFallback;
  const onFallback = () => {
    notify?.();
    notify = undefined;
  };
  return (lines) => decodeLines(lines, { delimiter, onFallback });
}

const TEXT_KEYS = ["encoding", "raw", "lossless", "maxLineBytes", "onFallback", "decompress", "signal"];
const LINE_KEYS = [
  ...["bytes", "keepEnds", "loneCr", "delimiter", "last", "detectEncoding", "fatal"],
  ...["start", "completeOnly", "follow", "waitForFile"],
];
const ALL_KEYS = [...TEXT_KEYS, ...LINE_KEYS];

function checkTextOptions(options: TextOptions): void {
  checkOptions(options, ["raw", "lossless", "decompress"]);
  const { encoding, maxLineBytes } = options;
  if (encoding !== undefined) encodingNamed(encoding);
  checkInteger("maxLineBytes", maxLineBytes, 0, Infinity);
  checkSignal(options.signal);
}

export function checkByteReaderOptions(options: TextOptions): void {
  checkTextOptions(options);
  checkNames(options, TEXT_KEYS, LINE_KEYS);
}

export function checkLineOptions(options: ReadLinesOptions): void {
  checkTextOptions(options);
  checkNames(options, ALL_KEYS, ["maxLine", "checkpoint", "position"]);
  checkOptions(options, ["bytes", "fatal", "completeOnly", "follow", "waitForFile"]);
  const { last, start, delimiter } = options;
  checkChoice("keepEnds", options.keepEnds, [true, false, "lf"]);
  checkChoice("loneCr", options.loneCr, ["never", "beforeLf"]);
  checkInteger("start", placeOf(start)?.offset, 0);
  if (options.waitForFile && !options.follow) throw new TypeError("`waitForFile` needs `follow`");
  if (delimiter !== undefined) delimiterByte(delimiter);
  if (last !== undefined && !(Number.isInteger(last) && last >= 0)) {
    throw new RangeError(`\`last\` is a number of lines, not ${last}`);
  }
  if (last !== undefined && start !== undefined) {
    throw new RangeError("`last` and `start` exclude each other");
  }
}
