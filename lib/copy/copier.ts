// Runs a copy: hands the walk's files to as many threads as pay, and gathers what they tell.
import { FileError, onFile } from "../base/errors.ts";
import { hasCode } from "../os/error_codes.ts";
import { folderOf } from "../os/paths.ts";
import { workerUrl } from "../os/side_modules.ts";
import { awaiting, runWork, runWorkSync, type Work } from "../os/work.ts";
import { untilAborted } from "../read/sources/source.ts";
import { BACKLOG, Pool } from "../scan/pool.ts";
import { syncFolder } from "../write/staged_file.ts";
import { temporaryName } from "../write/temporary.ts";
import {
  batchesOf,
  filesAtOnce,
  hasSlowCalls,
  lookAhead,
  threadsFor,
  type Timing,
  type Walk,
  WORTH_WORKERS,
} from "./batches.ts";
import type { Way } from "./content.ts";
import { TargetFolders } from "./folders.ts";
import { BYTES, type Item, type ItemConfig, ItemCopier, type ItemResult, STOP } from "./item.ts";
import { LinkGroup } from "./link_group.ts";
import type { CopyProgress, CopySummary } from "./options.ts";
import { inPhases } from "./phases.ts";
import type { CopySettings, Entry, Operand } from "./settings.ts";
import { type Items, TreeWalk } from "./tree.ts";

/** The first file pays for loading code, so it takes two to show that calls are slow. */
const TIMED_FILES = 2;
const PROGRESS_MS = 100;
/** A copy that is over by then does not pay for counting its files. */
const MEASURE_AFTER_MS = 300;

function revived({ name, message, code }: NonNullable<ItemResult["failure"]>): Error {
  const Class = (Deno.errors as unknown as Record<string, ErrorConstructor>)[name] ?? Error;
  return Object.assign(new Class(message), { name }, code && { code });
}

/** Copies each source to the exact path of its target. A failure that ends it is a `FileError`. */
export class Copier {
  /** What it chose, once it has run without a strategy. */
  readonly method: { way?: Way; threads?: number; atOnce?: number } = {};
  readonly #operands: Operand[];
  readonly #settings: CopySettings;
  readonly #config: ItemConfig;
  readonly #folders: TargetFolders;
  readonly #walk: TreeWalk;
  readonly #summary: CopySummary = {
    copied: 0,
    cloned: 0,
    linked: 0,
    skipped: 0,
    failed: 0,
    folders: 0,
    bytes: 0,
  };
  /** Each file that has several names, by its identity. They are copied last. */
  readonly #linkGroups = new Map<string, LinkGroup>();
  readonly #pendingGroups = new Set<LinkGroup>();
  readonly #began = performance.now();
  #progressDue = 0;
  #total?: Pick<CopyProgress, "totalFiles" | "totalBytes">;
  /** Something has failed that another run might copy. */
  #hasGaps = false;
  /** Why the copy is ending early. */
  #stop?: { reason: unknown };

  constructor(operands: Operand[], settings: CopySettings) {
    const { signal, filter, onCopy, onWarning } = settings;
    signal?.throwIfAborted();
    this.#operands = operands;
    this.#settings = settings;
    this.#config = {
      ...settings,
      keep: settings.keep ?? {},
      counters: new BigInt64Array(new SharedArrayBuffer(16)),
    };
    const onError = (path: string, error: unknown) => this.#fail(path, error as Error);
    this.#folders = new TargetFolders(settings, {
      onFolder: (source, target) => {
        this.#summary.folders++;
        onCopy?.(source, target);
      },
      onError,
      onWarning: (path, message) => this.#stop || onWarning?.(path, message),
    });
    this.#walk = new TreeWalk(
      { ...settings, filter: filter && ((entry) => this.#ask(entry)) },
      this.#folders,
      { onError, onUncopyable: (path, error) => this.#passOver(path, error) },
    );
  }

  /** Whether a folder's copy lacks something that another run might add. */
  get isUnfinished(): boolean {
    return this.#hasGaps && this.#walk.hasEnteredFolder;
  }

  async run(): Promise<CopySummary> {
    const { signal, strategy, confirm, onProgress } = this.#settings;
    const own = this.#itemCopier();
    const onAbort = () => this.#end(signal!.reason);
    signal?.addEventListener("abort", onAbort);
    // While the main thread only waits for the workers.
    const ticker = onProgress && setInterval(() => this.#showProgress(), PROGRESS_MS);
    try {
      for (const operands of inPhases(this.#operands)) {
        const items = this.#items(operands);
        await (strategy || confirm ? this.#runConcurrently(items) : this.#runInThreads(items, own));
        await runWork(this.#copyShared(own));
      }
      for await (const { path, cause } of this.#stop ? [] : this.#walk.listings.failures()) {
        this.#fail(path, cause as Error);
      }
    } catch (error) {
      this.#end(error);
    } finally {
      signal?.removeEventListener("abort", onAbort);
      // Naming a timer function loads all of them.
      if (ticker) clearInterval(ticker);
    }
    return this.#finish();
  }

  /** On this thread alone. */
  runSync(): CopySummary {
    const own = this.#itemCopier(true);
    try {
      const items = this.#items(this.#operands);
      for (const batch of batchesOf(runWorkSync(lookAhead(items)), items)) {
        if (!(batch instanceof Promise)) this.#recordAll(batch, runWorkSync(own.copyAll(batch)));
      }
      runWorkSync(this.#copyShared(own));
    } catch (error) {
      this.#end(error);
    }
    return this.#finish();
  }

  #itemCopier(isSync = false): ItemCopier {
    const { confirm, onCounts, onProgress, signal } = this.#settings;
    return new ItemCopier(this.#config, {
      confirm,
      onCounts,
      signal,
      isSync,
      onProgress: onProgress && (() => this.#showProgress()),
    });
  }

  #finish(): CopySummary {
    this.#folders.finish(!this.#stop && !this.#hasGaps);
    if (this.#stop) throw this.#stop.reason;
    if (this.#settings.sync) {
      for (const folder of new Set(this.#operands.map(({ target }) => folderOf(target) || "."))) {
        onFile(folder, () => syncFolder(folder));
      }
    }
    const progress = this.#progress();
    this.#settings.onProgress?.({ ...progress, totalFiles: progress.files, totalBytes: progress.bytes });
    return this.#summary;
  }

  *#items(operands: Operand[]): Items {
    for (const operand of operands) {
      if (this.#stop) return;
      for (const item of this.#walk.items(operand)) {
        if (this.#stop) return;
        yield item;
      }
    }
  }

  /** What a filter throws ends the copy. */
  #ask(entry: Entry): unknown {
    if (this.#stop) return false;
    try {
      const answer = this.#settings.filter!(entry);
      if (!(answer instanceof Promise)) return answer;
      return untilAborted(answer, this.#settings.signal).catch((error) => this.#end(error));
    } catch (error) {
      return this.#end(error);
    }
  }

  async #runInThreads(items: Walk, own: ItemCopier, mayWaitAside = own.isPlain): Promise<void> {
    const { concurrency } = this.#settings;
    const first = await runWork(lookAhead(items));
    const isMuch = first.length === WORTH_WORKERS;
    const slow = concurrency ? undefined : await this.#tryFirstFiles(first, own);
    if (slow && mayWaitAside && first.some(({ isNew }) => isNew)) {
      return this.#runInThreads((await this.#runAside(first, items, own)).values(), own, false);
    }
    const jobs = slow ? threadsFor(first, slow, isMuch) : concurrency;
    using pool = new Pool(
      {
        workerUrl: workerUrl("tree_worker", import.meta.url, () => import("./tree_worker.ts")),
        config: this.#config,
        jobs,
      },
      (items: Item[]) => runWork(own.copyAll(items)),
    );
    if (first.length > 1) pool.expectWork(isMuch);
    const batches = awaiting(batchesOf(first, items, pool.threads * BACKLOG));
    for await (const [batch, results] of pool.map(batches, (batch) => batch)) this.#recordAll(batch, results);
    this.method.way = own.way;
    this.method.threads = pool.threads;
  }

  /** Takes the first files off `items`, and copies them. Where their calls were slow, it gives the last one's times. */
  async #tryFirstFiles(items: Item[], own: ItemCopier): Promise<Timing | undefined> {
    for (let slowFiles = 0; items.length > 0;) {
      const [item, began] = [items.shift()!, performance.now()];
      const result = await runWork(own.copy(item));
      const isSkipped = result.outcome === "skipped";
      const timing = { ...own.calls, elapsedMs: performance.now() - began, bytes: result.bytes, isSkipped };
      this.#record(item, result);
      if (hasSlowCalls(timing)) slowFiles++;
      // A file can be skipped on what the kernel remembers, which says nothing of the disk.
      else if (!isSkipped || this.#settings.verify) break;
      if (slowFiles === TIMED_FILES) return timing;
    }
    return undefined;
  }

  /** Copies the small new files with many calls under way, which needs no worker to start. Gives the other items. */
  async #runAside(first: Item[], rest: Walk, own: ItemCopier): Promise<Item[]> {
    const count = this.method.atOnce = Math.min(first.length, filesAtOnce());
    const batches = awaiting(batchesOf(first, rest, count));
    const others: Item[] = [];
    const runs = Array.from({ length: count }, temporaryName).map(async (name) => {
      for await (const batch of batches) {
        for (let next = 0; next < batch.length && !this.#stop;) {
          const results = await runWork(own.copyNeighbours(batch, next, name));
          this.#recordAll(batch.slice(next), results);
          if (results.length === 0) others.push(batch[next++]);
          next += results.length;
        }
      }
    });
    // None may be writing when the copy ends.
    await Promise.all(runs.map((run) => run.catch((error) => this.#end(error))));
    return this.#stop ? [] : others;
  }

  /** A strategy's own waiting, such as that of `Deno.copyFile`, leaves room for other files. */
  async #runConcurrently(all: Items): Promise<void> {
    const { concurrency = 1, confirm } = this.#settings;
    const items = awaiting(all);
    await Promise.all(Array.from({ length: confirm ? 1 : concurrency }, async () => {
      const copier = this.#itemCopier();
      for await (const item of items) this.#recordAll([item], await runWork(copier.copyAll([item])));
    }));
  }

  /** Copies the files that have several names. */
  *#copyShared(copier: ItemCopier): Work {
    for (const group of this.#pendingGroups) {
      this.#pendingGroups.delete(group);
      for (const item of group.takePending()) {
        const result = yield* copier.copy(item, (isEarlierCopy) => group.findCopy(isEarlierCopy));
        group.record(item, result);
        this.#record(item, result);
        if (this.#stop) return;
        yield;
      }
    }
  }

  #recordAll(items: Item[], results: ItemResult[]): void {
    for (const [index, result] of results.entries()) this.#record(items[index], result);
  }

  #record(item: Item, { outcome, bytes, warnings, identity, failure }: ItemResult): void {
    const { source, target } = item;
    if (failure) return this.#fail(failure.isSource ? source : target, revived(failure));
    if (outcome === "stopped") return;
    if (outcome === "shared") {
      const group = this.#linkGroups.get(identity!) ?? new LinkGroup();
      group.add(item);
      this.#linkGroups.set(identity!, group);
      this.#pendingGroups.add(group);
      return;
    }
    this.#summary[outcome]++;
    this.#summary.bytes += bytes;
    if (outcome !== "skipped") this.#settings.onCopy?.(source, target);
    for (const warning of warnings ?? []) this.#settings.onWarning?.(target, warning);
  }

  /** As in @std/fs, a FIFO in a folder ends no copy. */
  #passOver(path: string, error: Error): void {
    const { onError, onWarning } = this.#settings;
    const isOperand = this.#operands.some(({ source }) => source === path);
    if (onError || isOperand || error.name !== "NotSupported") return this.#report(path, error);
    this.#summary.skipped++;
    onWarning?.(path, error.message);
  }

  #fail(path: string, error: Error): void {
    this.#hasGaps = true;
    this.#report(path, error);
  }

  #report(path: string, error: Error): void {
    const { onError } = this.#settings;
    if (this.#stop) return;
    // These would fail every other file too.
    if (!onError || hasCode(error, "ENOSPC", "EDQUOT") || error.name === "NotCapable") {
      return this.#end(new FileError(path, error));
    }
    this.#summary.failed++;
    onError(path, error);
  }

  #end(reason: unknown): void {
    this.#stop ??= { reason };
    Atomics.store(this.#config.counters, STOP, 1n);
  }

  #progress(): CopyProgress {
    const { copied, cloned, linked, skipped, failed } = this.#summary;
    return {
      files: copied + cloned + linked + skipped + failed,
      bytes: Number(Atomics.load(this.#config.counters, BYTES)),
      ...this.#total,
    };
  }

  #showProgress(): void {
    const now = performance.now();
    if (now < this.#progressDue) return;
    this.#progressDue = now + PROGRESS_MS;
    if (now - this.#began > MEASURE_AFTER_MS) this.#total ??= this.#walk.measure(this.#operands) ?? {};
    this.#settings.onProgress!(this.#progress());
  }
}
