// Sums up the notes on the files that a walk has found, of which a large tree has hundreds.
import { plural } from "../text/units.ts";
import { warn } from "./output.ts";

export const NOTES_OPTION = {
  notes: { help: "in directories, name each file whose encoding is guessed, or that is not read as text" },
} as const;

export interface NoteFlags {
  notes?: boolean;
  quiet?: boolean;
  noMessages?: boolean;
}

export class WalkNotes {
  readonly #flags: NoteFlags;
  readonly #guessed = new Set<string>();
  readonly #compressed = new Set<string>();
  #binary = 0;

  constructor(flags: NoteFlags) {
    this.#flags = flags;
  }

  addGuess(name: string, note: string): void {
    this.#guessed.add(name);
    if (this.#flags.notes) warn(note);
  }

  addCompressed(name: string): void {
    this.#compressed.add(name);
    if (this.#flags.notes) warn(`${name}: compressed, and read as it is stored`);
  }

  addBinary(name: string): void {
    if (this.#compressed.has(name)) return;
    this.#binary++;
    if (this.#flags.notes) warn(`${name}: binary file, skipped`);
  }

  sumUp(): void {
    const { notes, quiet, noMessages } = this.#flags;
    const summaries = [
      this.#guessed.size > 0 && `guessed the encoding of ${plural(this.#guessed.size, "file")}`,
      this.#compressed.size > 0 && `did not look inside ${plural(this.#compressed.size, "compressed file")}`,
      this.#binary > 0 && `skipped ${plural(this.#binary, "binary file")}`,
    ].filter(Boolean);
    if (summaries.length === 0 || notes || quiet || noMessages) return;
    const more = this.#compressed.size > 0 ? ", and --decompress reads gzip and zstd" : "";
    warn(`${summaries.join(", and ")}; --notes lists them${more}`);
  }
}
