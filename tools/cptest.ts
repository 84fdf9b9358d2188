/**
 * Copies a file once, with one strategy, and says how long that took.
 *
 * ```sh
 * deno run -RW tools/cptest.ts fixtures/text.txt copy.txt block 64K
 * ```
 *
 * @module
 */
import {
  defineTool,
  interruptSignal,
  openInput,
  type Options,
  run,
  stdout,
  type Tool,
  UsageError,
  values,
  warn,
} from "@byteline/byteline/cli";
import { STRATEGIES, timeCopy, type TimedCopy } from "@byteline/byteline/copy";

const definition = defineTool({
  name: "cptest",
  summary: "Copy a file with one strategy, and time the copy.",
  usage: ["[OPTIONS] INFILE OUTFILE [STRATEGY [BUFFER_SIZE]]"],
  operands: { required: ["INFILE", "OUTFILE"], optional: 2 },
  details: [
    "OUTFILE may be a directory. A pipe is saved to a temporary file first, outside the timing. " +
    "STRATEGY is a number or a name, 3 by default:",
    STRATEGIES.map(({ name, description }, index) =>
      `  ${`${index + 1}`.padStart(2)}  ${name.padEnd(17)}${description}`
    ).join(
      "\n",
    ),
    "BUFFER_SIZE, from 1 to 1G and 1024 by default, is used by block, overlapped and parallel. direct " +
    "rounds it up to a multiple of 4K, and by default uses 4M. The strategies from 9 on need Linux and " +
    "FFI, and fail where the file system does not offer them.",
  ],
  options: {
    verify: { help: "compare the copy with the source, outside the timing" },
    sync: { help: "flush the copy to the disk, inside the timing" },
    json: { help: "print the result as JSON" },
    force: { help: "replace files that exist" },
  },
  examples: [
    ["Copy 64 KiB at a time", "bl-cptest fixtures/text.txt copy.txt block 64K"],
    [
      "Let the kernel copy, and check its work",
      "bl-cptest --verify --force fixtures/text.txt copy.txt native",
    ],
  ],
  writes: (_, [, target]) => [target],
  permissions: ["read", "write", "ffi"],
});

function inWords({ seconds, microseconds }: TimedCopy["before"]): string {
  return `${seconds} seconds, ${microseconds} microseconds`;
}

function describe(timed: TimedCopy): string {
  const { before, after, bytes, bufferSize } = timed;
  const microseconds = Math.round(timed.elapsedMs * 1000);
  const how = [
    timed.strategy,
    bufferSize && `${values.formatBytes(bufferSize)} buffer`,
    timed.outcome === "clone" && "cloned",
    timed.synced && "synced",
    timed.verified && "verified",
  ].filter(Boolean).join(", ");
  return [
    `Before copying: ${inWords(before)}`,
    `After copying: ${inWords(after)}`,
    `Copying took ${inWords({ seconds: Math.floor(microseconds / 1e6), microseconds: microseconds % 1e6 })}`,
    `Throughput: ${values.formatBytes(timed.bytesPerSecond)}/s (${bytes} bytes, ${how})`,
  ].join("\n");
}

async function main({ json, ...options }: Options<typeof definition>, operands: string[]): Promise<void> {
  const [source, target, strategy, bufferSize] = operands;
  if (target === "-") throw new UsageError("OUTFILE must be a file: standard output carries the timing");
  using input = openInput(source);
  const timed = await timeCopy(input, target, {
    ...options,
    strategy,
    bufferSize,
    signal: interruptSignal(),
    onWarning: warn,
  });
  stdout.write(`${json ? JSON.stringify(timed) : describe(timed)}\n`);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
