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

function loosely(name: string): string {
  return name.replace(/[-_]/g, "").toLowerCase();
}

/**
 * For a function that passes over options which it does not know. It refuses those that are surely meant to have an
 * effect: a `known` one in another case, and one of a sister function's, which `foreign` lists.
 */
export function checkNames(options: object, known: readonly string[], foreign: readonly string[] = []): void {
  for (const name in options) {
    if (known.includes(name)) continue;
    const value = options[name as keyof object];
    if (value === undefined) continue;
    const meant = known.find((other) => loosely(other) === loosely(name));
    if (meant) throw new TypeError(`There is no option \`${name}\`; did you mean \`${meant}\`?`);
    if (value !== false && foreign.some((other) => loosely(other) === loosely(name))) {
      throw new TypeError(`The option \`${name}\` has no effect here; there are ${known.join(", ")}`);
    }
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
