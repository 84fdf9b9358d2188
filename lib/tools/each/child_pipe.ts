// A pipe that seems to end with the child, even where a background process keeps it open.
import { MIB, NO_BYTES } from "../../base/bytes.ts";

/** After the child's end, a pipe that has kept us waiting for this many ticks holds nothing more of the child's. */
const PATIENCE_TICKS = 10;
const TICK_MS = 5;
/** Nor does one that has given more than a pipe can hold. */
const LARGEST_PIPE = MIB;

export class ChildPipe {
  readonly #stream: ReadableStreamDefaultReader<Uint8Array>;
  #chunk = NO_BYTES;
  #pending?: Promise<void>;
  #isAtEnd = false;
  #hasExited = false;
  #ticksLeft = PATIENCE_TICKS;
  #bytesLeft = LARGEST_PIPE;
  #wake = (): void => {};

  constructor(stream: ReadableStream<Uint8Array>, exited: Promise<unknown>) {
    this.#stream = stream.getReader();
    exited.then(() => {
      this.#hasExited = true;
      this.#wake();
    });
  }

  waitForOthers(): void {
    this.#hasExited = false;
  }

  /** The next bytes, or null at the end. */
  async next(): Promise<Uint8Array | null> {
    while (this.#chunk.length === 0) {
      if (this.#isAtEnd || (this.#hasExited && (this.#ticksLeft-- <= 0 || this.#bytesLeft < 0))) return null;
      this.#pending ??= this.#fetch();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        if (this.#hasExited) setTimeout(resolve, TICK_MS);
      });
    }
    const chunk = this.#chunk;
    this.#chunk = NO_BYTES;
    return chunk;
  }

  async #fetch(): Promise<void> {
    const began = performance.now();
    const { done, value = NO_BYTES } = await this.#stream.read();
    this.#pending = undefined;
    this.#isAtEnd = done;
    this.#chunk = value;
    if (this.#hasExited) {
      this.#bytesLeft -= value.length;
      // What was there already has kept nobody waiting.
      if (performance.now() - began < TICK_MS) this.#ticksLeft++;
    }
    this.#wake();
  }
}
