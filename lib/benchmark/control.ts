// A fixed job that touches no disk. Its time moves with the machine's load, and with nothing else.
import { KIB } from "../base/bytes.ts";

/** The share of the race's time that it may take. */
const SHARE = 0.04;
/** It fits the core's own cache, which keeps it steady, and outlasts a time slice, so that it meets other programs. */
const [SIZE, COPIES] = [64 * KIB, 8000];

export class Control {
  readonly samplesMs: number[] = [];
  #due = 0;
  #buffers?: Uint8Array[];

  runIfDue(): void {
    if (performance.now() < this.#due) return;
    const [from, to] = this.#buffers ??= [1, 2].map((byte) => new Uint8Array(SIZE).fill(byte));
    const began = performance.now();
    for (let copy = 0; copy < COPIES; copy++) to.set(from);
    const ms = performance.now() - began;
    this.samplesMs.push(ms);
    this.#due = began + ms / SHARE;
  }
}
