// Moves through an input by whole lines.
import { LF, NO_BYTES } from "../../base/bytes.ts";
import { passBytes } from "../../simd/bytes.ts";

export class Cursor {
  /** How many lines have been passed. */
  passed = 0;
  readonly #blocks: Iterator<Uint8Array, undefined>;
  #rest = NO_BYTES;
  #isInLine = false;

  constructor(blocks: Iterator<Uint8Array, undefined>) {
    this.#blocks = blocks;
  }

  /** Passes lines up to the one numbered `last`, giving their bytes to `use`, and gives whether there were enough. */
  passTo(last: number, use?: (bytes: Uint8Array) => void): boolean {
    while (this.passed < last) {
      if (this.#rest.length === 0) {
        const block = this.#blocks.next().value ?? (this.#isInLine ? Uint8Array.of(LF) : undefined);
        if (!block) return false;
        this.#rest = block;
      }
      const { passed, end } = passBytes(this.#rest, LF, last - this.passed);
      use?.(this.#rest.subarray(0, end));
      this.#isInLine = this.#rest[end - 1] !== LF;
      this.#rest = this.#rest.subarray(end);
      this.passed += passed;
    }
    return true;
  }
}
