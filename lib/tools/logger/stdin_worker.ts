// Reads stdin into a ring that the main thread empties. See ./intake.ts.
import { answerCalls } from "../../os/worker_calls.ts";
import { whenReady } from "../../read/sources/readers.ts";
import { CONSUMED, PRODUCED, type Ring, STOPPED } from "./ring.ts";

answerCalls(({ bytes, counters }: Ring): void => {
  for (let produced = 0; !Atomics.load(counters, STOPPED);) {
    const consumed = Atomics.load(counters, CONSUMED);
    const room = bytes.length - (produced - consumed | 0);
    if (room === 0) {
      Atomics.wait(counters, CONSUMED, consumed);
      continue;
    }
    const start = produced & (bytes.length - 1);
    const count = whenReady(() => Deno.stdin.readSync(bytes.subarray(start, start + room)));
    if (count === null) return;
    produced = produced + count | 0;
    Atomics.store(counters, PRODUCED, produced);
    Atomics.notify(counters, PRODUCED);
  }
});
