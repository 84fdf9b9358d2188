// Shares one large file among threads, in ranges whose size follows how much they print.
import { MIB } from "../base/bytes.ts";
import { type Pool, WORKER_START_MS } from "./pool.ts";
import { ROW_SIZE } from "./reports.ts";
import type { RangeTask, Scanned, Task, TaskResult } from "./tasks.ts";

/** A task costs about as much as scanning a megabyte, so ranges are as large as their output allows. */
const [SMALLEST, LARGEST] = [MIB, 16 * MIB];
const WANTED_OUTPUT = MIB;
/** Less work than this is done sooner alone. */
const WORTH_WORKERS_MS = 8 * WORKER_START_MS;

/** The results in order, up to a range that only the main thread can scan. */
export async function* scanRanges<Config, S>(
  pool: Pool<Config, Task, TaskResult<S>>,
  file: Omit<RangeTask, "start" | "end">,
  size: number,
): AsyncGenerator<{ scanned: Scanned<S>; isLast: boolean }> {
  const began = performance.now();
  const largest = Math.min(LARGEST, size / pool.jobs / 2);
  let step = SMALLEST;
  let lastPace = Infinity;

  function* tasksFrom(start: number): Generator<RangeTask> {
    while (start < size) {
      // The last is open, since the file may have grown.
      const end = start + step < size ? start + step : Infinity;
      const given = performance.now();
      yield { ...file, start, end };
      const now = performance.now();
      // At first the pace mostly shows that the code is still being compiled.
      const isWarm = now - began > WORKER_START_MS;
      // One slow range may only have met a busy machine.
      const msPerByte = (now - given) / (end - start);
      pool.expectWork(isWarm && Math.min(msPerByte, lastPace) * (size - end) > WORTH_WORKERS_MS);
      lastPace = msPerByte;
      start = end;
    }
  }

  // Workers that the user has asked for start at once.
  pool.expectWork(false);
  for (let from: number | undefined = 0; from !== undefined;) {
    const tasks = tasksFrom(from);
    from = undefined;
    for await (const [{ start, end }, [scanned]] of pool.map(tasks, (task) => task)) {
      if (!scanned) {
        // It may only have printed more than a task can hold.
        if (Math.min(end, size) - start > SMALLEST) from = start;
        step = SMALLEST;
        break;
      }
      const { buffered } = scanned;
      const printed = buffered ? buffered.bytes.buffer.byteLength + buffered.rows.length * ROW_SIZE : 0;
      const fitting = printed === 0 ? Infinity : scanned.length * WANTED_OUTPUT / printed;
      step = Math.floor(Math.max(SMALLEST, Math.min(largest, 2 * step, fitting)));
      yield { scanned, isLast: end === Infinity };
    }
  }
}
