// Standard output for data, and standard error for messages.
import { LF, utf8 } from "../base/bytes.ts";
import { attempt, causeOf, FileError, isExternal, isInternal, pathOf } from "../base/errors.ts";
import type { FileIdentity } from "../os/file_identity.ts";
import { confirmStdout, redirectedFile, writeStandard, writeStandardSync } from "../os/standard_streams.ts";
import { refuseIfOutput } from "../read/operands.ts";
import { escapeControls } from "../text/escape.ts";
import { BufferedWriter, writeAll } from "../write/buffered_writer.ts";
import { hasTemporaries } from "../write/temporary.ts";

export interface Program {
  name: string;
  failureCode: number;
  /** The command line of this run, with the permissions that it needs. */
  permittedCommand?: () => string;
  /** Whose fault an internal error is. */
  owner: string;
  /** Puts its flags for the keys that an error names. */
  reword(message: string): string;
  /** What would be left undone if it ended now, beside its output and the files that it has open. */
  undone?: string;
  /** Runs after `main`. */
  lastCheck?(): Promise<void>;
  /** Runs before the end of a pipe is believed. */
  beforeEndOfPipe?(): Promise<void>;
  /** What a signal has aborted the work with. It is no failure to report. */
  interruption?: Error;
}

/** Who is speaking, and with which code it fails. `run` fills it in. */
export const program: Program = { name: "byteline", failureCode: 1, owner: "Byteline", reword: String };

/** What is drawn on the terminal's last line, and has to give way to a message. */
export const statusLine: { clear?: () => void } = {};

/** Where stdout is a file, how large it should be by now. */
let expectedSize: number | undefined;
let lastByte = LF;

function writeOut(bytes: Uint8Array): number {
  try {
    const before = expectedSize ?? redirectedFile(1)?.size ?? 0;
    const count = writeStandardSync(1, bytes);
    if (count === 0) throw new Error("it takes no more bytes");
    expectedSize = before + count;
    lastByte = bytes[count - 1];
    return count;
  } catch (error) {
    exitWithoutOutput(error);
  }
}

/** lib/cli/mod.ts describes its methods. */
class Stdout extends BufferedWriter {
  #needsLineEnd = false;
  #isTerminal?: boolean;

  get isTerminal(): boolean {
    return this.#isTerminal ??= Deno.stdout.isTerminal();
  }

  get usesColor(): boolean {
    return this.isTerminal && !Deno.noColor;
  }

  get columns(): number {
    return attempt(Deno.consoleSize, isExternal)?.columns || 80;
  }

  override write(data: string | Uint8Array, start?: number, end?: number): void {
    if (this.#needsLineEnd && data.length > 0) this.#endLine();
    if (typeof data === "string") super.write(data);
    else super.write(data, start, end);
  }

  override writeByte(byte: number): void {
    if (this.#needsLineEnd) this.#endLine();
    super.writeByte(byte);
  }

  writeSync(bytes: Uint8Array): number {
    this.write(bytes);
    return bytes.length;
  }

  startOnNewLine(): void {
    this.flush();
    this.#needsLineEnd = lastByte !== LF;
  }

  showName(name: string): string {
    return this.isTerminal ? escapeControls(name) : name;
  }

  refuseIfSame(name: string): void {
    refuseIfOutput(name, this.statSync());
  }

  /** The file that it goes to, if any. */
  statSync(): FileIdentity | undefined {
    return redirectedFile(1);
  }

  #endLine(): void {
    this.#needsLineEnd = false;
    super.writeByte(LF);
  }
}

export const stdout = new Stdout({ writeSync: writeOut });

/** Writes past the buffer of {@linkcode stdout}, and lets signal listeners run while the reader stalls. */
export function writeStdout(bytes: Uint8Array): Promise<void> {
  expectedSize = (expectedSize ?? redirectedFile(1)?.size ?? 0) + bytes.length;
  return writeStandard(1, bytes);
}

/** Writes what is left, and makes sure that it arrived. */
export function finishOutput(): void {
  stdout.flush();
  try {
    confirmStdout(expectedSize ?? 0);
  } catch (error) {
    exitWithoutOutput(error);
  }
}

export const FILES_UNWRITTEN = "not all files have been written";

/** Nothing can be done without an output. A reader that has seen enough is no failure, unless other work is left undone. */
export function exitWithoutOutput(error: unknown): never {
  const undone = program.undone ?? (hasTemporaries() ? FILES_UNWRITTEN : undefined);
  if (error instanceof Deno.errors.BrokenPipe && !undone) Deno.exit();
  say(`standard output: ${causeOf(error)}${undone ? `; ${undone}` : ""}`);
  Deno.exit(program.failureCode);
}

export function writeStderr(data: string | Uint8Array): void {
  // There is nowhere left to report a failure.
  attempt(() => writeAll(Deno.stderr, typeof data === "string" ? utf8(data) : data), isExternal);
}

function say(message: string): void {
  statusLine.clear?.();
  writeStderr(`${program.name}: ${escapeControls(message)}\n`);
}

/** Says something on stderr under the script's name, after the data that came before it. */
export function warn(message: string): void {
  stdout.flush();
  say(message);
}

/**
 * Reports a failure on stderr and makes the exit code say so, while the script goes on. An error's `path`, or else
 * the one given here, is named first.
 */
export function fail(error: unknown, path?: string): void {
  if (error instanceof AggregateError) return error.errors.forEach((each) => fail(each, path));
  if (program.interruption && [error, (error as Error)?.cause].includes(program.interruption)) return;
  Deno.exitCode = program.failureCode;
  const place = pathOf(error) ?? path;
  const cause = error instanceof FileError ? error.cause : error;
  warn(place === undefined || isInternal(cause) ? describe(cause) : `${place}: ${describe(cause)}`);
}

function describe(error: unknown): string {
  const cause = causeOf(error);
  if (isInternal(error)) return `${cause}; this is a fault in ${program.owner}, and not in the input`;
  // By name, since an error from a worker has lost its class.
  const name = error instanceof Error ? error.name : "";
  if (name === "LineTooLongError") return `${cause}; --max-line raises the limit`;
  if (name === "EncodingError" && cause.includes("which is not read")) return `${cause}, or use --raw`;
  if (name === "AlreadyExists") return `${cause}; --force replaces it`;
  if (name === "NotCapable" && cause.includes("--allow-all")) {
    return "permission needed: Deno opens /proc, /sys and most of /dev only with --allow-all, which an installed command " +
      "has when given the full path there, unless it was installed with --sandbox";
  }
  if (name === "NotCapable") {
    return `permission needed: ${withRemedy(cause.replace(/^R/, "r").replace(/\n.*/s, ""))}`;
  }
  return error instanceof Error ? program.reword(cause) : cause;
}

/** Deno names one flag at a time. The whole command may be long, so it is given once. */
function withRemedy(lack: string): string {
  const command = program.permittedCommand?.();
  program.permittedCommand = undefined;
  return command ? `${lack.replace(/, run again with .*/, "")}; run: ${command}` : lack;
}

export function printJson(value: object): void {
  stdout.write(`${JSON.stringify({ version: 1, ...value })}\n`);
}
