// Sums up the notes on the files that a walk has found, of which a large tree has hundreds.
import { plural } from "../text/units.ts";
import type { ScanConfig } from "./scanner.ts";

export class WalkNotes {
  readonly #options: ScanConfig;
  readonly #guessed = new Set<string>();
  readonly #compressed = new Set<string>();
  #binary = 0;

  constructor(options: ScanConfig) {
    this.#options = options;
  }

  addGuess(name: string, note: string): void {
    this.#guessed.add(name);
    if (this.#options.notes) this.#options.onWarning?.(note);
  }

  addCompressed(name: string): void {
    this.#compressed.add(name);
    if (this.#options.notes) this.#options.onWarning?.(`${name}: compressed, and read as it is stored`);
  }

  addBinary(name: string): void {
    if (this.#compressed.has(name)) return;
    this.#binary++;
    if (this.#options.notes) this.#options.onWarning?.(`${name}: binary file, skipped`);
  }

  sumUp(): void {
    const { notes, quiet, noMessages, onWarning } = this.#options;
    const summaries = [
      this.#guessed.size > 0 && `guessed the encoding of ${plural(this.#guessed.size, "file")}`,
      this.#compressed.size > 0 && `did not look inside ${plural(this.#compressed.size, "compressed file")}`,
      this.#binary > 0 && `skipped ${plural(this.#binary, "binary file")}`,
    ].filter(Boolean);
    if (summaries.length === 0 || notes || quiet || noMessages) return;
    const more = this.#compressed.size > 0 ? ", and --decompress reads gzip and zstd" : "";
    onWarning?.(`${summaries.join(", and ")}; --notes lists them${more}`);
  }
}
