/**
 * Copies a file once, with one strategy, and says how long that took.
 *
 * ```sh
 * deno run -RW tools/cptest.ts fixtures/text.txt copy.txt block 64K
 * ```
 *
 * @module
 */
import { blame, FileError, onFile } from "../lib/base/errors.ts";
import { Input, isStdin, refuseIfInput } from "../lib/cli/input.ts";
import { printJson, stdout } from "../lib/cli/output.ts";
import { FORCE_OPTION, warningsOf } from "../lib/cli/output_file.ts";
import { expectOperands, parseValue } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { asRegularFile } from "../lib/cli/seekable.ts";
import { awaitSignals, exitOnSignal } from "../lib/cli/signals.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { size } from "../lib/text/values.ts";
import { checkStrategyCopy, timeCopy } from "../lib/copy/measure.ts";
import { outcomeOf } from "../lib/copy/outcome.ts";
import { findStrategy, MAX_BUFFER_SIZE, STRATEGIES } from "../lib/copy/strategies.ts";
import { statIfExists } from "../lib/os/file_identity.ts";
import { UnsupportedError } from "../lib/os/kernel_copy.ts";
import { inFolder, nameOf } from "../lib/os/paths.ts";
import { formatBytes, formatRate } from "../lib/text/units.ts";
import { StagedFile } from "../lib/write/staged_file.ts";

export const tool = defineTool({
  name: "cptest",
  summary: "Copy a file with one strategy, and time the copy.",
  usage: ["[OPTIONS] INFILE OUTFILE [STRATEGY [BUFFER_SIZE]]"],
  details: [
    "OUTFILE may be a directory. A pipe is saved to a temporary file first, outside the timing. " +
    "STRATEGY is a number or a name, 3 by default:",
    STRATEGIES.map(({ name, description }, index) =>
      `  ${`${index + 1}`.padStart(2)}  ${name.padEnd(17)}${description}`
    ).join(
      "\n",
    ),
    "BUFFER_SIZE, from 1 to 1G and 1024 by default, is used by block, overlapped and parallel. Those from 9 on need Linux and " +
    "FFI, and fail where the file system does not offer them.",
  ],
  options: {
    verify: { help: "compare the copy with the source, outside the timing" },
    sync: { help: "flush the copy to the disk, inside the timing" },
    json: { help: "print the result as JSON" },
    ...FORCE_OPTION,
  },
  examples: [
    ["Copy 64 KiB at a time", "bl-cptest fixtures/text.txt copy.txt block 64K"],
    [
      "Let the kernel copy, and check its work",
      "bl-cptest --verify --force fixtures/text.txt copy.txt native",
    ],
  ],
});

function targetPath(input: Input, outfile: string): string {
  if (outfile === "-") throw new UsageError("OUTFILE must be a file: standard output carries the timing");
  if (!onFile(outfile, () => statIfExists(outfile))?.isDirectory) return outfile;
  if (isStdin(input.name)) throw new UsageError("standard input has no name to give a copy in a directory");
  return inFolder(outfile, nameOf(input.name));
}

function wallClockMicroseconds(): number {
  return Math.round((performance.timeOrigin + performance.now()) * 1000);
}

function splitSeconds(microseconds: number): { seconds: number; microseconds: number } {
  return { seconds: Math.floor(microseconds / 1e6), microseconds: microseconds % 1e6 };
}

function inWords(total: number): string {
  const { seconds, microseconds } = splitSeconds(total);
  return `${seconds} seconds, ${microseconds} microseconds`;
}

async function main({ verify, sync, json, force }: Options<typeof tool>, operands: string[]): Promise<void> {
  expectOperands(operands, ["INFILE", "OUTFILE"], 2);
  const strategy = parseValue("STRATEGY", operands[2] ?? "3", findStrategy);
  const bufferSize = parseValue("BUFFER_SIZE", operands[3] ?? "1024", size(1, MAX_BUFFER_SIZE));
  using input = new Input(operands[0]);
  const target = targetPath(input, operands[1]);
  refuseIfInput(target, input);

  exitOnSignal();
  using staged = onFile(target, () => StagedFile.forOutput(target, force));
  const copy = staged.temporaryPath;
  // The strategy makes the file, since the kernel can clone only to a new one. This shows at once that it can.
  const usualMode = onFile(target, () => staged.tryOut());
  // Set-id bits are left out: the copy has another owner.
  const sourceMode = input.stat?.isFile && input.stat.mode !== null ? input.stat.mode & 0o777 : undefined;
  const mode = sourceMode ?? (staged.replaced ? undefined : usualMode);
  using source = await asRegularFile(input, target);
  if (source.size > (strategy.sizeLimit ?? Infinity)) {
    const limit = formatBytes(strategy.sizeLimit!);
    throw new FileError(
      input.label,
      `larger than the ${limit} that '${strategy.name}' holds in memory; use 'block'`,
    );
  }

  const before = wallClockMicroseconds();
  const { elapsedMs, bytes, reads, writes } = await timeCopy(
    () => strategy.copy(source.path, copy, bufferSize),
    copy,
    sync,
  )
    .catch((error) =>
      Promise.reject(
        error instanceof UnsupportedError
          ? new Error(`${strategy.name}: ${error.message}`)
          : blame(target, error),
      )
    );
  const after = wallClockMicroseconds();
  await checkStrategyCopy(strategy, source.path, staged, bytes, { verify })
    .catch((error) => Promise.reject(blame(target, error)));
  const { outcome, diskBytes } = onFile(target, () => outcomeOf(source.path, copy));
  if (staged.replaced) await awaitSignals();
  onFile(target, () => staged.commit({ mode, onWarning: warningsOf(target) }));

  const bytesPerSecond = bytes / elapsedMs * 1000;
  if (json) {
    return printJson({
      source: input.name,
      target,
      strategy: strategy.name,
      bufferSize: strategy.takesBuffer ? bufferSize : null,
      bytes,
      before: splitSeconds(before),
      after: splitSeconds(after),
      elapsedMs,
      bytesPerSecond,
      reads: reads ?? null,
      writes: writes ?? null,
      outcome,
      diskBytes,
      synced: sync,
      verified: verify,
    });
  }
  const how = [
    strategy.name,
    strategy.takesBuffer && `${formatBytes(bufferSize)} buffer`,
    outcome === "clone" && "cloned",
    sync && "synced",
    verify && "verified",
  ];
  stdout.write(`Before copying: ${inWords(before)}\nAfter copying: ${inWords(after)}\n`);
  stdout.write(`Copying took ${inWords(Math.round(elapsedMs * 1000))}\n`);
  stdout.write(
    `Throughput: ${formatRate(bytesPerSecond)} (${bytes} bytes, ${how.filter(Boolean).join(", ")})\n`,
  );
}

if (import.meta.main) await run(tool, main);
