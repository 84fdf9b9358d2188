// Fills lines with the program's own prose.

/** Breaks the program's own prose into lines of at most `width` characters. */
export function fill(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const fits = lines.length > 0 && lines.at(-1)!.length + 1 + word.length <= width;
    if (fits) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}
