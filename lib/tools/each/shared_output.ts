// Gives stdout and stderr to one child at a time. They count as one, since they often lead to one place.
import { KIB, MIB } from "../../base/bytes.ts";
import { exitWithoutOutput, writeStdout } from "../../cli/output.ts";
import { writeStandard } from "../../os/standard_streams.ts";

export type Stream = 1 | 2;

/** Output waits for its turn in memory, up to this much in all. After that, the children wait. */
const MOST_WAITING = 64 * MIB;
/** About what a write that waits takes in memory, beside its bytes. */
const WRITE_OVERHEAD = KIB;

/** A stretch of the output into which nothing else comes. */
interface Turn {
  /** Has `write` called after all that came before. Resolves when the caller may go on to add more. */
  add(size: number, write: () => unknown): Promise<unknown>;
  end(): void;
}

export class SharedOutput {
  /** Resolves when the turns that have begun so far have ended, and are written. */
  written: Promise<unknown> = Promise.resolve();
  /** Those that have not ended, oldest first. */
  readonly #open = new Set<Turn>();
  #waiting = 0;

  beginTurn(): Turn {
    let last = this.written;
    const { promise, resolve } = Promise.withResolvers<unknown>();
    this.written = promise;
    const turn: Turn = {
      add: (size, write) => {
        this.#waiting += size + WRITE_OVERHEAD;
        last = last.then(write).then(() => this.#waiting -= size + WRITE_OVERHEAD);
        // A slow reader slows the children down, and a slow child does not.
        const [oldest] = this.#open;
        return turn === oldest || this.#waiting > MOST_WAITING ? last : Promise.resolve();
      },
      end: () => {
        this.#open.delete(turn);
        resolve(last);
      },
    };
    this.#open.add(turn);
    return turn;
  }

  /** Has a message printed where it cuts no child's line in two. */
  say(print: () => void): Promise<unknown> {
    const turn = this.beginTurn();
    const added = turn.add(0, print);
    turn.end();
    return added;
  }
}

/** One child's way to the shared output. Its two streams take one turn, or each could wait for the other. */
export class ChildWriter {
  readonly #output: SharedOutput;
  readonly #unfinished = new Set<Stream>();
  #turn?: Turn;

  constructor(output: SharedOutput) {
    this.#output = output;
  }

  /** With `keepsTurn`, no other child's output comes between these bytes and the stream's next. */
  write(stream: Stream, bytes: Uint8Array, keepsTurn: boolean): Promise<unknown> {
    if (bytes.length === 0 && !this.#turn) return Promise.resolve();
    this.#turn ??= this.#output.beginTurn();
    const added = this.#turn.add(
      bytes.length,
      () =>
        stream === 1 ? writeStdout(bytes).catch(exitWithoutOutput) : writeStandard(2, bytes).catch(() => {}),
    );
    if (keepsTurn) this.#unfinished.add(stream);
    else this.#unfinished.delete(stream);
    if (this.#unfinished.size === 0) {
      this.#turn.end();
      this.#turn = undefined;
    }
    return added;
  }
}
