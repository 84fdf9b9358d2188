// The order of parts that come without a manifest.

/** Compares names with each run of digits as a number, so that 2 comes before 10. */
function naturalOrder(a: string, b: string): number {
  const [keyA, keyB] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(30, "0")));
  return keyA < keyB ? -1 : keyA > keyB ? 1 : 0;
}

/** The stretch in which names differ, widened to whole numbers. */
function varyingParts(names: string[]): string[] {
  const [first] = names;
  let head = 0;
  while (head < first.length && names.every((name) => name[head] === first[head])) head++;
  let tail = 0;
  while (names.every((name) => head + tail < name.length && name.at(-1 - tail) === first.at(-1 - tail))) {
    tail++;
  }
  while (head > 0 && /\d/.test(first[head - 1])) head--;
  while (tail > 0 && /\d/.test(first.at(-tail)!)) tail--;
  return names.map((name) => name.slice(head, name.length - tail));
}

/** Puts parts in order, and describes each gap in their numbers or letters. */
export function orderParts(paths: string[]): { ordered: string[]; gaps: string[] } {
  const parts = varyingParts(paths).map((counter, index) => ({ counter, path: paths[index] }));
  const all = (pattern: RegExp) => parts.every(({ counter }) => pattern.test(counter));
  // Letters are a counter only where they have one length, or have grown as GNU's do.
  const hasLetters = all(/^[a-z]+$/) &&
    new Set(parts.filter(({ counter }) => counter[0] !== "z").map(({ counter }) => counter.length)).size <= 1;
  const radix = all(/^\d+$/) ? 10 : hasLetters ? 26 : all(/^[\da-f]+$/) ? 16 : undefined;
  const valueOf = (counter: string) =>
    radix !== 26
      ? parseInt(counter, radix)
      : [...counter].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 97, 0);
  if (paths.length < 2 || !radix) return { ordered: paths.toSorted(naturalOrder), gaps: [] };

  const counted = parts.map((part) => ({ ...part, value: valueOf(part.counter) })).sort((a, b) =>
    a.value - b.value
  );
  const gaps = counted.flatMap(({ counter, path, value }, index) => {
    const previous = counted[index - 1];
    if (!previous) return /^\d+$/.test(counter) && value > 1 ? [`there is a gap before ${path}`] : [];
    if (value === previous.value) return [`${previous.path} and ${path} have the same number`];
    // GNU's suffixes grow from `yz` to `zaaa`, and from `89` to `9000`.
    const grew = counter.length === previous.counter.length + 2 &&
      /^(z*yz+ z+a+|9*89+ 9+0+|f*ef+ f+0+)$/.test(`${previous.counter} ${counter}`);
    return value === previous.value + 1 || grew
      ? []
      : [`there is a gap between ${previous.path} and ${path}`];
  });
  return { ordered: counted.map(({ path }) => path), gaps };
}
