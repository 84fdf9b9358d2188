// Takes a job's steps in the tree, to find every conflict before anything moves.
import { onFile } from "../../base/errors.ts";
import { files } from "../../os/files.ts";
import { folderOf, nameOf } from "../../os/paths.ts";
import { mayChange } from "../../write/name_clashes.ts";
import type { Rename, RenameOptions } from "../options.ts";
import { areStampsAlike, stampOf, type Step } from "./steps.ts";
import { Entry, realFolder, Tree } from "./tree.ts";

export class Rehearsal {
  readonly tree: Tree = new Tree();
  readonly steps: Step[] = [];
  readonly #conflicts: string[] = [];
  /** In the order of their first mention. */
  readonly #moved = new Set<Entry>();
  /** The folders that an entry leaves or enters. */
  readonly #changed = new Set<Entry>();
  readonly #here = realFolder("");
  readonly #options: Pick<RenameOptions, "journal" | "lenient">;

  constructor(options: Pick<RenameOptions, "journal" | "lenient">) {
    this.#options = options;
  }

  /** A real path, from the current folder where it is inside that. */
  show(path: string): string {
    return path.startsWith(this.#here) ? path.slice(this.#here.length) || "." : path;
  }

  refuse(conflict: string): undefined {
    this.#conflicts.push(conflict);
  }

  /** Refuses to give an entry a name. */
  refuseMove(entry: Entry, target: string, reason: string): undefined {
    this.refuse(`${this.show(entry.origin!)} cannot become ${this.show(target)}: ${reason}`);
  }

  /** Gives an entry its place in the order of the report. */
  expect(entry: Entry): void {
    this.#moved.add(entry);
  }

  makeFolder(parent: Entry, name: string): Entry {
    const folder = new Entry(name, "folder").moveTo(parent, name);
    this.steps.push({ action: "mkdir", to: folder.path });
    return folder;
  }

  move(entry: Entry, folder: Entry, name: string, action: "move" | "park" = "move"): void {
    const [from, to] = [entry.path, `${folder.path}/${name}`];
    const reason = this.#objection(entry, folder, name);
    if (reason) return this.refuseMove(entry, to, reason);
    this.#changed.add(entry.parent!).add(folder);
    this.#moved.add(entry.moveTo(folder, name));
    // A folder's size and time change with what is in it.
    const isStamped = this.#options.journal !== undefined && entry.kind !== "folder";
    this.steps.push({ action, from, to, stamp: isStamped ? stampOf(entry.origin!) : undefined });
  }

  /** Takes out the second name that half a step has left. */
  forget(path: string): void {
    this.tree.folderAt(folderOf(path))?.find(nameOf(path))?.moveTo(new Entry("", "folder"), "");
  }

  /** Takes a step of a journal. */
  replay({ action, from, to, stamp }: Step): void {
    if (action === "rmdir") return;
    const entry = from === undefined ? undefined : this.tree.folderAt(folderOf(from))?.find(nameOf(from));
    const { lenient } = this.#options;
    if (from !== undefined && !entry) {
      return lenient
        ? undefined
        : this.refuse(`${this.show(from)} is not there; \`lenient\` goes on without it`);
    }
    if (stamp && !lenient && !this.#moved.has(entry!) && !areStampsAlike(stamp, stampOf(entry!.origin!))) {
      this.refuse(`${this.show(from!)} is not the file that it was; \`lenient\` goes by its name alone`);
    }
    const [folder, name] = [this.tree.folderAt(folderOf(to)), nameOf(to)];
    if (!folder?.exists) return this.refuse(`the folder of ${this.show(to)} is not there`);
    if (entry) this.move(entry, folder, name);
    else if (!folder.find(name)) this.makeFolder(folder, name);
  }

  /** Where each entry that has moved was, and where it is in the end. It throws all conflicts at once. */
  outcome(): Rename[] {
    this.#checkAccess();
    const count = this.#conflicts.length;
    if (count > 0) {
      const summary = `nothing was renamed, because of ${count > 1 ? `these ${count} conflicts` : "that"}`;
      const errors = [...this.#conflicts, summary].map((message) => new Error(message));
      throw new AggregateError(errors, `nothing was renamed: ${this.#conflicts[0]}`);
    }
    return Array.from(this.#moved, ({ origin, path }) => ({ from: this.show(origin!), to: this.show(path) }));
  }

  /** One trial speaks for all folders with the same owner and mode. A job in one such kind fails at its start anyway. */
  #checkAccess(): void {
    const places = new Set(this.#changed.values().map(({ place }) => place));
    const kinds = Map.groupBy(places, (place) => {
      const { dev, uid, gid, mode } = onFile(place, () => files().stat(place));
      return `${dev} ${uid} ${gid} ${mode}`;
    });
    for (const alike of kinds.size > 1 ? kinds.values() : []) {
      if (onFile(alike[0], () => mayChange(alike[0]))) continue;
      for (const place of alike) this.refuse(`${this.show(place)} is a folder that you may not change`);
    }
  }

  #objection(entry: Entry, folder: Entry, name: string): string | undefined {
    if (entry.kind === "folder" && folder.isWithin(entry)) return "that is inside itself";
    if (folder !== entry.parent && folder.device !== entry.parent!.device) {
      return "that is on another file system";
    }
    const other = folder.find(name);
    if (!other) return undefined;
    if (other.origin === undefined) return "that name is needed for a folder";
    const twin = other.name === name ? "" : `, as '${other.name}', which this disk takes for the same`;
    const hasArrived = other.origin !== `${folder.origin}/${other.name}`;
    return hasArrived ? `${this.show(other.origin)} gets that name too${twin}` : `that exists${twin}`;
  }
}
