// A tool's operands, opened for reading.
import { KIB } from "../base/bytes.ts";
import { blame, FileError, onFile } from "../base/errors.ts";
import { breathe } from "../os/breathe.ts";
import { type FileIdentity, isSameFile, statIfExists } from "../os/file_identity.ts";
import { hasSize } from "../read/file_format.ts";
import { isStdinPath, whenReady } from "../read/source.ts";
import { writeAll, type WriterSync } from "../write/buffered_writer.ts";
import { fail, isTerminalOutput, stdout } from "./output.ts";

export function isStdin(name: string): boolean {
  return name === "-" || isStdinPath(name);
}

/** An operand as a message names it. */
export function labelOf(name: string): string {
  return isStdin(name) ? "standard input" : name;
}

export interface RedirectedFile extends FileIdentity {
  size: number;
}

const redirected = new Map<number, RedirectedFile | undefined>();

/**
 * The regular file that stdin (0) or stdout (1) is redirected to, if any. Only node:fs can tell, and loading it
 * takes as long as starting Deno, so ask only where the answer matters.
 */
export function redirectedFile(descriptor: 0 | 1): RedirectedFile | undefined {
  if (descriptor === 0 ? Deno.stdin.isTerminal() : isTerminalOutput()) return undefined;
  if (!redirected.has(descriptor)) {
    const stat = process.getBuiltinModule("node:fs").fstatSync(descriptor);
    redirected.set(descriptor, stat.isFile() ? { dev: stat.dev, ino: stat.ino, size: stat.size } : undefined);
  }
  return redirected.get(descriptor);
}

/** Fails where stdout goes to this very file, which would then be read without end. */
export function refuseIfOutput(name: string): void {
  const output = redirectedFile(1);
  if (
    !output || !isSameFile(output, isStdin(name) ? redirectedFile(0) : onFile(name, () => statIfExists(name)))
  ) return;
  throw new FileError(labelOf(name), "input file is also the output");
}

/** A file operand or stdin, open for reading. Its failures carry its name. */
export class Input implements Disposable {
  readonly name: string;
  readonly label: string;
  readonly file?: Deno.FsFile;
  readonly stat?: Deno.FileInfo;

  constructor(name: string) {
    this.name = name;
    this.label = labelOf(name);
    if (isStdin(name)) return;
    this.file = onFile(name, () => Deno.openSync(name));
    this.stat = this.file.statSync();
    if (!this.stat.isDirectory) return;
    this.file.close();
    throw new FileError(name, new Deno.errors.IsADirectory("Is a directory"));
  }

  /** The size of a file that can be read at any position, or undefined. */
  get size(): number | undefined {
    return this.file && this.stat?.isFile && hasSize(this.file, this.stat.size) ? this.stat.size : undefined;
  }

  get identity(): FileIdentity | undefined {
    return this.stat ?? redirectedFile(0);
  }

  readSync(buffer: Uint8Array): number | null {
    if (!this.stat?.isFile) stdout.flush();
    return onFile(this.label, () => whenReady(() => (this.file ?? Deno.stdin).readSync(buffer)));
  }

  /** Reads in a way that lets signal listeners run. */
  async read(buffer: Uint8Array): Promise<number | null> {
    if (this.stat?.isFile) {
      await breathe();
      return this.readSync(buffer);
    }
    stdout.flush();
    try {
      return await (this.file ?? Deno.stdin).read(buffer);
    } catch (error) {
      if (error instanceof Deno.errors.WouldBlock) return this.readSync(buffer);
      throw blame(this.label, error);
    }
  }

  /** Copies the rest of the input, and gives the number of bytes. */
  async copyTo(target: WriterSync): Promise<number> {
    const buffer = new Uint8Array(256 * KIB);
    let total = 0;
    for (let count: number | null; (count = await this.read(buffer)) !== null; total += count) {
      writeAll(target, buffer.subarray(0, count));
    }
    return total;
  }

  [Symbol.dispose](): void {
    this.file?.close();
  }
}

/** {@linkcode forEachInput} for a tool that prints as it reads. */
export function filterInputs(operands: string[], use: (input: Input) => unknown): Promise<void> {
  return forEachInput(operands, (input) => {
    refuseIfOutput(input.name);
    return use(input);
  });
}

/** Opens each operand in turn, or stdin where there is none. One bad file does not stop the others. */
export async function forEachInput(
  operands: string[],
  use: (input: Input) => unknown,
): Promise<void> {
  for (const name of operands.length === 0 ? ["-"] : operands) {
    try {
      using input = new Input(name);
      await use(input);
    } catch (error) {
      fail(blame(labelOf(name), error));
    }
  }
}
