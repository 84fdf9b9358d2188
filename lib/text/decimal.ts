// Decimal numbers that are never rounded unasked, as a double would round them.

/** Its value is `digits` times ten to the `exponent`. */
export interface Decimal {
  digits: bigint;
  exponent: number;
}

export function parseDecimal(text: string): Decimal {
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(text);
  if (!match) throw new RangeError(`'${text}' is not a number`);
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  return { digits: BigInt(sign + whole + fraction), exponent: Number(exponent) - fraction.length };
}

export function magnitude(number: bigint): bigint {
  return number < 0n ? -number : number;
}

/** How many units of ten to the `exponent` it is. A half goes to the even neighbour. */
export function inUnits({ digits, exponent: own }: Decimal, exponent: number): bigint {
  if (own >= exponent) return digits * 10n ** BigInt(own - exponent);
  const unit = 10n ** BigInt(exponent - own);
  const [units, twiceRest] = [magnitude(digits) / unit, magnitude(digits) % unit * 2n];
  const rounded = twiceRest > unit || (twiceRest === unit && units % 2n === 1n) ? units + 1n : units;
  return digits < 0n ? -rounded : rounded;
}

/** As printf's `%.2f`. */
export function fixed(number: Decimal, places: number): string {
  const digits = `${magnitude(inUnits(number, -places))}`.padStart(places + 1, "0");
  const point = digits.length - places;
  return `${number.digits < 0n ? "-" : ""}${digits.slice(0, point)}${places > 0 ? "." : ""}${
    digits.slice(point)
  }`;
}

/** As printf's `%.2e`. */
export function scientific(number: Decimal, places: number): string {
  let power = number.digits === 0n ? 0 : `${magnitude(number.digits)}`.length - 1 + number.exponent;
  // 9.99 is rounded to 1.0 of the next power.
  if (magnitude(inUnits(number, power - places)) === 10n ** BigInt(places + 1)) power++;
  const mantissa = fixed({ ...number, exponent: number.exponent - power }, places);
  return `${mantissa}e${power < 0 ? "-" : "+"}${`${Math.abs(power)}`.padStart(2, "0")}`;
}
