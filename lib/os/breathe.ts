// Lets the event loop run during synchronous work.

const INTERVAL_MS = 100;
let due = performance.now() + INTERVAL_MS;

export function sleep(milliseconds: number): Promise<void> {
  const end = performance.now() + milliseconds;
  // The first mention of a timer takes a dozen milliseconds, which count as slept.
  const startTimer = setTimeout;
  return new Promise((resolve) => startTimer(resolve, Math.max(0, Math.ceil(end - performance.now()))));
}

/** One turn of the event loop, by the cheapest job that needs one, no permission and no timer. */
export async function takeTurn(): Promise<void> {
  await crypto.subtle.digest("SHA-256", new Uint8Array(0));
}

/** Whether a synchronous loop has run long enough to owe the event loop a turn. */
export function isOutOfBreath(): boolean {
  return performance.now() >= due;
}

/** Gives the event loop a turn now and then, or at once with `now`. Signal listeners run only when it has one. */
export async function breathe(now = false): Promise<void> {
  if (!now && !isOutOfBreath()) return;
  await takeTurn();
  due = performance.now() + INTERVAL_MS;
}
