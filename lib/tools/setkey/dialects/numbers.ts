// Which values may stand without quotes in a format that has numbers.

const LARGEST_INTEGER = 2n ** 63n - 1n;
/** The digits that a double keeps for certain. */
const EXACT_DIGITS = 15;

function notationOf(number: string): string | undefined {
  return /^0[xob]|_/.exec(number)?.[0];
}

/** Whether a number loses nothing when it is read as one, as the version 3.10 and the postcode 01234 do. */
export function isExactNumber(value: string, old: string): boolean {
  if (/^(?:0|-?[1-9]\d*)$/.test(value)) return BigInt(value.replace("-", "")) <= LARGEST_INTEGER;
  if (/^-?(?:0|[1-9]\d*)\.(?:0|\d*[1-9])$/.test(value)) {
    return String(Number(value)) === value || value.replace(/^[-0.]+|\./g, "").length <= EXACT_DIGITS;
  }
  if (/^-?[1-9](?:\.\d+)?e[+-]\d\d?$/.test(value)) return true;
  // Such as 0xff, or 10_000, in place of its like.
  return notationOf(value) !== undefined && notationOf(value) === notationOf(old) && !isNaN(numberOf(value));
}

export function numberOf(spelling: string): number {
  return Number(spelling.replaceAll("_", ""));
}

export function quotedNumberNote(value: string, number: unknown): string {
  return `'${value}' is written in quotes, since as a number it would read back as ${number}`;
}
