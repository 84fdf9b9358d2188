// The errors that the library throws, and how a failure gets its file's name.

/**
 * A line, token or record is longer than `maxLineBytes`.
 *
 * @example
 * ```ts
 * import { LineTooLongError, readLinesSync } from "@byteline/byteline";
 * import { assertThrows } from "@std/assert";
 *
 * const lines = readLinesSync({ text: "ok\nfar too long\n" }, { maxLineBytes: 4 });
 * assertThrows(() => lines.toArray(), LineTooLongError, "line 2");
 * ```
 */
export class LineTooLongError extends Error {
  /** The name of the class. */
  override name: string = "LineTooLongError";
  /** The number of the line, from 1, where a reader knows it. */
  declare readonly line?: number;
  /** The reader's `position` before what is too long, where it has one. */
  declare readonly offset?: number;
  /** Makes the error for a line, counted from 1, or for a place described in words. */
  constructor(where: number | string, limit: number) {
    super(`${typeof where === "number" ? `line ${where}` : where} is longer than ${limit} bytes`);
    if (typeof where === "number") this.line = where;
  }
}

/**
 * The input ended before the bytes that were asked for. Those that came can still be read.
 *
 * @example
 * ```ts
 * import { ByteReader, ShortReadError } from "@byteline/byteline";
 * import { assertThrows } from "@std/assert";
 *
 * const reader = new ByteReader({ text: "abc" });
 * assertThrows(() => reader.readExactly(8), ShortReadError, "after 3 of 8 bytes");
 * ```
 */
export class ShortReadError extends Error {
  /** The name of the class. */
  override name: string = "ShortReadError";
  /** How many bytes came. */
  readonly received: number;
  /** The reader's `position` before the call. */
  declare readonly offset?: number;
  /** Makes the error from the number of bytes wanted and the number that came. */
  constructor(wanted: number, received: number) {
    super(`input ended after ${received} of ${wanted} bytes`);
    this.received = received;
  }
}

/**
 * The text does not have the expected form.
 *
 * @example
 * ```ts
 * import { ByteReader, ParseError } from "@byteline/byteline";
 * import { assertThrows } from "@std/assert";
 *
 * assertThrows(() => new ByteReader({ text: "ten" }).readInt(), ParseError, "expected an integer");
 * ```
 */
export class ParseError extends Error {
  /** The name of the class. */
  override name: string = "ParseError";
  /** The number of the line, from 1, where a reader knows it. */
  declare readonly line?: number;
  /** A byte reader's `position` before what is wrong. */
  declare readonly offset?: number;
}

/**
 * A label names no encoding, or compressed text cannot be read.
 *
 * @example
 * ```ts
 * import { EncodingError, readLinesSync } from "@byteline/byteline";
 * import { assertThrows } from "@std/assert";
 *
 * assertThrows(() => readLinesSync({ text: "a" }, { encoding: "utf-9" }), EncodingError, "utf-9");
 * ```
 */
export class EncodingError extends Error {
  /** The name of the class. */
  override name: string = "EncodingError";
  /** The number of the line, from 1, where a reader knows it. */
  declare readonly line?: number;
  /** The reader's `position` before the invalid line, where it has one. */
  declare readonly offset?: number;
}

/**
 * The file is not the one that a `checkpoint` was taken in, or no longer holds what was read of it.
 *
 * @example
 * ```ts
 * import { CheckpointError, readLinesSync } from "@byteline/byteline";
 * import { assertThrows } from "@std/assert";
 *
 * using lines = readLinesSync("fixtures/text.txt");
 * lines.next();
 * const others = readLinesSync("fixtures/hello.c", { start: lines.checkpoint });
 * assertThrows(() => others.next(), CheckpointError, "after line 1");
 * ```
 */
export class CheckpointError extends RangeError {
  /** The name of the class. */
  override name: string = "CheckpointError";
  /** The number of the last line that was read. */
  declare readonly line: number;
  /** The `position` after that line. */
  declare readonly offset: number;
}

/** Gives a reader's error its place. */
export function placed<E extends Error>(error: E, place: { line?: number; offset?: number }): E {
  return Object.assign(error, place);
}

/** The options or the operands are wrong. A command then ends with the exit code 2, and points to its help. */
export class UsageError extends RangeError {
  /** The name of the class. */
  override name: string = "UsageError";
}

/** A failure that belongs to a named file: `cause` is what went wrong with it. */
export class FileError extends Error {
  override name = "FileError";
  readonly path: string;
  constructor(path: string, cause: unknown) {
    super(`${path}: ${causeOf(cause)}`, { cause });
    this.path = path;
  }
}

/** Gives an error the name of its file, unless it has one. */
export function blame(path: string, error: unknown): FileError {
  return error instanceof FileError ? error : new FileError(pathOf(error) ?? path, error);
}

/** The file that an error of the library's, or of Node's, names. */
export function pathOf(error: unknown): string | undefined {
  return error instanceof Error && "path" in error && typeof error.path === "string" ? error.path : undefined;
}

/**
 * What a public function throws for a failure: the signal's reason, or an error whose class a caller can ask for,
 * such as `Deno.errors.NotFound`, with the file in `path`.
 */
export function forCaller(error: unknown, signal?: AbortSignal): unknown {
  if (signal?.aborted) return signal.reason;
  if (!(error instanceof FileError && error.cause instanceof Error)) return error;
  if (error.cause instanceof UsageError) return error.cause;
  if (error.cause.name === "Error") return error;
  // Deno's own messages go on to name the file, and those of the system layer do not.
  if (/\(os error \d+\)$/.test(error.cause.message)) error.cause.message += `: '${error.path}'`;
  return Object.assign(error.cause, { path: error.path });
}

/** Runs `action`, and gives a failure the name of the file. */
export function onFile<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw blame(path, error);
  }
}

/** How V8's own range errors begin. Ours say what a value should have been. */
const RUNTIME_RANGE_ERROR =
  /^(Invalid (\w+ )*(length|point|value)|Maximum call|Array buffer alloc|\w+ maximum size|(Start )?offset|Offset|WebAssembly|Too many|The number|to\w+\(\))/;

/** Whether an error shows a fault in Byteline. It goes by name, since an error from a worker has lost its class. */
export function isInternal(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  // Deno makes a TypeError of EINVAL, and of a NUL in a name.
  if (/\(os error \d+\)|nul byte/i.test(error.message)) return false;
  if (error.name === "RangeError") return RUNTIME_RANGE_ERROR.test(error.message);
  return /^(Type|Reference|Runtime|Compile|Link|Suppressed)Error$|^BadResource$/.test(error.name);
}

/** An error's message, without the system call and paths that Deno appends. */
export function causeOf(error: unknown): string {
  if (isInternal(error)) return `internal error: ${error}`;
  return error instanceof Error ? error.message.replace(/ \(os error \d+\).*$/s, "") : String(error);
}

/** Gives undefined where `action` fails as expected, and lets any other failure through. */
export function attempt<T>(action: () => T, isExpected: (error: unknown) => boolean): T | undefined {
  try {
    return action();
  } catch (error) {
    if (isExpected(error)) return undefined;
    throw error;
  }
}

/** What a shortcut or a look ahead expects, since the job itself will meet the same failure and report it. */
export function isExternal(error: unknown): boolean {
  return !isInternal(error);
}

/** For {@linkcode attempt}: it expects the errors of these classes. */
export function isA(...classes: (new (...args: never[]) => Error)[]): (error: unknown) => boolean {
  return (error) => classes.some((Class) => error instanceof Class);
}
