// The names of one source file, of which the first is copied and the others become hard links.
import { attempt, isExternal } from "../base/errors.ts";
import { files } from "../os/files.ts";
import type { Work } from "../os/work.ts";
import type { Item, ItemResult } from "./item.ts";

export class LinkGroup {
  #pending: Item[] = [];
  /** The names that earlier operands had. */
  readonly #done: Item[] = [];
  /** Targets that may be a copy already, and have yet to be compared. */
  #candidates: Item[] = [];
  #copy?: string;

  add(item: Item): void {
    this.#pending.push(item);
  }

  /** The names that are left to copy, in the order in which to copy them. */
  takePending(): Item[] {
    const items = this.#pending;
    this.#pending = [];
    // A later operand may have replaced the earlier copies.
    this.#copy = undefined;
    this.#candidates = [...this.#done];
    for (const item of items) this.#done.push(item);
    return existingFirst(items);
  }

  record(item: Item, { outcome }: ItemResult): void {
    if (outcome === "copied" || outcome === "cloned") this.#copy = item.target;
    if (outcome === "skipped") this.#candidates.push(item);
  }

  /** A target to link to, which this run or an earlier one has copied. */
  *findCopy(isEarlierCopy: (item: Item) => Work<boolean>): Work<string | undefined> {
    for (const item of this.#candidates.splice(0)) {
      if (this.#copy === undefined && (yield* isEarlierCopy(item))) this.#copy = item.target;
    }
    return this.#copy;
  }
}

/** A target that stays as it is may be the one that the others have to link to. */
function existingFirst(items: Item[]): Item[] {
  function exists({ target, isNew }: Item): boolean {
    return !isNew && items.length > 1 && !!attempt(() => files().lstat(target), isExternal);
  }
  const { existing = [], missing = [] } = Object.groupBy(
    items,
    (item) => exists(item) ? "existing" : "missing",
  );
  return [...existing, ...missing];
}
