// Standard output for data, and standard error for messages.
import { utf8 } from "../base/bytes.ts";
import { causeOf, FileError, isInternal } from "../base/errors.ts";
import { encodeLossless } from "../base/lossless.ts";
import { confirmStdout, redirectedFile, writeStandard, writeStandardSync } from "../os/standard_streams.ts";
import { escapeControls } from "../text/escape.ts";
import { BufferedWriter, writeAll, type WriterSync } from "../write/buffered_writer.ts";

/** Who is speaking, and with which code it fails. `run` fills it in, and calls `lastCheck` after `main`. */
export const program: { name: string; failureCode: number; lastCheck?(): Promise<void> } = {
  name: "byteline",
  failureCode: 1,
};

/** What is drawn on the terminal's last line, and has to give way to a message. */
export const statusLine: { clear?: () => void } = {};

/** A name that is not UTF-8 is printed as the bytes that it has. */
class ExactWriter extends BufferedWriter {
  override write(data: string | Uint8Array, start?: number, end?: number): void {
    if (typeof data !== "string") super.write(data, start, end);
    else if (data.isWellFormed()) super.write(data);
    else super.write(encodeLossless(data));
  }
}

/** Where stdout is a file, how large it should be by now. */
let expectedSize: number | undefined;

export const stdout: BufferedWriter = new ExactWriter({
  writeSync(bytes: Uint8Array): number {
    try {
      const before = expectedSize ?? redirectedFile(1)?.size ?? 0;
      const count = writeStandardSync(1, bytes);
      if (count === 0) throw new Error("it takes no more bytes");
      expectedSize = before + count;
      return count;
    } catch (error) {
      exitWithoutOutput(error);
    }
  },
});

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

/** Nothing can be done without an output. A reader that has seen enough is no failure. */
export function exitWithoutOutput(error: unknown): never {
  if (error instanceof Deno.errors.BrokenPipe) Deno.exit();
  say(`standard output: ${causeOf(error)}`);
  Deno.exit(program.failureCode);
}

/** {@linkcode stdout}, for code that writes to any target. */
export const stdoutTarget: WriterSync = {
  writeSync(bytes: Uint8Array): number {
    stdout.write(bytes);
    return bytes.length;
  },
};

export function writeStderr(data: string | Uint8Array): void {
  try {
    writeAll(Deno.stderr, typeof data === "string" ? utf8(data) : data);
  } catch {
    // There is nowhere left to report it.
  }
}

function say(message: string): void {
  statusLine.clear?.();
  writeStderr(`${program.name}: ${escapeControls(message)}\n`);
}

/** Says something on stderr, after the data that came before it. */
export function warn(message: string): void {
  stdout.flush();
  say(message);
}

/** Reports a failure and makes the exit code say so. The tool goes on. */
export function fail(error: unknown): void {
  Deno.exitCode = program.failureCode;
  warn(describe(error));
}

function describe(error: unknown): string {
  if (error instanceof FileError) {
    return isInternal(error.cause) ? describe(error.cause) : `${error.path}: ${describe(error.cause)}`;
  }
  const cause = causeOf(error);
  if (isInternal(error)) return `${cause}; this is a fault in Byteline, and not in the input`;
  // By name, since an error from a worker has lost its class.
  const name = error instanceof Error ? error.name : "";
  if (name === "LineTooLongError") return `${cause}; --max-line raises the limit`;
  if (name === "EncodingError" && cause.includes("which is not read")) return `${cause}, or use --raw`;
  if (name === "AlreadyExists") return `${cause}; --force replaces it`;
  if (name === "NotCapable" && cause.includes("--allow-all")) {
    return "permission needed: Deno opens /proc, /sys and /dev only with --allow-all, which an installed command " +
      "has when given the full path there, unless it was installed with --sandbox";
  }
  if (name === "NotCapable") return `permission needed: ${cause.replace(/^R/, "r").replace(/\n.*/s, "")}`;
  return cause;
}

export function printJson(value: object): void {
  stdout.write(`${JSON.stringify({ version: 1, ...value })}\n`);
}

let toTerminal: boolean | undefined;

export function isTerminalOutput(): boolean {
  return toTerminal ??= Deno.stdout.isTerminal();
}

export function usesColor(): boolean {
  return isTerminalOutput() && !Deno.noColor;
}

/** A file's name for stdout: as it is, except on a terminal. */
export function showName(name: string): string {
  return isTerminalOutput() ? escapeControls(name) : name;
}

export function terminalWidth(): number {
  try {
    return Deno.consoleSize().columns || 80;
  } catch {
    return 80;
  }
}
