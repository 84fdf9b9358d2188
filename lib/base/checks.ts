// Checks what public functions are given, since `deno run` checks no types.

function refuse(name: string, wanted: string, value: unknown): never {
  const shown = typeof value === "string" ? JSON.stringify(value) : String(value);
  throw new RangeError(`\`${name}\` is ${wanted}, not ${shown}`);
}

/** The options are an object, and none of its `switches` is a string such as "false", which would count as true. */
export function checkOptions<T extends object>(options: T, switches: (keyof T & string)[] = []): void {
  if (typeof options !== "object" || options === null) {
    throw new TypeError(
      `The options are an object, not ${options === null ? "null" : `a ${typeof options}`}`,
    );
  }
  for (const name of switches) {
    if (typeof options[name] === "string") refuse(name, "true or false", options[name]);
  }
}

/** An option that is not given passes. */
export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (value === undefined || choices.includes(value)) return;
  refuse(name, `one of ${choices.map((choice) => JSON.stringify(choice)).join(", ")}`, value);
}

/** An option that is not given passes. With `most` as Infinity, so does that. */
export function checkInteger(name: string, value: number | undefined, least: number, most?: number): void {
  if (value === undefined || (value === Infinity && most === Infinity)) return;
  if (Number.isInteger(value) && value >= least && value <= (most ?? Infinity)) return;
  refuse(name, `a whole number from ${least}${most && most < Infinity ? ` to ${most}` : " on"}`, value);
}

export function checkByte(value: number): void {
  if ((value & 0xff) !== value) throw new RangeError(`${value} is not a byte`);
}

export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal === undefined || typeof signal?.throwIfAborted === "function") return;
  throw new TypeError("`signal` is an AbortSignal, such as a controller's `signal`");
}
