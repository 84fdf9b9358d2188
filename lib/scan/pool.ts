// Shares tasks between the main thread and workers.
import { answerCalls, canStartWorker, WorkerClient } from "../os/worker_calls.ts";
import type { CreateScanner, Scanner, Summary } from "./scanner.ts";
import { type Task, type TaskResult, TaskRunner } from "./tasks.ts";

/** The first call to a worker. */
interface Setup<Config> {
  config: Config;
  /** Where the worker counts its replies, so that the main thread can see them without waiting. */
  replies: Int32Array;
}

/** Makes this module's thread a worker of a {@linkcode Pool}. */
export function serveScanner<Config, S extends Summary>(create: CreateScanner<Config, S>): void {
  let runner: TaskRunner<S>;
  let replies: Int32Array;
  answerCalls(async (call: Setup<Config> | Task): Promise<TaskResult<S>> => {
    if (!("config" in call)) return runner.run(call);
    replies = call.replies;
    runner = new TaskRunner(await create(call.config));
    return [];
  }, {
    replied: () => Atomics.add(replies, 0, 1),
    buffersOf: (results) => results.flatMap((scanned) => scanned?.draft?.bytes.buffer ?? []),
  });
}

/** A worker has this many tasks in hand, so that it is not idle while the main thread does one. */
const BACKLOG = 3;

class Helper<Config, S> {
  readonly #client: WorkerClient<Setup<Config> | Task, TaskResult<S>>;
  readonly #replies = new Int32Array(new SharedArrayBuffer(4));
  #calls = 0;

  constructor(url: URL, config: Config) {
    this.#client = new WorkerClient(url);
    this.#call({ config, replies: this.#replies });
  }

  get isReady(): boolean {
    return Atomics.load(this.#replies, 0) > 0;
  }

  get backlog(): number {
    return this.#calls - Atomics.load(this.#replies, 0);
  }

  submit(task: Task): Slot<S> {
    const result = this.#call(task);
    const number = this.#calls;
    return { result, isDone: () => Atomics.load(this.#replies, 0) >= number };
  }

  #call(call: Setup<Config> | Task): Promise<TaskResult<S>> {
    this.#calls++;
    // A task without results is done again by the main thread, so a worker that fails costs only time.
    return this.#client.call(call).catch(() => []);
  }

  [Symbol.dispose](): void {
    this.#client[Symbol.dispose]();
  }
}

interface Slot<S> {
  result: TaskResult<S> | Promise<TaskResult<S>>;
  isDone(): boolean;
}

export interface PoolOptions<Config, S extends Summary> {
  /** The main thread's own scanner. */
  scanner: Scanner<S>;
  workerUrl: URL;
  config: Config;
  /** The number of threads, where the user has chosen it. */
  jobs?: number;
}

/** Each thread costs about 25 MiB, and reading memory is the limit well before the cores are. */
const MAX_AUTOMATIC_JOBS = 4;

/** The main thread and its workers. The main thread works too, so nothing waits for a worker to start. */
export class Pool<Config, S extends Summary> implements Disposable {
  readonly jobs: number;
  readonly #options: PoolOptions<Config, S>;
  readonly #runner: TaskRunner<S>;
  readonly #helpers: Helper<Config, S>[] = [];

  constructor(options: PoolOptions<Config, S>) {
    this.#options = options;
    this.#runner = new TaskRunner(options.scanner);
    this.jobs = options.jobs ?? Math.min(MAX_AUTOMATIC_JOBS, navigator.hardwareConcurrency);
  }

  /** Starts the workers. They are worth their cost only for much work, unless the user has asked for them. */
  expectWork(isMuch: boolean): void {
    const { workerUrl, config, jobs } = this.#options;
    if (!isMuch && jobs === undefined) return;
    if (this.#helpers.length > 0 || !canStartWorker(workerUrl)) return;
    while (this.#helpers.length < this.jobs - 1) this.#helpers.push(new Helper(workerUrl, config));
  }

  /** Each item with the result of its task, in order. */
  async *map<Item>(
    items: Iterator<Item>,
    taskOf: (item: Item) => Task,
  ): AsyncGenerator<[Item, TaskResult<S>]> {
    const queue: [Item, Slot<S>][] = [];
    let exhausted = false;
    const enqueue = (start: (task: Task) => Slot<S>): boolean => {
      if (exhausted || queue.length >= this.jobs * BACKLOG + 2) return false;
      const next = items.next();
      if (next.done) exhausted = true;
      else queue.push([next.value, start(taskOf(next.value))]);
      return !exhausted;
    };
    while (queue.length > 0 || !exhausted) {
      for (const helper of this.#helpers) {
        const takesWork = helper.isReady || this.#options.jobs !== undefined;
        while (takesWork && helper.backlog < BACKLOG && enqueue((task) => helper.submit(task)));
      }
      if (
        !queue[0]?.[1].isDone() && enqueue((task) => ({ result: this.#runner.run(task), isDone: () => true }))
      ) continue;
      const first = queue.shift();
      if (first) yield [first[0], await first[1].result];
    }
  }

  [Symbol.dispose](): void {
    for (const helper of this.#helpers) helper[Symbol.dispose]();
  }
}
