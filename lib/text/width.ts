// Display width. The library behind it takes 30 ms to load, so only the tools that need it do.

/** Tabs, and the usual letters and signs of Latin, Greek and Cyrillic. */
const NARROW = /^[\t -~\xa0-\xac\xae-\u02af\u0370-\u0482\u048a-\u052f\u1e00-\u1eff\u2010-\u2027€]*$/;

/** The columns of a text in which each character takes one, or undefined. A tab takes none. */
export function narrowWidth(text: string): number | undefined {
  return NARROW.test(text) ? text.replaceAll("\t", "").length : undefined;
}

/** Gives the columns that a text takes on a terminal. */
export async function loadTextWidth(): Promise<(text: string) => number> {
  const { default: stringWidth } = await import("string-width");
  return (text) => narrowWidth(text) ?? stringWidth(text);
}

/** Gives the columns of one character by itself, as C's `wcwidth` does. */
export async function loadCodeWidth(): Promise<(code: number) => number> {
  const textWidth = await loadTextWidth();
  const known = new Map<number, number>();
  return (code) => {
    if (!known.has(code)) known.set(code, textWidth(String.fromCodePoint(code)));
    return known.get(code)!;
  };
}
