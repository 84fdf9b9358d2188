// Display width. The library behind it takes 30 ms to load, so only the tools that need it do.

/** Gives a function that tells how many columns a text takes on a terminal. Its tables take 30 ms to load. */
export async function loadTextWidth(): Promise<(text: string) => number> {
  const { default: stringWidth } = await import("string-width");
  return (text) => stringWidth(text);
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
