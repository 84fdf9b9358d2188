// The ways to copy one file.
import { KIB, MIB } from "../base/bytes.ts";
import { Descriptor } from "../os/descriptor.ts";
import { yieldIfDue } from "../os/event_loop.ts";
import { files } from "../os/files.ts";
import {
  alignedSize,
  clone,
  copyDirectly,
  copyFileRange,
  mapAndWrite,
  sendFile,
  splice,
  type Steps,
  UnsupportedError,
} from "../os/kernel_copy.ts";
import { whyNoLibc } from "../os/libc.ts";
import { workerUrl } from "../os/side_modules.ts";
import { canStartWorker, WorkerClient } from "../os/worker_calls.ts";
import { ByteReader } from "../read/bytes/byte_reader.ts";
import { readFull } from "../read/sources/readers.ts";
import { didYouMean } from "../text/suggest.ts";
import { formatBytes } from "../text/units.ts";
import { BufferedWriter, writeAll } from "../write/buffered_writer.ts";
import { copyBlocks, type CopyCounts, CountedFiles } from "./blocks.ts";
import type { RangeTask } from "./copy_worker.ts";
import { copyWithHoles, runSteps } from "./sparse.ts";

export interface Strategy {
  name: string;
  description: string;
  takesBuffer?: boolean;
  /** It needs no size of buffer, but takes one that is given, or the nearest that it can use. */
  ownBuffer?: { usual: number; nearest(size: number): number };
  /** The largest file that it accepts. */
  sizeLimit?: number;
  /** A write that is lost may leave a gap, and the length right. */
  writesOutOfOrder?: boolean;
  /** The system may clone the file instead. */
  mayClone?: boolean;
  /**
   * Copies a regular file to a path where there is none. A way that is not offered is an `UnsupportedError`. The signal
   * ends those that work a step at a time on this thread.
   */
  copy(source: string, target: string, bufferSize: number, signal?: AbortSignal): Promise<CopyCounts>;
}

export const MAX_BUFFER_SIZE = 1024 * MIB;
const WHOLE_LIMIT = 1024 * MIB;
/** More workers than this add memory and no speed: writes to one file take turns in the kernel. */
const MAX_WORKERS = 4;

/** In the order of their numbers, which start at 1. */
export const STRATEGIES: readonly Strategy[] = [
  {
    name: "buffered-byte",
    description: "a byte at a time through a buffered reader and writer",
    copy: bufferedByte,
  },
  {
    name: "raw-byte",
    description: "one read call and one write call per byte",
    copy: (source, target, _, signal) => block(source, target, 1, signal),
  },
  { name: "block", description: "read and write a buffer at a time", takesBuffer: true, copy: block },
  {
    name: "overlapped",
    description: "read the next block while the last is written",
    takesBuffer: true,
    copy: overlapped,
  },
  { name: "stream", description: "readable.pipeTo(writable)", copy: stream },
  {
    name: "whole",
    description: `read all, write all; refused above ${formatBytes(WHOLE_LIMIT)}`,
    sizeLimit: WHOLE_LIMIT,
    copy: whole,
  },
  { name: "native", description: "Deno.copyFile, in the kernel", mayClone: true, copy: native },
  {
    name: "parallel",
    description: "workers, each copying a range",
    takesBuffer: true,
    writesOutOfOrder: true,
    copy: parallel,
  },
  {
    ...kernel(
      "copy-file-range",
      "Linux's copy_file_range call, which may clone",
      (source, target) => copyFileRange(source, target),
    ),
    mayClone: true,
  },
  kernel("sendfile", "Linux's sendfile call", (source, target) => sendFile(source, target)),
  kernel("splice", "Linux's splice call, through a pipe", splice),
  kernel("mmap", "map the source into memory, and write from there", mapAndWrite),
  {
    ...kernel("direct", "read and write past the page cache, with O_DIRECT", copyDirectly),
    ownBuffer: { usual: 4 * MIB, nearest: alignedSize },
  },
  { ...kernel("clone", "share the source's blocks, and write none", cloneWhole), mayClone: true },
  kernel(
    "sparse",
    "copy all but the holes",
    (source, target) => copyWithHoles(source, target, source.statSync().size, new Uint8Array(256 * KIB)),
  ),
];

function kernel(
  name: string,
  description: string,
  steps: (source: Descriptor, target: Descriptor, bufferSize: number) => Steps,
): Strategy {
  async function copy(
    sourcePath: string,
    targetPath: string,
    bufferSize: number,
    signal?: AbortSignal,
  ): Promise<CopyCounts> {
    using source = files().open(sourcePath);
    if (!(source instanceof Descriptor)) {
      throw new UnsupportedError(whyNoLibc() ?? "it needs to read and write any path");
    }
    using target = files().create(targetPath, 0o600) as Descriptor;
    const bytes = await runSteps(steps(source, target, bufferSize), signal);
    target.close();
    return { bytes };
  }
  return { name, description, copy };
}

function* cloneWhole(source: Descriptor, target: Descriptor): Steps {
  clone(source, target);
  yield target.statSync().size;
}

/** The buffer that a strategy is to use, where the user has `chosen` one or not. */
export function bufferFor({ ownBuffer }: Strategy, chosen: number | undefined, usual: number): number {
  return ownBuffer ? ownBuffer.nearest(chosen ?? ownBuffer.usual) : chosen ?? usual;
}

/** By number or name. */
export function findStrategy(text: string): Strategy {
  const strategy = STRATEGIES.find(({ name }, index) => text === name || text === `${index + 1}`);
  if (strategy) return strategy;
  const names = STRATEGIES.map(({ name }) => name);
  const hint = didYouMean(text, names) || `; use 1 to ${names.length}, or ${names.join(", ")}`;
  throw new RangeError(`'${text}' is not a strategy${hint}`);
}

async function bufferedByte(
  source: string,
  target: string,
  _: number,
  signal?: AbortSignal,
): Promise<CopyCounts> {
  using files = new CountedFiles(source, target, signal);
  const reader = new ByteReader(files);
  const writer = new BufferedWriter(files);
  while (copyBytes(reader, writer, MIB)) await yieldIfDue();
  writer.flush();
  return files.counts;
}

function copyBytes(reader: ByteReader, writer: BufferedWriter, count: number): boolean {
  for (; count > 0; count--) {
    const byte = reader.readByte();
    if (byte === null) return false;
    writer.writeByte(byte);
  }
  return true;
}

async function block(
  source: string,
  target: string,
  bufferSize: number,
  signal?: AbortSignal,
): Promise<CopyCounts> {
  using files = new CountedFiles(source, target, signal);
  return await copyBlocks(files, new Uint8Array(bufferSize));
}

async function overlapped(
  source: string,
  target: string,
  bufferSize: number,
  signal?: AbortSignal,
): Promise<CopyCounts> {
  using files = new CountedFiles(source, target, signal);
  let [filled, free] = [new Uint8Array(bufferSize), new Uint8Array(bufferSize)];
  for (let count = await files.read(filled); count !== null; [filled, free] = [free, filled]) {
    [count] = await Promise.all([files.read(free), files.writeAll(filled.subarray(0, count))]);
  }
  return files.counts;
}

async function stream(source: string, target: string, _: number, signal?: AbortSignal): Promise<CopyCounts> {
  using files = new CountedFiles(source, target);
  await files.source.readable.pipeTo(files.target.writable, { preventClose: true, signal });
  return { bytes: files.target.statSync().size };
}

async function whole(source: string, target: string): Promise<CopyCounts> {
  using files = new CountedFiles(source, target);
  writeAll(files, readFull(files, new Uint8Array(files.source.statSync().size)));
  // A file that has grown since is still copied to its end.
  return await copyBlocks(files, new Uint8Array(4096));
}

async function native(source: string, target: string): Promise<CopyCounts> {
  await Deno.copyFile(source, target);
  return { bytes: Deno.statSync(target).size };
}

async function parallel(source: string, target: string, bufferSize: number): Promise<CopyCounts> {
  const script = workerUrl("copy_worker", import.meta.url, () => import("./copy_worker.ts"))();
  if (!canStartWorker(script)) {
    throw new UnsupportedError("its workers need --allow-read for their own script");
  }
  using files = new CountedFiles(source, target);
  const count = Math.max(2, Math.min(MAX_WORKERS, navigator.hardwareConcurrency));
  const share = Math.ceil(files.source.statSync().size / count / 4096) * 4096;
  using workers = new DisposableStack();
  const calls = Array.from({ length: count }, (_, index) => {
    const worker = workers.use(new WorkerClient<RangeTask, CopyCounts>(script));
    return worker.call({
      source,
      target,
      bufferSize,
      start: index * share,
      length: index < count - 1 ? share : Infinity,
    });
  });
  // After a failure, a worker that starts late would make the file anew.
  await Promise.allSettled(calls);
  const ranges = await Promise.all(calls);
  const sum = (key: keyof CopyCounts) => ranges.reduce((total, range) => total + range[key]!, 0);
  return { bytes: sum("bytes"), reads: sum("reads"), writes: sum("writes") };
}
