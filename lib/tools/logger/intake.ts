// Reads the logger's input in a way that a signal can end.
import type { Reader } from "../../../mod.ts";
import { KIB } from "../../base/bytes.ts";
import { yieldIfDue } from "../../os/event_loop.ts";
import { workerUrl } from "../../os/side_modules.ts";
import { canStartWorker, WorkerClient } from "../../os/worker_calls.ts";
import { CONSUMED, createRing, PRODUCED, type Ring, STOPPED, takeFromRing } from "./ring.ts";

const FULL_PIPE = 64 * KIB;
/** After this many reads that found the pipe full, the input is a flood. */
const FLOOD_READS = 32;

/**
 * A log's input, which can be ended from outside without losing what has been read. A read that leaves room for
 * signals costs twice what a blocking one does, so a flood on stdin is read by a worker that may block.
 */
export class Intake implements Reader {
  readonly #source: Reader;
  readonly #workerUrl = workerUrl("stdin_worker", import.meta.url, () => import("./stdin_worker.ts"))();
  #fullReadsLeft: number;
  #ring?: Ring;
  #hasEnded = false;
  #failure?: unknown;

  #wake = (): void => {};

  constructor(source: Reader, isStdin: boolean) {
    this.#source = source;
    this.#fullReadsLeft = isStdin && canStartWorker(this.#workerUrl) ? FLOOD_READS : Infinity;
  }

  async read(buffer: Uint8Array): Promise<number | null> {
    if (this.#ring) return this.#readRing(this.#ring, buffer);
    if (this.#hasEnded) return null;
    const count = await this.#unlessEnded(this.#source.read(buffer));
    if (count !== null && count >= FULL_PIPE && --this.#fullReadsLeft === 0) this.#startWorker();
    return count;
  }

  /** Makes the input end after what has been read. */
  end(): void {
    this.#hasEnded = true;
    if (this.#ring) Atomics.store(this.#ring.counters, STOPPED, 1);
    this.#wake();
  }

  #unlessEnded<T>(pending: T | Promise<T>): Promise<T | null> {
    return new Promise((resolve, reject) => {
      this.#wake = () => resolve(null);
      Promise.resolve(pending).then(resolve, reject);
    });
  }

  #startWorker(): void {
    new WorkerClient<Ring, void>(this.#workerUrl).call(this.#ring = createRing())
      .catch((error) => this.#failure = error)
      .then(() => this.end());
  }

  async #readRing(ring: Ring, buffer: Uint8Array): Promise<number | null> {
    await yieldIfDue();
    while (true) {
      const count = takeFromRing(ring, buffer);
      if (count > 0) return count;
      if (this.#failure) throw this.#failure;
      if (this.#hasEnded) return null;
      await this.#unlessEnded(
        Atomics.waitAsync(ring.counters, PRODUCED, Atomics.load(ring.counters, CONSUMED)).value,
      );
    }
  }
}
