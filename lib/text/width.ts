// Display width. The library behind it takes 30 ms to load, so only the tools that need it do.

/** Gives a function that tells how many columns a text takes on a terminal. Its tables take 30 ms to load. */
export async function loadTextWidth(): Promise<(text: string) => number> {
  const { default: stringWidth } = await import("string-width");
  return (text) => stringWidth(text);
}

const SOFT_HYPHEN = 0xad;
/** Line separators, what is unassigned, and the Hangul letters that join the one before them into a syllable. */
const TAKES_NO_COLUMN = /[\p{Zl}\p{Zp}\p{Cn}\u1160-\u11ff\ud7b0-\ud7ff]/u;

/** Gives the columns of one character by itself, as C's `wcwidth` does. */
export async function loadCodeWidth(): Promise<(code: number) => number> {
  const textWidth = await loadTextWidth();
  const known = new Map([[SOFT_HYPHEN, 1]]);
  return (code) => {
    if (!known.has(code)) {
      const character = String.fromCodePoint(code);
      known.set(code, TAKES_NO_COLUMN.test(character) ? 0 : textWidth(character));
    }
    return known.get(code)!;
  };
}
