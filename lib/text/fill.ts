// Fills lines with the program's own prose.

/** Breaks the program's own prose into lines of at most `width` characters. */
export function fill(text: string, width: number): string[] {
  const lines: string[] = [];
  // A word that is longer than a line, such as a path, is broken.
  const upToWidth = new RegExp(`[^]{1,${Math.max(1, width)}}`, "gu");
  for (const word of text.split(" ").flatMap((whole) => whole.match(upToWidth) ?? [""])) {
    const fits = lines.length > 0 && lines.at(-1)!.length + 1 + word.length <= width;
    if (fits) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** At most `width` characters, with the middle left out. */
export function shortened(text: string, width: number): string {
  if (text.length <= width) return text;
  const tail = Math.max(0, Math.floor((width - 1) / 3));
  return `${text.slice(0, Math.max(0, width - 1 - tail))}…${text.slice(text.length - tail)}`.toWellFormed();
}
