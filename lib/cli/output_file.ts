// The rules for writing files in docs/command-line.md, as tools apply them.
import { onFile } from "../base/errors.ts";
import { AtomicFile } from "../write/atomic_file.ts";
import { warn } from "./output.ts";
import { exitOnSignal } from "./signals.ts";

export const FORCE_OPTION = { force: { help: "replace files that exist" } } as const;

/** Passes on what replacing a file has lost. */
export function warningsOf(path: string): (message: string) => void {
  return (message) => warn(`${path}: ${message}`);
}

/** An {@linkcode AtomicFile} whose failures carry its name, and which a signal removes. */
export class OutputFile implements Disposable {
  readonly path: string;
  readonly #file: AtomicFile;

  constructor(path: string, overwrite: boolean) {
    exitOnSignal();
    this.path = path;
    this.#file = onFile(
      path,
      () => new AtomicFile(path, { createNew: !overwrite, onWarning: warningsOf(path) }),
    );
  }

  write(bytes: Uint8Array): void {
    onFile(this.path, () => this.#file.write(bytes));
  }

  writeSync(bytes: Uint8Array): number {
    this.write(bytes);
    return bytes.length;
  }

  sync(): void {
    onFile(this.path, () => this.#file.sync());
  }

  commit(): void {
    onFile(this.path, () => this.#file.commit());
  }

  [Symbol.dispose](): void {
    this.#file.discard();
  }
}
