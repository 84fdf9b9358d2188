// Calls into a worker, answered in order.
import { attempt } from "../base/errors.ts";
import { lacksDescriptors } from "./error_codes.ts";
import { mayRead } from "./paths.ts";

type Reply<Result> = { result: Result } | { failure: { name: string; message: string } };

/** Where reading is allowed for some paths only, a worker cannot load its own script. */
export function canStartWorker(url: URL): boolean {
  return url.protocol !== "file:" || mayRead(url);
}

/** What a thread takes for its own runtime, and for the files that it works on. */
const DESCRIPTORS_PER_THREAD = 12;

/** How many more files can be open, up to `most`. Only opening them tells. */
export function spareDescriptors(most: number): number {
  const file = new URL(import.meta.url);
  if (file.protocol !== "file:" || !canStartWorker(file)) return most;
  using opened = new DisposableStack();
  let count = 0;
  while (count < most && attempt(() => opened.use(Deno.openSync(file)), lacksDescriptors)) count++;
  return count;
}

/** Deno panics where a new worker finds no descriptors. */
export function affordableWorkers(wanted: number): number {
  return Math.floor(spareDescriptors((wanted + 1) * DESCRIPTORS_PER_THREAD) / DESCRIPTORS_PER_THREAD) - 1;
}

/** The main thread's end. */
export class WorkerClient<Task, Result> implements Disposable {
  readonly #worker: Worker;
  readonly #waiting: PromiseWithResolvers<Result>[] = [];
  #failure?: Error;

  constructor(url: URL) {
    this.#worker = new Worker(url, { type: "module" });
    this.#worker.onmessage = ({ data }: MessageEvent<Reply<Result>>) => {
      const call = this.#waiting.shift()!;
      if ("result" in data) call.resolve(data.result);
      else call.reject(Object.assign(new Error(), data.failure));
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.#failure = new Error(`a worker failed: ${event.message}`);
      for (const call of this.#waiting.splice(0)) call.reject(this.#failure);
    };
  }

  call(task: Task): Promise<Result> {
    if (this.#failure) return Promise.reject(this.#failure);
    const call = Promise.withResolvers<Result>();
    this.#waiting.push(call);
    this.#worker.postMessage(task);
    return call.promise;
  }

  [Symbol.dispose](): void {
    this.#worker.terminate();
  }
}

/** The worker's end. `replied` runs after each answer is on its way; `buffersOf` names what moves without a copy. */
export function answerCalls<Task, Result>(
  answer: (task: Task) => Result | Promise<Result>,
  { replied, buffersOf }: { replied?(): void; buffersOf?(result: Result): ArrayBuffer[] } = {},
): void {
  const scope = self as unknown as Pick<Worker, "onmessage" | "postMessage">;
  let previous = Promise.resolve();
  scope.onmessage = ({ data }: MessageEvent<Task>) => {
    previous = previous.then(async () => {
      try {
        const result = await answer(data);
        scope.postMessage({ result }, buffersOf?.(result) ?? []);
      } catch (error) {
        const { name, message } = error as Error;
        scope.postMessage({ failure: { name, message } });
      }
      replied?.();
    });
  };
}
