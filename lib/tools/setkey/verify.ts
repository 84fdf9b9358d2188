// Checks that an edited config reads back as it should: by a real parser, or else by the dialect's own scanner.
import { entriesOf, type Entry, type Parsed } from "./dialect.ts";
import { numberOf } from "./dialects/numbers.ts";
import type { Lookup } from "./lookup.ts";

function misread({ dialect }: Lookup, key: string | undefined): RangeError {
  return new RangeError(
    `as ${dialect.name}, '${key}' would not read back as it should, so nothing is changed`,
  );
}

export function checkEntries(
  lookup: Lookup,
  expected: IteratorObject<Entry, undefined>,
  result: string,
): void {
  const hasKey = (entry: Entry) => entry.key !== undefined;
  const actual = entriesOf(lookup.dialect, result).filter(hasKey);
  for (const entry of expected.filter(hasKey)) {
    const other = actual.next().value;
    const isSame = other && other.key === entry.key && other.value === entry.value &&
      lookup.isIn(other, entry.section);
    if (!isSame) throw misread(lookup, entry.key);
  }
  const extra = actual.next().value;
  if (extra) throw misread(lookup, extra.key);
}

/** Whether a value is that of `path`, or a part of it. */
export function isUnder(parsed: Parsed, path: string[]): boolean {
  return path.every((key, index) => parsed.path[index] === key);
}

function hasValue({ kind, value }: Parsed, wanted: string): boolean {
  return kind !== "collection" &&
    (value === wanted || (kind === "literal" && numberOf(value) === numberOf(wanted)));
}

/** The first value of either list that the other lacks. Their order does not count. */
function firstDifference(some: Parsed[], others: Parsed[]): Parsed | undefined {
  const [ours, theirs] = [some, others].map((list) => new Map(list.map((it) => [JSON.stringify(it), it])));
  const [different] = new Set(ours.keys()).symmetricDifference(theirs);
  return ours.get(different) ?? theirs.get(different);
}

/** The result parses, the key has the value or is gone, and all else is equal. */
export function checkParsed(lookup: Lookup, section: string, before: Parsed[], result: string): void {
  const { dialect, request: { key, value, match } } = lookup;
  let after: Parsed[];
  try {
    after = dialect.parser!.valuesOf(result);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new RangeError(
      `the result would not be valid ${dialect.name} (${error.message}), so nothing is changed`,
    );
  }
  const path = dialect.parser!.pathOf(section, key);
  const isOther = (parsed: Parsed) => !isUnder(parsed, path);
  const changed = firstDifference(before.filter(isOther), after.filter(isOther));
  if (changed) throw misread(lookup, changed.path.join("."));
  // The entries that --match leaves out keep their values, and one of them may be the one that counts.
  if (match !== undefined) return;
  const targets = after.filter((parsed) => !isOther(parsed));
  const isRight = value === undefined
    ? targets.length === 0
    : targets.length > 0 && targets.every((parsed) => hasValue(parsed, value));
  if (!isRight) throw misread(lookup, key);
}
