// Numbers and dates as a config spells them. Their values would make 1.1 of 1.10, and round long numbers.

/** Parses JSON, with the text of each number in its place. */
export function parseJsonAsSpelled(text: string): unknown {
  return JSON.parse(
    text,
    (_, value, context?: { source: string }) => typeof value === "number" ? context!.source : value,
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
  return /^0[box]/i.test(digits) ? `${BigInt(digits)}` : digits;
}

/** Makes a string of each number of valid TOML, and of each date its day. The parser has no way to give those. */
export function quoteTomlValues(text: string): string {
  return text.replace(TOML_TOKEN, (token, day?: string, bare?: string) => {
    if (day) return `"${day}"`;
    return bare && /^[+-]?(\d|inf$|nan$)/.test(bare) ? `"${plainNumber(bare)}"` : token;
  });
}
