// Numbers and dates as a config spells them, where their values would be others: rounded, or in another time zone.

function significantDigits(number: string): string {
  return number.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");
}

/** A number in its shortest form, so 1.10 is 1.1, unless that is another number or an integer's exponent. */
function numberText(written: string): string {
  const value = Number(written);
  const isExact = /^-?\d+$/.test(written)
    ? Number.isSafeInteger(value)
    : significantDigits(`${value}`) === significantDigits(written);
  return isExact ? `${value}` : written;
}

/** Parses JSON, with the text of each number in its place. */
export function parseJsonAsSpelled(text: string): unknown {
  return JSON.parse(
    text,
    (_, value, context?: { source: string }) =>
      typeof value === "number" ? numberText(context!.source) : value,
  );
}

const TOML_TOKEN = new RegExp(
  [
    String.raw`"""(?:\\[^]|[^\\])*?"""(?!")|'''[^]*?'''(?!')`,
    String.raw`"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*`,
    // A key, which may be a number too.
    String.raw`[\w.-]+[ \t]*=`,
    String.raw`(?<day>\d{4}-\d\d-\d\d)[ \dTZ.:+-]*`,
    String.raw`(?<bare>[\w.:+-]+)`,
  ].join("|"),
  "g",
);

/** `_`, `+` and a base such as `0x` are only ways to write a number. */
function plainNumber(text: string): string {
  const digits = text.replace(/^\+|_/g, "");
  return /^0[box]/i.test(digits) ? `${BigInt(digits)}` : numberText(digits);
}

/** Makes a string of each number of valid TOML, and of each date its day. The parser has no way to give those. */
export function quoteTomlValues(text: string): string {
  return text.replace(TOML_TOKEN, (token, day?: string, bare?: string) => {
    if (day) return `"${day}"`;
    return bare && /^[+-]?\d[^:]*$/.test(bare) ? `"${plainNumber(bare)}"` : token;
  });
}
