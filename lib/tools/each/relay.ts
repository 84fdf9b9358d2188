// Passes a child's output on in whole lines, so that those of several children never mix.
import type { Reader } from "../../../mod.ts";
import { concatBytes, LF, MIB, NO_BYTES } from "../../base/bytes.ts";
import { LineBlocks } from "../../read/line_blocks.ts";

export interface RelayOptions {
  /** What each line starts with. */
  tag: Uint8Array;
  /** The child's end, after which only its background processes can write. */
  exited: Promise<unknown>;
  write(bytes: Uint8Array): Promise<void>;
}

/** After the child's end, a pipe that has kept us waiting for this many ticks holds nothing more of the child's. */
const PATIENCE_TICKS = 10;
const TICK_MS = 5;
/** Nor does one that has given more than a pipe can hold. */
const LARGEST_PIPE = MIB;

/** Resolves when all that the child wrote is passed on. What others write later still follows. */
export function relay(stream: ReadableStream<Uint8Array>, options: RelayOptions): Promise<void> {
  const reader = new ChildOutput(stream, options.exited);
  return relayLines(reader, options).then(() => {
    reader.waitForOthers();
    relayLines(reader, options);
  });
}

async function relayLines(reader: Reader, { tag, write }: RelayOptions): Promise<void> {
  const blocks = new LineBlocks({ raw: true, pieces: "characters" });
  let isInLine = false;
  for (let block: Uint8Array | null; (block = await blocks.takeFromAsync(reader));) {
    const pieces: Uint8Array[] = [];
    for (let start = 0; start < block.length;) {
      const end = (tag.length > 0 && block.indexOf(LF, start) + 1) || block.length;
      pieces.push(isInLine ? NO_BYTES : tag, block.subarray(start, end));
      isInLine = block[end - 1] !== LF;
      start = end;
    }
    await write(concatBytes(pieces));
  }
  if (isInLine) await write(Uint8Array.of(LF));
}

/** A pipe that seems to end with the child, even where a background process keeps it open. */
class ChildOutput implements Reader {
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

  async read(buffer: Uint8Array): Promise<number | null> {
    while (this.#chunk.length === 0) {
      if (this.#isAtEnd || (this.#hasExited && (this.#ticksLeft-- <= 0 || this.#bytesLeft < 0))) return null;
      this.#pending ??= this.#fetch();
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        if (this.#hasExited) setTimeout(resolve, TICK_MS);
      });
    }
    const count = Math.min(buffer.length, this.#chunk.length);
    buffer.set(this.#chunk.subarray(0, count));
    this.#chunk = this.#chunk.subarray(count);
    return count;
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
