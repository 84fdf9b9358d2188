// Lets the event loop run during synchronous work.

const INTERVAL_MS = 100;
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
  // The cheapest job that needs the event loop, and no permission and no timer.
  await crypto.subtle.digest("SHA-256", new Uint8Array(0));
  due = performance.now() + INTERVAL_MS;
}

export async function yieldIfDue(): Promise<void> {
  if (isYieldDue()) await yieldToEventLoop();
}
