// Lets the event loop run during synchronous work.

/** A server that copies a file still answers, and a yield costs a hundredth of this. */
const INTERVAL_MS = 10;
const SHORT_JOB_MS = 50;
const EMPTY_MODULE = Uint8Array.of(0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
let due = performance.now() + INTERVAL_MS;

export function sleep(milliseconds: number): Promise<void> {
  const end = performance.now() + milliseconds;
  // The first mention of a timer takes a dozen milliseconds, which count as slept.
  const startTimer = setTimeout;
  return new Promise((resolve) => startTimer(resolve, Math.max(0, Math.ceil(end - performance.now()))));
}

/** Whether synchronous work has blocked the event loop for long. Signal listeners run only when that does. */
export function isYieldDue(): boolean {
  return performance.now() >= due;
}

export async function yieldToEventLoop(): Promise<void> {
  // The cheapest job that always takes a turn of the event loop. One of Deno's own may be done before it is waited
  // for, and the first timer takes a dozen milliseconds.
  await WebAssembly.compile(EMPTY_MODULE);
  due = performance.now() + INTERVAL_MS;
}

export async function yieldIfDue(): Promise<void> {
  if (isYieldDue()) await yieldToEventLoop();
}

/**
 * For the last moment at which a signal can stop a job. {@linkcode yieldToEventLoop} may be over before the system has
 * been asked for signals, which a timer makes sure of. A job that has only just begun is spared the timer's cost.
 */
export async function yieldToSignals(began: number): Promise<void> {
  if (performance.now() - began < SHORT_JOB_MS) return yieldToEventLoop();
  // The first may be due at once.
  await sleep(0);
  await sleep(2);
}
