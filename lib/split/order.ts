// The order of parts that come without a manifest, and what their names tell of a lost part or a stranger.
import { nameOf } from "../os/paths.ts";

export interface PartOrder {
  ordered: string[];
  /** Each sign of a lost part, or of a file that is none. */
  gaps: string[];
  /** What the names leave open, to follow "it cannot tell". */
  doubt: string;
}

/** Names as what they all start with, what stands between, and what they all end with. */
interface Series {
  head: string;
  counters: string[];
  tail: string;
}

const LETTERS = 26;
/** The number in a name that `split --parts` gives by default, which shows a part even where it has no neighbour. */
const DEFAULT_NUMBER = /_part(\d+)(\.|$)/;

/** Sorts with each run of digits as a number, so that 2 comes before 10. */
function inNaturalOrder(paths: string[]): string[] {
  return paths.map((path) => ({ path, key: path.replace(/\d+/g, (digits) => digits.padStart(30, "0")) }))
    .sort((a, b) => a.key < b.key ? -1 : a.key > b.key ? 1 : 0).map(({ path }) => path);
}

/** Finds the shortest stretch in which the names differ, since a prefix may end as a counter does. */
function seriesOf(names: string[]): Series {
  const [first] = names;
  let start = 0;
  while (start < first.length && names.every((name) => name[start] === first[start])) start++;
  let tail = 0;
  while (names.every((name) => start + tail < name.length && name.at(-1 - tail) === first.at(-1 - tail))) {
    tail++;
  }
  const stretches = () => names.map((name) => name.slice(start, name.length - tail));
  // Digits that follow a number belong to it: 10 and 20 are no neighbours, and neither are 1 and 11.
  if (!stretches().every((stretch) => /^[a-z]+$/.test(stretch))) {
    while (tail > 0 && /\d/.test(first.at(-tail)!)) tail--;
    if (stretches().includes("") && /\d/.test(first[start - 1] ?? "")) start--;
  }
  return {
    head: first.slice(0, start),
    counters: firstNumbers(stretches()),
    tail: first.slice(first.length - tail),
  };
}

/** A template may have {n} more than once. */
function firstNumbers(stretches: string[]): string[] {
  const shapes = new Set(stretches.map((stretch) => stretch.replace(/\d+/g, "0")));
  const [shape] = shapes;
  return shapes.size === 1 && /^0.*0$/s.test(shape) ? stretches.map((it) => /^\d+/.exec(it)![0]) : stretches;
}

function radixOf(counters: string[]): number | undefined {
  const all = (pattern: RegExp) => counters.every((counter) => pattern.test(counter));
  if (all(/^\d+$/)) return 10;
  // Letters are a counter only where they have one length, or have grown as GNU's do.
  const lengths = new Set(counters.filter((counter) => counter[0] !== "z").map(({ length }) => length));
  if (all(/^[a-z]+$/) && lengths.size <= 1) return LETTERS;
  return all(/^[\da-f]+$/) ? 16 : undefined;
}

function valueOf(counter: string, radix: number): bigint {
  const digitOf = (character: string) => parseInt(character, 36) - (radix === LETTERS ? 10 : 0);
  return [...counter].reduce((sum, character) => sum * BigInt(radix) + BigInt(digitOf(character)), 0n);
}

/** GNU's suffixes grow from `yz` to `zaaa`, and from `89` to `9000`. */
function hasGrown(previous: string, counter: string): boolean {
  return counter.length === previous.length + 2 &&
    /^(z*yz+ z+a+|9*89+ 9+0+|f*ef+ f+0+)$/.test(`${previous} ${counter}`);
}

/** Whether the lowest counter is the one that split begins with, or undefined where it may be either. */
function isStart(head: string, counter: string, radix: number): boolean | undefined {
  const start = head + counter;
  if (radix === LETTERS) return /^a+$/.test(counter) && (start.endsWith("aa") || undefined);
  if (/_part0*1$|(?<!\d)0+$/.test(start)) return true;
  // A template counts from 1, and -d from 0, also after a prefix that ends in a digit.
  return /(?<!\d)0*1$|00$/.test(start) ? undefined : false;
}

/** Two names whose counters follow each other. They are taken from the middle of all such pairs. */
function neighboursAmong(names: string[]): string[] | undefined {
  const sorted = names.toSorted((a, b) => a.length - b.length || (a < b ? -1 : 1));
  const pairs = sorted.slice(1).map((name, index) => [sorted[index], name]).filter((pair) => {
    const { counters } = seriesOf(pair);
    const radix = radixOf(counters);
    return radix && valueOf(counters[1], radix) - valueOf(counters[0], radix) === 1n;
  });
  return pairs[pairs.length >> 1];
}

/** For names that have no one counter. Where some of them count, the one that is least like those is no part. */
function withoutCounter(paths: string[], names: string[]): PartOrder {
  const ordered = inNaturalOrder(paths);
  const doubt = "whether a part is missing, or whether these files belong together";
  const model = neighboursAmong(names)?.[0] ?? names.find((name) => DEFAULT_NUMBER.test(name));
  if (model === undefined) return { ordered, gaps: [], doubt };
  if (names.length === 1) {
    const isLater = Number(DEFAULT_NUMBER.exec(model)![1]) > 1;
    return { ordered, gaps: isLater ? [`there is a gap before ${paths[0]}`] : [], doubt };
  }
  const distances = names.map((name) => {
    const { head, tail } = seriesOf([model, name]);
    return name.length + model.length - 2 * (head.length + tail.length);
  });
  const stranger = paths[distances.indexOf(distances.reduce((a, b) => Math.max(a, b)))];
  return { ordered, gaps: [`${stranger} is not named like the part ${paths[names.indexOf(model)]}`], doubt };
}

/** Puts parts in order, by the numbers or letters in their names. */
export function orderParts(paths: string[]): PartOrder {
  // Parts may lie on several disks, or the folders may be what counts.
  const names = new Set(paths.map(nameOf)).size === paths.length ? paths.map(nameOf) : paths;
  const { head, counters, tail } = seriesOf(names);
  const radix = radixOf(counters);
  if (paths.length < 2 || !radix) return withoutCounter(paths, names);

  const parts = counters.map((counter, index) => ({
    counter,
    path: paths[index],
    value: valueOf(counter, radix),
  }))
    .sort((a, b) => Number(a.value - b.value));
  const [first, last] = [parts[0], parts.at(-1)!];
  const isFirst = isStart(head, first.counter, radix);
  const gaps = parts.flatMap(({ counter, path, value }, index) => {
    const previous = parts[index - 1];
    if (!previous) return isFirst === false ? [`there is a gap before ${path}`] : [];
    if (value === previous.value) return [`${previous.path} and ${path} have the same number`];
    const isNext = value === previous.value + 1n || hasGrown(previous.counter, counter);
    return isNext ? [] : [`there is a gap between ${previous.path} and ${path}`];
  });
  const doubts = [
    isFirst === undefined && `${first.path} is the first part`,
    // xaa and xba are neighbours only if that last a is an ending.
    radix === LETTERS && /^[a-z]/.test(tail) && "any are missing in between",
    `${last.path} is the last part`,
  ];
  const doubt = `whether ${doubts.filter(Boolean).join(", or whether ")}`;
  return { ordered: parts.map(({ path }) => path), gaps, doubt };
}
