// Runs a copy: hands the walk's files to as many threads as pay, and gathers what they tell.
import { FileError } from "../base/errors.ts";
import { modifiedAt } from "../os/descriptor.ts";
import { hasCode } from "../os/error_codes.ts";
import { statIfExists } from "../os/file_identity.ts";
import { files } from "../os/files.ts";
import { folderOf } from "../os/paths.ts";
import { workerUrl } from "../os/side_modules.ts";
import { Pool } from "../scan/pool.ts";
import { syncFolder } from "../write/staged_file.ts";
import { BYTES, type Item, type ItemConfig, ItemCopier, type ItemResult, STOP } from "./item.ts";
import type { CopyOptions, CopyProgress, CopySummary } from "./options.ts";
import { type Pair, TreeWalk } from "./tree.ts";

const BATCH_SIZE = 48;
/** Fewer files than this are done before a worker has started. */
const WORTH_WORKERS = 1000;
const PROGRESS_MS = 100;
/** A copy that is over by then does not pay for counting its files. */
const MEASURE_AFTER_MS = 300;

/** Copies each source to the exact path of its target. */
export function copyPairs(pairs: Pair[], options: CopyOptions): Promise<CopySummary> {
  return new Copier(pairs, options).run();
}

function revived({ name, message }: { name: string; message: string }): Error {
  const Class = (Deno.errors as unknown as Record<string, ErrorConstructor>)[name] ?? Error;
  return Object.assign(new Class(message), { name });
}

class Copier {
  readonly #pairs: Pair[];
  readonly #options: CopyOptions;
  readonly #config: ItemConfig;
  readonly #walk: TreeWalk;
  readonly #own: ItemCopier;
  readonly #summary: CopySummary = {
    copied: 0,
    cloned: 0,
    linked: 0,
    skipped: 0,
    failed: 0,
    folders: 0,
    bytes: 0,
  };
  /** For each source with several hard links, the first copy of it. */
  readonly #firstCopies = new Map<string, string>();
  readonly #began = performance.now();
  #progressDue = 0;
  #total?: { totalFiles: number; totalBytes: number };
  /** Why the copy is ending early. */
  #stop?: { reason: unknown };

  constructor(pairs: Pair[], options: CopyOptions) {
    const {
      preserveTimestamps,
      preserve,
      link,
      strategy,
      verify,
      sync,
      dryRun,
      reflink,
      sparse,
      bufferSize,
    } = options;
    this.#pairs = pairs;
    this.#options = options;
    this.#config = {
      ...{ preserveTimestamps, preserve, link, strategy, verify, sync, dryRun, reflink, sparse, bufferSize },
      existing: options.existing ?? (options.overwrite ? "replace" : "fail"),

      counters: new BigInt64Array(new SharedArrayBuffer(16)),
    };
    this.#own = new ItemCopier(this.#config, options.onProgress && (() => this.#showProgress()));
    this.#walk = new TreeWalk(options, {
      onFolder: (source, target) => {
        this.#summary.folders++;
        options.onCopy?.(source, target);
      },
      onError: (path, error) => this.#fail(path, error as Error),
      onWarning: (path, message) => options.onWarning?.(path, message),
    });
  }

  async run(): Promise<CopySummary> {
    const { signal, strategy, onProgress } = this.#options;
    signal?.throwIfAborted();
    const onAbort = () => this.#end(signal!.reason);
    signal?.addEventListener("abort", onAbort);
    // While the main thread only waits for the workers.
    const ticker = onProgress && setInterval(() => this.#showProgress(), PROGRESS_MS);
    try {
      await (strategy ? this.#runInLanes() : this.#runInThreads());
    } finally {
      signal?.removeEventListener("abort", onAbort);
      // Naming a timer function loads all of them.
      if (ticker) clearInterval(ticker);
    }
    if (!this.#stop) await this.#walk.finish();
    if (this.#stop) throw this.#stop.reason;
    if (this.#options.sync) {
      for (const folder of new Set(this.#pairs.map(({ target }) => folderOf(target) || "."))) {
        syncFolder(folder);
      }
    }

    const progress = this.#progress();
    onProgress?.({ ...progress, totalFiles: progress.files, totalBytes: progress.bytes });
    return this.#summary;
  }

  *#items(): Generator<Item> {
    for (const pair of this.#pairs) {
      for (const item of this.#walk.items(pair)) {
        if (this.#stop) return;
        yield item;
      }
    }
  }

  async #runInThreads(): Promise<void> {
    using pool = new Pool({
      workerUrl: workerUrl("tree_worker", import.meta.url),
      config: this.#config,
      jobs: this.#options.concurrency,
    }, (items: Item[]) => this.#own.copyAll(items));
    const items = this.#items();
    const ahead: Item[] = [];
    for (let next; ahead.length < WORTH_WORKERS && !(next = items.next()).done;) ahead.push(next.value);
    if (ahead.length > 1) pool.expectWork(ahead.length === WORTH_WORKERS);
    for await (const [batch, results] of pool.map(batchesOf(ahead, items), (batch) => batch)) {
      for (const [index, result] of results.entries()) {
        this.#record(
          batch[index],
          result.outcome === "shared" ? await this.#copyShared(batch[index]) : result,
        );
      }
    }
  }

  /** A strategy's own waiting, such as that of `Deno.copyFile`, leaves room for the other lanes. */
  async #runInLanes(): Promise<void> {
    const items = this.#items();
    const shared: Item[] = [];
    await Promise.all(Array.from({ length: this.#options.concurrency ?? 1 }, async () => {
      const copier = new ItemCopier(this.#config);
      for (const item of items) {
        const [result] = await copier.copyAll([item]);
        if (result.outcome === "shared") shared.push(item);
        else this.#record(item, result);
      }
    }));
    for (const item of shared) this.#record(item, await this.#copyShared(item));
  }

  async #copyShared(item: Item): Promise<ItemResult> {
    const statOf = (path: string) => statIfExists(path, item.isSymlink ? files().lstat : files().stat);
    const stat = statOf(item.source);
    const identity = `${stat?.dev} ${stat?.exactIno ?? stat?.ino}`;
    const result = await this.#own.copy(item, { linkTo: stat && this.#firstCopies.get(identity) });
    // What an earlier run copied has the source's size and time.
    const old = result.outcome === "skipped" ? statIfExists(item.target, files().lstat) : undefined;
    const isEarlierCopy = !!old && old.size === stat?.size &&
      Math.abs(modifiedAt(old) - modifiedAt(stat)) < 1;
    const isCopy = result.outcome === "copied" || result.outcome === "cloned" || isEarlierCopy;
    if (isCopy && !this.#firstCopies.has(identity)) this.#firstCopies.set(identity, item.target);
    return result;
  }

  #record({ source, target }: Item, { outcome, bytes, warnings, failure }: ItemResult): void {
    if (failure) return this.#fail(failure.isSource ? source : target, revived(failure));
    if (outcome === "stopped" || outcome === "shared") return;
    this.#summary[outcome]++;
    this.#summary.bytes += bytes;
    if (outcome !== "skipped") this.#options.onCopy?.(source, target);
    for (const warning of warnings ?? []) this.#options.onWarning?.(target, warning);
  }

  #fail(path: string, error: Error): void {
    const { onError } = this.#options;
    if (!onError) return this.#end(error);
    // These would fail every other file too.
    if (hasCode(error, "ENOSPC", "EDQUOT") || error.name === "NotCapable") {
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
    if (!this.#total && now - this.#began > MEASURE_AFTER_MS) {
      const sizes = this.#pairs.map(({ source }) => this.#walk.measure(source));
      this.#total = {
        totalFiles: sizes.reduce((sum, size) => sum + size.files, 0),
        totalBytes: sizes.reduce((sum, size) => sum + size.bytes, 0),
      };
    }
    this.#options.onProgress!(this.#progress());
  }
}

function* batchesOf(first: Item[], rest: Iterable<Item>): Generator<Item[]> {
  let batch: Item[] = [];
  // A few files may be large ones, which are better spread.
  const size = Math.max(1, Math.min(BATCH_SIZE, first.length >> 4));
  let flockLeft = 0;
  for (const items of [first, rest]) {
    for (const item of items) {
      flockLeft = (item.flock ?? flockLeft) - 1;
      if (batch.push(item) < size || flockLeft > 0) continue;
      yield batch;
      batch = [];
    }
  }
  if (batch.length > 0) yield batch;
}
