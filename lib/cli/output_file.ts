// The rules for writing files in docs/command-line.md, as tools apply them.
import { onFile } from "../base/errors.ts";
import { encodeLossless } from "../base/lossless.ts";
import { identityOf, refuseIfInput } from "../read/operands.ts";
import { AtomicFile } from "../write/atomic_file.ts";
import { warn } from "./output.ts";
import { awaitSignals, exitOnSignal } from "./signals.ts";

/** Passes on what replacing a file has lost. */
export function warningsOf(path: string): (message: string) => void {
  return (message) => warn(`${path}: ${message}`);
}

/** Options for {@linkcode OutputFile}. */
export interface OutputFileOptions {
  /**
   * Replaces a file that exists.
   * @default {false}
   */
  force?: boolean;
  /** The operands that are being read. It refuses to replace one of them, under any name. */
  inputs?: readonly string[];
}

/**
 * A file that appears whole at `commit()`, or not at all: leaving the `using` scope, or Ctrl-C, removes what was
 * written. Its failures carry its name. While one is open, a signal takes effect at the script's next `await`.
 */
export class OutputFile implements Disposable {
  /** Where it appears. */
  readonly path: string;
  readonly #file: AtomicFile;

  /** Fails at once where the file cannot be made. */
  constructor(path: string, { force, inputs = [] }: OutputFileOptions = {}) {
    for (const name of inputs) {
      refuseIfInput(path, {
        name,
        get identity() {
          return identityOf(name);
        },
      });
    }
    exitOnSignal();
    this.path = path;
    this.#file = onFile(path, () => new AtomicFile(path, { createNew: !force, onWarning: warningsOf(path) }));
  }

  /** Writes bytes, or text as UTF-8. Bytes that `--raw` has read come out unchanged. */
  write(data: string | Uint8Array): void {
    onFile(
      this.path,
      () => this.#file.write(typeof data === "string" && !data.isWellFormed() ? encodeLossless(data) : data),
    );
  }

  /** Writes all of the bytes, and gives their number. */
  writeSync(bytes: Uint8Array): number {
    this.write(bytes);
    return bytes.length;
  }

  /** Puts the file in place, unless a signal has come: Ctrl-C also ends a pipe, whose data is then not all there. */
  async commit(): Promise<void> {
    await awaitSignals();
    onFile(this.path, () => this.#file.commit());
  }

  /** Drops what was written, unless it has been committed. */
  [Symbol.dispose](): void {
    this.#file.discard();
  }
}
