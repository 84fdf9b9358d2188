// Opens and closes the parts.
import { signalAll, withDescendants } from "../os/process_tree.ts";
import { type Invocation, spawn } from "../os/programs.ts";
import type { Piece } from "./cutters.ts";

/** One part while it is being written. */
export interface Part {
  /** The bytes are not used after it has returned or resolved. */
  write(bytes: Uint8Array): void | Promise<void>;
  close(): void | Promise<void>;
  /** Its reader has gone, so nothing more need be written. */
  readonly isSatisfied?: boolean;
}

export interface PartsOptions {
  /** Begins the next part. They are numbered from 0, without gaps. */
  open(number: number): Part;
  /** What each part starts with. */
  prefix: Uint8Array;
  firstPrefix: Uint8Array;
  /** Makes parts for the indexes that get nothing, up to this count. */
  fillTo: number;
  /** Pieces come for all parts, round-robin, so none is closed before the end. */
  sideBySide: boolean;
}

/** Opens and closes the parts as a cutter's pieces ask for them. */
export class Parts {
  count = 0;
  readonly #options: PartsOptions;
  readonly #open = new Map<number, Part>();
  #nextIndex = 0;

  constructor(options: PartsOptions) {
    this.#options = options;
  }

  /** Whether the last of `total` parts is open, and none that is open wants more. */
  areSatisfied(total: number): boolean {
    return this.#nextIndex >= total && this.#open.values().every((part) => part.isSatisfied);
  }

  async write(pieces: Iterable<Piece>): Promise<void> {
    for (const [index, bytes] of pieces) {
      if (index >= this.#nextIndex) await this.#advanceTo(index);
      await this.#open.get(index)!.write(bytes);
    }
  }

  async finish(): Promise<void> {
    const { firstPrefix: prefix, fillTo } = this.#options;
    // An input that is only a header or a BOM still needs a part to hold it.
    if (this.count === 0 && prefix.length > 0) await this.#advanceTo(0);
    if (this.count > 0 && this.#nextIndex < fillTo) await this.#advanceTo(fillTo - 1);
    await this.#closeAll();
  }

  async #advanceTo(last: number): Promise<void> {
    const { open, fillTo, sideBySide } = this.#options;
    for (let index = fillTo > 0 || sideBySide ? this.#nextIndex : last; index <= last; index++) {
      if (!sideBySide) await this.#closeAll();
      const prefix = this.count === 0 ? this.#options.firstPrefix : this.#options.prefix;
      const part = open(this.count++);
      this.#open.set(index, part);
      if (prefix.length > 0) await part.write(prefix);
    }
    this.#nextIndex = last + 1;
  }

  async #closeAll(): Promise<void> {
    for (const part of this.#open.values()) await part.close();
    this.#open.clear();
  }
}

/** A part that goes to a command, with its name in `$FILE`. Disposing of it ends the command's input. */
export function filterPart(filter: Invocation, name: string, signal?: AbortSignal): Part & Disposable {
  const child = spawn(filter, { env: { FILE: name }, stdin: "piped" });
  const stop = () => signalAll(withDescendants([child.pid]), "SIGTERM");
  signal?.addEventListener("abort", stop);
  child.status.then(() => signal?.removeEventListener("abort", stop));
  const writer = child.stdin.getWriter();
  // A filter such as `head` may stop reading; its exit code tells whether that is a failure.
  let isSatisfied = false;
  const satisfy = (): void => {
    isSatisfied = true;
  };
  return {
    get isSatisfied() {
      return isSatisfied;
    },
    write: (bytes) => isSatisfied ? undefined : writer.write(bytes).catch(satisfy),
    [Symbol.dispose]: () => void writer.abort().catch(satisfy),
    async close() {
      await writer.close().catch(satisfy);
      const { code, signal: killedBy } = await child.status;
      if (code !== 0 && killedBy !== "SIGPIPE") {
        throw new Error(`with FILE=${name}, the filter ended with exit code ${code}`);
      }
    },
  };
}
