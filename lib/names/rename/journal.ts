// The record of a job: its steps, and how far it has come. docs/formats.md has the format.
import { utf8 } from "../../base/bytes.ts";
import { attempt, blame, isA, onFile, ParseError } from "../../base/errors.ts";
import { decodeLossless } from "../../base/lossless.ts";
import { syncIfOffered } from "../../os/checked_file.ts";
import { isMissing } from "../../os/error_codes.ts";
import { removeQuietly } from "../../os/file_identity.ts";
import { exactPath, folderOf, isAbsolute, nameOf } from "../../os/paths.ts";
import { readFull } from "../../read/sources/readers.ts";
import { isCount, parseVersionedJson } from "../../text/json.ts";
import { writeAll } from "../../write/buffered_writer.ts";
import { openLocked, takeLock } from "../../write/locked_file.ts";
import { reversed, type Step } from "./steps.ts";
import { realFolder } from "./tree.ts";

/** It is in a job's folder until the job is over: the journal itself, or a line that names it. */
export const MARKER = ".byteline-rename";

export type Direction = "forward" | "back";

const TURNS = { forward: utf8(">"), back: utf8("<") };
const TAKEN = utf8(".");
const START = '{"version":1,"rename":';

/** What a kill can leave of a journal or a marker, before any step was taken. */
export class CutShortError extends ParseError {}

/** A real path as seen from a real folder, so that a journal can move with its files. */
function relativeTo(folder: string, path: string): string {
  let up = "";
  for (; !path.startsWith(folder); up += "../") {
    folder = folderOf(folder.slice(0, -1));
    if (folder === "" || folder === "/") return path;
  }
  return up + path.slice(folder.length);
}

function seenFrom(folder: string, path: string): string {
  if (isAbsolute(path)) return path;
  return path.startsWith("../") ? seenFrom(folderOf(folder.slice(0, -1)), path.slice(3)) : folder + path;
}

export function realPathOf(path: string): string {
  return onFile(path, () => realFolder(folderOf(path))) + nameOf(path);
}

function parseStep(line: string, folder: string): Step {
  const fields: unknown = attempt(() => JSON.parse(line), isA(SyntaxError));
  const [action, ...paths] = Array.isArray(fields) && fields.every((it) => typeof it === "string")
    ? fields
    : [];
  const [first, second] = paths.map((path) => seenFrom(folder, path));
  if (action === "mkdir" && paths.length === 1) return { action, to: first };
  if ((action === "move" || action === "park") && [2, 3].includes(paths.length)) {
    return { action, from: first, to: second, stamp: paths[2] };
  }
  throw new ParseError(`not a step of a journal: ${line.slice(0, 80)}`);
}

/** Makes a file with this content, which is on the disk before it returns, and holds its lock. */
async function createLocked(path: string, text: string): Promise<Deno.FsFile> {
  using undo = new DisposableStack();
  const file = undo.use(Deno.openSync(exactPath(path), { read: true, write: true, createNew: true }));
  undo.defer(() => removeQuietly(path));
  await takeLock(file);
  writeAll(file, utf8(text));
  syncIfOffered(file);
  undo.move();
  return file;
}

/** An open journal. Its lock keeps a second run from taking the same steps. */
export class Journal implements Disposable {
  readonly path: string;
  /** The job's folder, where its marker is. */
  readonly folder: string;
  readonly steps: Step[];
  direction: Direction = "forward";
  /** How many of the steps are in effect. */
  done = 0;
  readonly #file: Deno.FsFile;

  constructor(path: string, file: Deno.FsFile, folder: string, steps: Step[]) {
    this.path = path;
    this.#file = file;
    this.folder = folder;
    this.steps = steps;
  }

  /** Fails with `AlreadyExists` where the real path is taken. */
  static async create(path: string, folder: string, steps: Step[]): Promise<Journal> {
    const from = folderOf(path);
    const head = { version: 1, rename: relativeTo(from, folder) || "./", steps: steps.length };
    const lines = steps.map((step) => {
      const paths = [step.from, step.to].map((it) => it && relativeTo(from, it));
      return JSON.stringify([step.action, ...paths, step.stamp].filter((field) => field !== undefined));
    });
    const file = await createLocked(path, `${JSON.stringify(head)}\n${lines.join("\n")}\n`);
    return new Journal(path, file, folder, steps);
  }

  /** Makes a marker that names a journal which is elsewhere. */
  static async point(marker: string, path: string): Promise<void> {
    const head = { version: 1, rename: "./", journal: relativeTo(folderOf(marker), path) };
    (await createLocked(marker, `${JSON.stringify(head)}\n`)).close();
  }

  /** The journal that a marker names, if there is one and it does. */
  static namedBy(marker: string): string | undefined {
    using file = attempt(() => Deno.openSync(exactPath(marker)), isMissing);
    const named = file && attempt(() => Journal.#parse(marker, file), isA(ParseError));
    return typeof named === "string" ? named : undefined;
  }

  /** Waits for a run that is using it. Gives undefined where there is none, or a marker names one that is gone. */
  static async open(given: string, onWait?: () => void): Promise<Journal | undefined> {
    const path = realPathOf(given);
    using opened = new DisposableStack();
    try {
      const file = opened.use(await openLocked(exactPath(path), onWait));
      if (!file) return undefined;
      const journal = Journal.#parse(path, file);
      if (typeof journal === "string") return await Journal.open(journal, onWait);
      opened.move();
      return journal;
    } catch (error) {
      throw blame(given, error);
    }
  }

  /** Gives the path that it names, where it is only a marker. */
  static #parse(path: string, file: Deno.FsFile): Journal | string {
    const start = decodeLossless(readFull(file, new Uint8Array(START.length)));
    const isOurs = START.startsWith(start);
    if (!isOurs && !start.startsWith('{"version":')) throw new ParseError("not a journal of rename");
    const rest = readFull(file, new Uint8Array(Math.max(0, file.statSync().size - start.length)));
    const [first, ...lines] = (start + decodeLossless(rest)).split("\n");
    const cutShort = new CutShortError("the journal is incomplete, so its job never began");
    if (isOurs && lines.length === 0) throw cutShort;
    const { rename, steps, journal: named } = parseVersionedJson(first, "a journal of rename");
    const from = folderOf(path);
    if (typeof named === "string" && nameOf(path) === MARKER && nameOf(named) !== MARKER) {
      return seenFrom(from, named);
    }
    if (typeof rename !== "string" || !isCount(steps)) throw new ParseError("not a journal of rename");
    if (lines.length <= steps) throw cutShort;
    const folder = seenFrom(from, rename === "./" ? "" : rename);
    const journal = new Journal(
      path,
      file,
      folder,
      lines.slice(0, steps).map((line) => parseStep(line, from)),
    );
    for (const mark of lines.slice(steps).join("").trim()) {
      if (mark === ".") journal.#count();
      else journal.direction = mark === "<" ? "back" : "forward";
      if (!".<>".includes(mark) || journal.done < 0 || journal.done > steps) {
        throw new ParseError("the journal's last line is damaged");
      }
    }
    return journal;
  }

  /** The step that comes next in its direction, or the one that many further on. */
  next(further = 0, direction: Direction = this.direction): Step | undefined {
    if (direction === "forward") return this.steps[this.done + further];
    const step = this.steps[this.done - 1 - further];
    return step && reversed(step);
  }

  turn(direction: Direction): void {
    this.#append(TURNS[direction]);
    this.direction = direction;
  }

  /** Notes that the next step has been taken. */
  advance({ isDry = false } = {}): void {
    this.#count();
    if (!isDry) this.#append(TAKEN);
  }

  sync(): void {
    onFile(this.path, () => syncIfOffered(this.#file));
  }

  [Symbol.dispose](): void {
    this.#file[Symbol.dispose]();
  }

  #count(): void {
    this.done += this.direction === "forward" ? 1 : -1;
  }

  #append(mark: Uint8Array): void {
    onFile(this.path, () => writeAll(this.#file, mark));
  }
}
