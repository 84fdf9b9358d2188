// Shares tasks between the main thread and workers.
import { affordableWorkers, answerCalls, canStartWorker, WorkerClient } from "../os/worker_calls.ts";

/** The first call to a worker. */
interface Setup<Config> {
  config: Config;
  /** Where the worker counts its replies, so that the main thread can see them without waiting. */
  replies: Int32Array;
}

type Run<Task, Result> = (task: Task) => Result | Promise<Result>;

/** Makes this module's thread a worker of a {@linkcode Pool}. `buffersOf` names what moves without a copy. */
export function serveTasks<Config, Task, Result>(
  start: (config: Config) => Run<Task, Result> | Promise<Run<Task, Result>>,
  buffersOf?: (result: Result) => ArrayBuffer[],
): void {
  let run: Run<Task, Result>;
  let replies: Int32Array | undefined;
  answerCalls(async (call: Setup<Config> | Task): Promise<Result | undefined> => {
    if (replies) return run(call as Task);
    const setup = call as Setup<Config>;
    replies = setup.replies;
    run = await start(setup.config);
  }, {
    replied: () => Atomics.add(replies!, 0, 1),
    buffersOf: (result) => result === undefined ? [] : buffersOf?.(result) ?? [],
  });
}

/** Starting a worker stops the main thread for about this long, and the worker then has to warm up too. */
export const WORKER_START_MS = 40;

/** A worker has this many tasks in hand, so that it is not idle while the main thread does one. */
export const BACKLOG = 3;

interface Slot<Result> {
  /** Undefined where the worker failed. */
  result: Result | Promise<Result | undefined>;
  isDone(): boolean;
}

class PoolWorker<Config, Task, Result> {
  readonly #client: WorkerClient<Setup<Config> | Task, Result>;
  readonly #replies = new Int32Array(new SharedArrayBuffer(4));
  #calls = 0;

  constructor(url: URL, config: Config) {
    this.#client = new WorkerClient(url);
    const plain = Object.entries(config as object).filter(([key, value]) =>
      typeof value !== "function" && key !== "signal"
    );
    this.submit({ config: Object.fromEntries(plain) as Config, replies: this.#replies });
  }

  get isReady(): boolean {
    return Atomics.load(this.#replies, 0) > 0;
  }

  get backlog(): number {
    return this.#calls - Atomics.load(this.#replies, 0);
  }

  submit(call: Setup<Config> | Task): Slot<Result> {
    const number = ++this.#calls;
    const result = this.#client.call(call).catch(() => undefined);
    return { result, isDone: () => Atomics.load(this.#replies, 0) >= number };
  }

  [Symbol.dispose](): void {
    this.#client[Symbol.dispose]();
  }
}

export interface PoolOptions<Config> {
  workerUrl: () => URL;
  /** What each worker starts with, except for its functions and its `signal`. */
  config: Config;
  /** The number of threads, where the user has chosen it. */
  jobs?: number;
}

/** Each thread costs about 25 MiB, and reading memory is the limit well before the cores are. */
const MAX_AUTOMATIC_JOBS = 4;

/** The main thread and its workers. The main thread works too, so nothing waits for a worker to start. */
export class Pool<Config, Task, Result> implements Disposable {
  readonly jobs: number;
  readonly #options: PoolOptions<Config>;
  readonly #run: Run<Task, Result>;
  readonly #workers: PoolWorker<Config, Task, Result>[] = [];
  #hasTriedWorkers = false;

  /** `run` is how the main thread does a task. */
  constructor(options: PoolOptions<Config>, run: Run<Task, Result>) {
    this.#options = options;
    this.#run = run;
    this.jobs = options.jobs ?? Math.min(MAX_AUTOMATIC_JOBS, navigator.hardwareConcurrency);
  }

  /** How many are at work. */
  get threads(): number {
    return this.#workers.length + 1;
  }

  /** Starts the workers. They are worth their cost only for much work, unless the user has asked for them. */
  expectWork(isMuch: boolean): void {
    const { workerUrl, config, jobs } = this.#options;
    if (!isMuch && jobs === undefined) return;
    if (this.#hasTriedWorkers) return;
    this.#hasTriedWorkers = true;
    const url = workerUrl();
    if (!canStartWorker(url)) return;
    const count = this.jobs > MAX_AUTOMATIC_JOBS ? affordableWorkers(this.jobs - 1) : this.jobs - 1;
    while (this.#workers.length < count) this.#workers.push(new PoolWorker(url, config));
  }

  /** Each item with the result of its task, in order. What a worker fails to do, the main thread does. */
  async *map<Item>(
    items: Iterator<Item> | AsyncIterator<Item>,
    taskOf: (item: Item) => Task,
  ): AsyncGenerator<[Item, Result]> {
    const queue: [Item, Slot<Result>][] = [];
    let isExhausted = false;
    const take = async (): Promise<Item | undefined> => {
      if (isExhausted || queue.length >= this.jobs * BACKLOG + 2) return undefined;
      const { done, value } = await items.next();
      isExhausted = !!done;
      return done ? undefined : value;
    };
    while (queue.length > 0 || !isExhausted) {
      for (const worker of this.#workers) {
        const takesWork = worker.isReady || this.#options.jobs !== undefined;
        while (takesWork && worker.backlog < BACKLOG) {
          const item = await take();
          if (!item) break;
          queue.push([item, worker.submit(taskOf(item))]);
        }
      }
      const own = queue[0]?.[1].isDone() ? undefined : await take();
      if (own) queue.push([own, { result: await this.#run(taskOf(own)), isDone: () => true }]);
      else if (queue.length > 0) {
        const [item, { result }] = queue.shift()!;
        yield [item, await result ?? await this.#run(taskOf(item))];
      }
    }
  }

  [Symbol.dispose](): void {
    for (const worker of this.#workers) worker[Symbol.dispose]();
  }
}
