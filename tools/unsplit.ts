/**
 * Joins the parts that split made, and checks them on the way.
 *
 * ```sh
 * deno run -RW tools/unsplit.ts fixtures/formats/split-1/orders.json -o orders.csv
 * ```
 *
 * @module
 */
import {
  EncodingError,
  LineTooLongError,
  ParseError,
  readLinesSync,
  type WriterSync,
} from "@byteline/byteline";
import {
  defineTool,
  fail,
  openInput,
  type Options,
  OutputFile,
  run,
  stdout,
  type Tool,
  UsageError,
  warn,
} from "@byteline/byteline/cli";
import { checkParts, joinParts, type Manifest, readManifest } from "@byteline/byteline/split";

const definition = defineTool({
  name: "unsplit",
  summary: "Join the parts of a file.",
  usage: ["[OPTIONS] MANIFEST -o OUT", "[OPTIONS] PART... -o OUT", "--check MANIFEST"],
  operands: { required: ["MANIFEST or PART"], optional: Infinity },
  firstFile: () => 0,
  details: [
    "With a manifest, it restores the original byte for byte. If a part is missing or damaged, it names " +
    "that part and writes nothing. A manifest is also used if it is listed among its parts. Parts that " +
    "were made by key or by --ratio can be checked but not joined, since their order is lost.",
    "Without a manifest, it joins the parts in the order of the numbers or letters in their names. It " +
    "refuses to if there is a gap in that order, or if one file is named differently from the others. It " +
    "warns about what it cannot check, such as whether the last part is missing. If any part is a pipe, " +
    "the parts are joined in the order given.",
  ],
  options: {
    output: { short: "o", value: "OUT", group: "action", help: "the file to write; - is stdout" },
    check: { group: "action", help: "only verify" },
    allowGaps: { help: "join parts even where their names have a gap, or do not match" },
    force: { help: "replace files that exist" },
  },
  examples: [
    ["Verify the parts", "bl-unsplit --check fixtures/formats/split-1/orders.json"],
    ["Rebuild the original", "bl-unsplit fixtures/formats/split-1/orders.json -o rebuilt.csv"],
  ],
  writes: ({ output }) => [output],
  permissions: ["read", "write", "ffi"],
});

type Flags = Options<typeof definition>;

const FOLDER = Deno.build.os === "windows" ? /^.*[/\\:]/s : /^.*\//s;
const nameOf = (path: string): string => path.replace(FOLDER, "");
const isStdin = (path: string): boolean => path === "-" || path === "/dev/stdin";
const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Looks at a file ahead of joining it, which will report what the system or the reader has against it. */
function lookAhead<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    const isOfFile = error instanceof LineTooLongError || error instanceof EncodingError ||
      error instanceof Deno.errors.NotCapable || /\(os error \d+\)/.test(`${error}`);
    if (!isOfFile) throw error;
  }
}

function isStream(path: string): boolean {
  const stat = isStdin(path) ? undefined : lookAhead(() => Deno.statSync(path));
  return isStdin(path) || (!!stat && !stat.isFile && !stat.isDirectory);
}

/** The first bytes of a regular file, as text. */
function headOf(path: string, length: number): string {
  using input = openInput(path);
  const head = new Uint8Array(length);
  return String.fromCharCode(...head.subarray(0, input.readSync(head) ?? 0));
}

/** Has `write` fill the output, which may be none of the inputs. */
async function writeOutput(
  { output, force }: Flags,
  inputs: string[],
  write: (target: WriterSync) => Promise<void>,
): Promise<void> {
  if (output === undefined) return write({ writeSync: (bytes) => bytes.length });
  if (output === "-") {
    inputs.forEach((name) => stdout.refuseIfSame(name));
    return write(stdout);
  }
  using file = new OutputFile(output, { force, inputs });
  await write(file);
  await file.commit();
}

// With a manifest

function partsOf({ parts, folder }: Manifest): string[] {
  return parts.map(({ name }) => folder + name);
}

/** The parts of a source that was decompressed add up to its content, which does not start as gzip or zstd does. */
function belies(name: string, head: Uint8Array): boolean {
  return /\.t?(gz|zst)$/i.test(name) && !/^(1f8b|28b5|5.2a)/.test(head.subarray(0, 2).toHex());
}

async function fromManifest(path: string, options: Flags): Promise<void> {
  const { output } = options;
  using input = openInput(path);
  const manifest = await readManifest(input);
  try {
    if (output === undefined) {
      await checkParts(manifest);
      return stdout.write(`${plural(manifest.parts.length, "part")}: intact\n`);
    }
    const tempDir = output === "-" ? undefined : FOLDER.exec(output)?.[0] ?? ".";
    await writeOutput(options, [path, ...partsOf(manifest)], async (target) => {
      let isFirst = true;
      for await (const chunk of joinParts(manifest, { tempDir })) {
        if (isFirst && belies(output, chunk)) {
          warn(`warning: ${output} is not compressed, whatever its name says`);
        }
        isFirst = false;
        target.writeSync(chunk);
      }
    });
  } catch (error) {
    fail(error, input.label);
  }
}

/** Parts may be JSON too, and large, so only a file that starts like this is read whole. */
const MANIFEST_START = /^\s*\{\s*"version"\s*:\s*\d+\s*,\s*"source"\s*:\s*\{\s*"name"/;

function realPath(path: string): string {
  return lookAhead(() => Deno.realPathSync(path)) ?? path;
}

/** The first of these files that is the manifest of any other, as in `unsplit parts/*`, and those that it does not list. */
async function findManifest(paths: string[]): Promise<{ path: string; strangers: string[] } | undefined> {
  for (const path of paths) {
    if (!MANIFEST_START.test(headOf(path, 128))) continue;
    // It may be the first part of a manifest that was itself split.
    const manifest = await readManifest(path).catch((error) =>
      error instanceof ParseError ? undefined : Promise.reject(error)
    );
    const listed = new Set(manifest && partsOf(manifest).map(realPath));
    const others = paths.filter((other) => other !== path);
    const strangers = others.filter((other) => !listed.has(realPath(other)));
    if (strangers.length < others.length) return { path, strangers };
  }
}

// Without one: the order of the parts, and what their names tell of a lost part or a stranger

interface PartOrder {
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

/** Only regular files are looked at, since a pipe cannot be read twice. */
function shareFirstLine(paths: string[]): boolean {
  const lines = new Set<string | undefined>();
  for (const path of paths) {
    const isAlike = lookAhead(() => {
      if (isStdin(path) || !Deno.statSync(path).isFile) return false;
      using first = readLinesSync(path, { decompress: true, maxLineBytes: 2 ** 20, loneCr: "beforeLf" });
      return lines.add(first.next().value).size === 1;
    });
    if (!isAlike) return false;
  }
  return paths.length > 1 && [...lines].some((line) => line?.trim());
}

/** Gives whether to go on. */
function acceptsGaps(gaps: string[], { allowGaps }: Flags): boolean {
  for (const gap of gaps) {
    if (allowGaps) warn(`warning: ${gap}`);
    else fail(`${gap}; --allow-gaps joins them anyway`);
  }
  return !Deno.exitCode;
}

function join(paths: string[], options: Flags): Promise<void> {
  return writeOutput(options, paths, async (target) => {
    const buffer = new Uint8Array(256 * 1024);
    for (const path of paths) {
      using input = openInput(path);
      for (let count = await input.read(buffer); count !== null; count = await input.read(buffer)) {
        target.writeSync(buffer.subarray(0, count));
      }
    }
  });
}

async function fromParts(paths: string[], options: Flags): Promise<void> {
  const { ordered, gaps, doubt } = orderParts(paths);
  if (!acceptsGaps(gaps, options)) return;
  if (shareFirstLine(ordered)) {
    warn(
      "warning: every part starts with the same line; if that is a header, it is repeated in the result, which a manifest from split prevents",
    );
  }
  await join(ordered, options);
  if (options.check) {
    stdout.write(
      `${plural(paths.length, "part")}: ${gaps.length > 0 ? plural(gaps.length, "gap") : "no gaps"}\n`,
    );
  }
  warn(`without a manifest it cannot tell ${doubt}`);
}

/** The name of a pipe says nothing of its place: those of `<(a) <(b)` even count down. */
async function fromStreams(paths: string[], options: Flags): Promise<void> {
  if (options.check) throw new Error("it cannot tell whether a part is missing among pipes or devices");
  await join(paths, options);
}

async function main(options: Flags, operands: string[]): Promise<void> {
  if (options.output === undefined && !options.check) throw new UsageError("missing -o OUT or --check");
  const [first] = operands;
  if (
    operands.length === 1 && (first.endsWith(".json") || isStream(first) || headOf(first, 4).includes("{"))
  ) {
    return fromManifest(first, options);
  }
  if (operands.some(isStream)) return fromStreams(operands, options);
  const found = await findManifest(operands);
  if (!found) return fromParts(operands, options);
  for (const path of found.strangers) {
    fail(`${path} is not a part of ${found.path}; give the manifest alone to leave it out`);
  }
  if (!Deno.exitCode) await fromManifest(found.path, options);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
