// A folder as the subject: the user's, or a generated one.
import { shuffle, sum } from "simple-statistics";
import { KIB, MIB } from "../base/bytes.ts";
import { onFile } from "../base/errors.ts";
import { firstDifference } from "../copy/verify.ts";
import { type Footprint, outcomeOf } from "../copy/outcome.ts";
import { permittedBits } from "../copy/trials.ts";
import { statIfExists } from "../os/file_identity.ts";
import { type FileKind, files } from "../os/files.ts";
import { folderOf, isWindows } from "../os/paths.ts";
import { setMode } from "../write/access.ts";
import { writeContent } from "./file_subject.ts";
import { amountOf, FILE_AMOUNT } from "./results.ts";
import { type Portion, rangesUntil, type Scrutiny, type Subject } from "./subject.ts";

interface Node {
  /** From the top, starting with a slash. */
  path: string;
  kind: FileKind;
  mode: number;
  size: number;
  /** What a symlink holds. */
  content?: string;
}

/** A folder to generate, with its size in all where that is not to follow from the number of files. */
interface Invention {
  files: number;
  size?: number;
}

/** How many files of a run that is not checked in full have their bytes compared. */
const SAMPLED_FILES = 32;
/** A sample takes at most this many files of one folder together. */
const NEIGHBOURS = 32;
/** A part's files are cut to this share of it, so that it has several even where they are huge. */
const LARGEST_SHARE = 1 / 8;

function* nodesUnder(top: string, folder = ""): Generator<Node> {
  const system = files("read");
  for (const { name, kind } of onFile(top + folder, () => system.list(top + folder))) {
    const path = `${folder}/${name}`;
    if (name.startsWith(".copybench-")) continue;
    const { mode, size } = onFile(top + path, () => system.lstat(top + path));
    const content = kind === "symlink" ? system.readLink(top + path) : undefined;
    yield { path, kind, mode: (mode ?? 0o666) & 0o777, size: kind === "file" ? size : 0, content };
    if (kind === "folder") yield* nodesUnder(top, path);
  }
}

/** Sizes spread as in a tree of packages: half are under 3 KiB, and a few large ones hold most of the bytes. */
function inventedNodes({ files: count, size: total }: Invention): Node[] {
  const nodes: Node[] = [];
  let folder = "";
  for (let index = 0; index < count; index++) {
    if (index % 12 === 0) {
      const parent = `/package${Math.floor(index / 240)}`;
      folder = `${parent}/part${index / 12}`;
      for (const path of index % 240 === 0 ? [parent, folder] : [folder]) {
        nodes.push({ path, kind: "folder", mode: 0o755, size: 0 });
      }
    }
    // Log-normal, from two sequences that fill the unit square evenly, so that each run gets the same tree.
    const [u, v] = [0.7548776662, 0.5698402910].map((step) => (0.5 + step * (index + 1)) % 1);
    const normal = Math.sqrt(-2 * Math.log(u)) * Math.cos(2 * Math.PI * v);
    const size = Math.min(8 * MIB, Math.round(3 * KIB * Math.exp(1.9 * normal)));
    const isSymlink = index % 200 === 199 && !isWindows();
    const path = `${folder}/file${index}`;
    nodes.push(
      isSymlink
        ? { path, kind: "symlink", mode: 0o777, size: 0, content: `file${index - 1}` }
        : { path, kind: "file", mode: index % 50 ? 0o644 : 0o755, size },
    );
  }
  return total === undefined ? nodes : scaledTo(total, nodes);
}

function scaledTo(total: number, nodes: Node[]): Node[] {
  const factor = total / sum(nodes.map(({ size }) => size));
  let passed = 0;
  return nodes.map((node) => {
    const start = Math.round(passed * factor);
    passed += node.size;
    return { ...node, size: Math.round(passed * factor) - start };
  });
}

/** The same sequence in each process, so that a later benchmark takes the same sample. */
function steadyRandom(): () => number {
  let state = 1;
  return () => (state = state * 48271 % 2147483647) / 2147483647;
}

export class TreeSubject implements Subject {
  readonly whole: Subject["whole"];
  readonly firstAmount = 2 * FILE_AMOUNT;
  readonly fairAmount = 200 * FILE_AMOUNT;
  readonly originals: Subject["originals"];
  readonly #top?: string;
  readonly #nodes: Node[];
  /** The files and symlinks, by folders in random order, so that any first ones are a fair sample. */
  readonly #leaves: Node[];
  readonly #portions = new Map<number, Node[]>();
  #permitted?: number;

  constructor(source: string | Invention) {
    this.#top = typeof source === "string" ? source : undefined;
    const all = typeof source === "string" ? [...nodesUnder(source)] : inventedNodes(source);
    // The benchmark has to remove each copy, and no candidate can copy a FIFO.
    const isFit = ({ kind, mode }: Node) =>
      kind !== "other" && (kind !== "folder" || (mode & 0o700) === 0o700);
    this.#nodes = all.filter(({ kind }) => kind !== "other").sort((a, b) => a.path < b.path ? -1 : 1).map((
      node,
    ) => isFit(node) ? node : { ...node, mode: node.mode | 0o700 });
    const leaves = this.#nodes.filter(({ kind }) => kind !== "folder");
    const neighbours = Map.groupBy(
      leaves,
      ({ path }, index) => `${folderOf(path)} ${Math.floor(index / NEIGHBOURS)}`,
    );
    this.#leaves = shuffle([...neighbours.values()], steadyRandom()).flat();
    const counts = { files: leaves.length, bytes: sum(leaves.map(({ size }) => size)) };
    this.whole = {
      path: this.#top,
      isUnfit: !all.every(isFit),
      hasOddNames: all.some(({ path }) => !path.isWellFormed()),
      amount: amountOf(counts),
      ...counts,
    };
    this.originals = this.#leaves.filter(({ kind }) => kind === "file" && this.#top !== undefined)
      .map(({ path, size }) => ({ path: this.#top + path, size }));
  }

  async make(amount: number, top: string): Promise<{ bytes: number; files: number }> {
    const system = files();
    const buffer = new Uint8Array(256 * KIB);
    const permitted = permittedBits(top);
    const made = { bytes: 0, files: 0 };
    system.makeFolder(top, 0o755);
    for (const { path, kind, mode, size, content } of this.#nodesOf(amount)) {
      if (kind === "symlink") system.symlink(content!, top + path, (this.#top ?? top) + path);
      else if (kind === "folder") system.makeFolder(top + path, mode);
      else {
        using target = system.create(top + path, mode);
        using source = this.#top === undefined
          ? undefined
          : onFile(this.#top + path, () => system.open(this.#top + path));
        made.bytes += await writeContent(source, target, size, buffer);
        target.close();
      }
      if (kind !== "folder") made.files++;
      if (kind !== "symlink" && (mode & ~permitted) !== 0) setMode(top + path, mode);
    }
    return made;
  }

  stampOf(portion: Portion): string {
    const last = this.filesOf(portion).at(-1) ?? "";
    return [portion.path, portion.path + last].map((path) => statIfExists(path, files("read").lstat)?.size)
      .join();
  }

  filesOf({ amount }: Portion): string[] {
    return this.#nodesOf(amount).filter(({ kind }) => kind === "file").map(({ path }) => path);
  }

  async check(portion: Portion, target: string, { isThorough, withinMs }: Scrutiny): Promise<Footprint> {
    const expected = new Map(this.#nodesOf(portion.amount).map((node) => [node.path, node]));
    const permitted = this.#permitted ??= permittedBits(`${target}.umask`);
    if (!statIfExists(target)) throw new Error("made no copy");
    for (const { path, kind, mode, size, content } of nodesUnder(target)) {
      const node = expected.get(path);
      if (!node) throw new Error(`made ${path.slice(1)}, which the source lacks`);
      expected.delete(path);
      if (kind !== node.kind || size !== node.size || content !== node.content) {
        throw new Error(`${path.slice(1)} differs in kind, size or target`);
      }
      if (kind !== "symlink" && !isWindows() && mode !== node.mode && mode !== (node.mode & permitted)) {
        throw new Error(`${path.slice(1)} has mode ${mode.toString(8)}, not ${node.mode.toString(8)}`);
      }
    }
    for (const path of expected.keys()) throw new Error(`${path.slice(1)} is missing`);
    const all = this.filesOf(portion);
    const footprints: Footprint[] = [];
    const end = performance.now() + withinMs;
    for (const path of shuffle(all).slice(0, isThorough ? undefined : SAMPLED_FILES)) {
      if (footprints.length > 0 && performance.now() > end) break;
      const offset = await firstDifference(
        portion.path + path,
        target + path,
        isThorough ? rangesUntil(end, files("read").stat(portion.path + path).size) : [[0, MIB]],
      );
      if (offset !== undefined) throw new Error(`${path.slice(1)} differs at byte ${offset}`);
      footprints.push(outcomeOf(portion.path + path, target + path));
    }
    const outcome = (["link", "clone"] as const).find((it) =>
      footprints.some((footprint) => footprint.outcome === it)
    );
    const diskBytes = footprints.reduce((sum, footprint) => sum + (footprint.diskBytes ?? 0), 0);
    return {
      outcome: outcome ?? "copy",
      diskBytes: footprints.length === all.length ? diskBytes : null,
      isUnsure: footprints.some(({ isUnsure }) => isUnsure),
    };
  }

  /** The first leaves with the folders that they need, each folder before what it holds. */
  #nodesOf(amount: number): Node[] {
    if (amount === this.whole.amount) return this.#nodes;
    if (!this.#portions.has(amount)) {
      const largest = 2 ** Math.floor(Math.log2(amount * Math.max(LARGEST_SHARE, 1 / this.#leaves.length)));
      const wanted = new Set<string>();
      let left = amount;
      for (let { path, size } of this.#leaves) {
        if (left <= 0) break;
        left -= amountOf({ files: 1, bytes: Math.min(size, largest) });
        for (; path !== ""; path = path.slice(0, path.lastIndexOf("/"))) wanted.add(path);
      }
      const nodes = this.#nodes.filter(({ path }) => wanted.has(path));
      this.#portions.set(amount, nodes.map((node) => ({ ...node, size: Math.min(node.size, largest) })));
    }
    return this.#portions.get(amount)!;
  }
}
