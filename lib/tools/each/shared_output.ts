// Gives stdout and stderr to one child at a time. They count as one, since they often lead to one place.
import { KIB, MIB } from "../../base/bytes.ts";
import { exitWithoutOutput, writeStdout } from "../../cli/output.ts";
import { writeStandard } from "../../os/standard_streams.ts";

export type Stream = 1 | 2;

/** Output waits in memory, up to this much in all. After that, the children wait. */
const MOST_WAITING = 64 * MIB;
/** About what a write that waits takes in memory, beside its bytes. */
const WRITE_OVERHEAD = KIB;

/** A command's messages are lost, and there is nowhere left to say so. */
function failQuietly(): void {
  Deno.exitCode = 1;
}

/** A stretch of the output into which nothing else comes. */
interface Slot {
  /** Has `write` called after all that came before. Resolves when the caller may go on to add more. */
  add(size: number, write: () => unknown): Promise<unknown>;
  end(): void;
}

export class SharedOutput {
  /** Resolves when the slots that have begun so far have ended, and are written. */
  written: Promise<unknown> = Promise.resolve();
  /** Those that have not ended, oldest first. */
  readonly #open = new Set<Slot>();
  #waiting = 0;

  openSlot(): Slot {
    let last = this.written;
    const { promise, resolve } = Promise.withResolvers<unknown>();
    this.written = promise;
    const slot: Slot = {
      add: (size, write) => {
        this.#waiting += size + WRITE_OVERHEAD;
        last = last.then(write).then(() => this.#waiting -= size + WRITE_OVERHEAD);
        // A slow reader slows the children down, and a slow child does not.
        const [oldest] = this.#open;
        return slot === oldest || this.#waiting > MOST_WAITING ? last : Promise.resolve();
      },
      end: () => {
        this.#open.delete(slot);
        resolve(last);
      },
    };
    this.#open.add(slot);
    return slot;
  }

  /** Has a message printed where it cuts no child's line in two. */
  say(print: () => void): Promise<unknown> {
    const slot = this.openSlot();
    const added = slot.add(0, print);
    slot.end();
    return added;
  }
}

/** One child's way to the shared output. Its two streams take one slot, or each could wait for the other. */
export class ChildWriter {
  readonly #output: SharedOutput;
  readonly #unfinished = new Set<Stream>();
  #slot?: Slot;

  constructor(output: SharedOutput) {
    this.#output = output;
  }

  /** With `keepsSlot`, no other child's output comes between these bytes and the stream's next. */
  write(stream: Stream, bytes: Uint8Array, keepsSlot: boolean): Promise<unknown> {
    if (bytes.length === 0 && !this.#slot) return Promise.resolve();
    this.#slot ??= this.#output.openSlot();
    const added = this.#slot.add(
      bytes.length,
      () =>
        stream === 1
          ? writeStdout(bytes).catch(exitWithoutOutput)
          : writeStandard(2, bytes).catch(failQuietly),
    );
    if (keepsSlot) this.#unfinished.add(stream);
    else this.#unfinished.delete(stream);
    if (this.#unfinished.size === 0) {
      this.#slot.end();
      this.#slot = undefined;
    }
    return added;
  }
}
