// Lets the event loop run during synchronous work.

const INTERVAL_MS = 100;
let due = performance.now() + INTERVAL_MS;

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Whether a synchronous loop has run long enough to owe the event loop a turn. */
export function isOutOfBreath(): boolean {
  return performance.now() >= due;
}

/** Gives the event loop a turn now and then, or at once with `now`. Signal listeners run only when it has one. */
export async function breathe(now = false): Promise<void> {
  if (!now && !isOutOfBreath()) return;
  await sleep(0);
  due = performance.now() + INTERVAL_MS;
}
