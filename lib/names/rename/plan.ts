// Turns wishes for new names into steps, in an order in which no name is needed before it is free.
import { utf8 } from "../../base/bytes.ts";
import { onFile } from "../../base/errors.ts";
import { files } from "../../os/files.ts";
import { isAbsolute, isWindows, withSlashes } from "../../os/paths.ts";
import { isForbiddenOnWindows } from "../../text/name_check.ts";
import { canHold } from "../../write/name_clashes.ts";
import { MARKER } from "./journal.ts";
import type { Rehearsal } from "./rehearsal.ts";
import type { Entry } from "./tree.ts";

export interface Wish {
  entry: Entry;
  /** The new path, from `base` unless it is absolute. */
  target: string;
  base: Entry;
}

interface Move {
  entry: Entry;
  folder: Entry;
  name: string;
}

/** Every disk holds a name of this many bytes. eCryptfs holds no more. */
const SHORT_NAME = 143;
const ODD_CHARACTER = /[\p{Cc}\p{Cs}\ufeff\ufffd]/u;

function wishedPath({ target, base }: Wish): string {
  return withSlashes(isAbsolute(target) ? target : `${base.path}/${target}`);
}

/** Finds the folder and the name that each wish means. */
class Targets {
  readonly #rehearsal: Rehearsal;
  /** The folders that will have a name, by the folder that they will be in. */
  readonly #arriving = new Map<Entry, Map<string, Entry>>();
  /** What trials have shown, by the disk and the kind of name. */
  readonly #holds = new Map<string, boolean>();

  constructor(rehearsal: Rehearsal) {
    this.#rehearsal = rehearsal;
  }

  resolve(wish: Wish): Move | undefined {
    const { entry, base } = wish;
    const target = withSlashes(wish.target);
    const refuse = (reason: string) => this.#rehearsal.refuseMove(entry, wishedPath(wish), reason);
    const root = isAbsolute(target) ? /^(\/\/[^/]+\/[^/]+)?[^/]*\/?/.exec(target)![0] : "";
    const steps = target.slice(root.length).split("/");
    const name = steps.pop()!;
    if (name === "" && steps.length > 0) {
      return refuse("that is only a folder, and the file's name has to follow");
    }
    if (steps[0] === "~") return refuse("only in dir is ~ the home folder; ./~ is a folder of that name");
    if (["", ".", ".."].includes(name) || steps.includes("")) return refuse("a part of that is empty");
    if (ODD_CHARACTER.test(target) && !ODD_CHARACTER.test(entry.origin!)) {
      return refuse("that holds a control character or a damaged one");
    }
    let folder = root ? this.#rehearsal.tree.folderNamed(root) : base;
    for (const step of steps) {
      const next = folder && this.#enter(folder, step);
      if (typeof next === "string") return refuse(next);
      folder = next;
    }
    if (!folder) return refuse("its folder cannot be reached");
    if (folder === entry.parent && name === entry.name) return undefined;
    const problem = this.#problemWith(folder, name);
    if (problem) return refuse(problem);
    if (entry.kind === "folder") {
      this.#arriving.set(folder, (this.#arriving.get(folder) ?? new Map()).set(name, entry));
    }
    return { entry, folder, name };
  }

  /** The next folder of a path, which is made where there is none, or why there can be none. */
  #enter(folder: Entry, step: string): Entry | string | undefined {
    if (step === ".") return folder;
    if (step === "..") return folder.parent?.parent ? folder.parent : folder;
    const found = this.#arriving.get(folder)?.get(step) ?? folder.find(step);
    if (!found) return this.#problemWith(folder, step) ?? this.#rehearsal.makeFolder(folder, step);
    if (found.kind === "folder") return found;
    const linked = found.kind === "symlink" && this.#rehearsal.tree.folderNamed(`${found.origin}/`);
    return linked && linked.exists ? linked : `${this.#rehearsal.show(found.origin!)} is not a folder`;
  }

  /** The disk is asked only about names that some disk refuses, and once for each kind of them. */
  #problemWith(folder: Entry, name: string): string | undefined {
    if (name === MARKER) return "that name is kept for the journal";
    if (!name.isWellFormed() && !files().isExact) return "a name that is not UTF-8 needs FFI";
    const length = name.length * 3 > SHORT_NAME ? utf8(name).length : 0;
    const isOdd = isForbiddenOnWindows(name) || ODD_CHARACTER.test(name);
    if (length <= SHORT_NAME && !isOdd) return undefined;
    if (isOdd && isWindows()) return "Windows does not allow that name";
    const oddities = [...new Set(name.match(/[<>:"|?*\\\p{Cc}\p{Cs}]|[. ]$/gu))].sort().join("") ||
      isOdd && name;
    const kind = `${folder.device} ${length > SHORT_NAME && [length, name.length]} ${oddities}`;
    if (!this.#holds.has(kind)) {
      this.#holds.set(
        kind,
        onFile(folder.place, () => canHold(folder.place, name)),
      );
    }
    if (this.#holds.get(kind)) return undefined;
    return length > SHORT_NAME ? "that name is too long for this disk" : "this disk cannot hold that name";
  }
}

function depthOf(wish: Wish): number {
  // Folders come first, and from the top down, since other targets may lead through their new names.
  if (wish.entry.kind !== "folder") return Number.MAX_SAFE_INTEGER;
  return wishedPath(wish).split("/").length;
}

/** Each move comes after the one that frees its name. Of each circle, one entry has to be parked first. */
function inOrder(moves: Move[]): { parked: Entry[]; ordered: Move[] } {
  const waiting = new Map<Entry | undefined, Move>(moves.map((move) => [move.entry, move]));
  const [parked, ordered]: [Entry[], Move[]] = [[], []];
  for (const first of moves) {
    const chain: Move[] = [];
    let holder: Entry | undefined = first.entry;
    for (let move = waiting.get(holder); move; move = waiting.get(holder)) {
      waiting.delete(holder);
      chain.push(move);
      holder = move.folder.find(move.name);
    }
    if (chain.some(({ entry }) => entry === holder)) parked.push(holder!);
    while (chain.length > 0) ordered.push(chain.pop()!);
  }
  return { parked, ordered };
}

/** Takes the steps for these wishes in the rehearsal. Gives the folders in which the entries that move are. */
export function plan(rehearsal: Rehearsal, wishes: Wish[]): Entry[] {
  const targets = new Targets(rehearsal);
  const resolved = new Map<Wish, Move | undefined>(wishes.map((wish) => [wish, undefined]));
  for (const wish of wishes.toSorted((a, b) => depthOf(a) - depthOf(b))) {
    resolved.set(wish, targets.resolve(wish));
  }
  const moves = [...resolved.values()].filter((move) => move !== undefined);
  const folders = new Set(moves.map(({ entry }) => entry.parent!));
  for (const { entry } of moves) rehearsal.expect(entry);
  const { parked, ordered } = inOrder(moves);
  const id = crypto.getRandomValues(new Uint8Array(4)).toHex();
  for (const [index, entry] of parked.entries()) {
    // It is not hidden, so that nobody takes the file for lost after a kill.
    const name = `${entry.name.slice(0, 32).toWellFormed()}.${id}-${index}.renaming`;
    rehearsal.move(entry, entry.parent!, name, "park");
  }
  for (const { entry, folder, name } of ordered) rehearsal.move(entry, folder, name);
  return [...folders];
}
