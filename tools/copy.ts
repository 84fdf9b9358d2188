/**
 * Copies files and folders, as cp does, without ever leaving a file half written.
 *
 * ```sh
 * deno run -RW --allow-ffi tools/copy.ts -r fixtures backup
 * ```
 *
 * @module
 */
import { defineTool, type Options, run, UsageError, values } from "@byteline/byteline/cli";
import type { CopyOptions } from "@byteline/byteline/copy";
import { copyOperands, strategyName } from "../lib/tools/copy/copy_operands.ts";

const WHEN = ["auto", "always", "never"] as const;

export const tool = defineTool({
  name: "copy",
  summary: "Copy files and folders.",
  usage: ["[OPTIONS] SOURCE TARGET", "[OPTIONS] SOURCE... FOLDER", "[OPTIONS] -t FOLDER SOURCE..."],
  firstFile: () => 0,
  details: [
    "By itself it clones where the file system can, keeps holes, and uses threads where they pay. Each file appears " +
    "whole or not at all. After an interruption, the same command with -n or -u finishes the job.",
  ],
  options: {
    recursive: { short: "rR", help: "copy folders" },
    archive: {
      short: "a",
      overrides: ["dereference"],
      help: "as -rPp, and keep hard links and extended attributes",
    },
    p: { short: "p", shortOnly: true, help: "keep modes, times, owners and ACLs" },
    noClobber: { short: "n", help: "leave the files that exist" },
    update: { short: "u", help: "replace only the files that are older than their source" },
    force: { help: "replace files that exist" },
    dereference: { short: "L", overrides: ["noDereference"], help: "follow all symlinks" },
    noDereference: { short: "P", overrides: ["dereference"], help: "copy symlinks as symlinks" },
    link: { short: "l", help: "make hard links instead" },
    targetDirectory: { short: "t", value: "FOLDER", group: "target", help: "copy all operands into FOLDER" },
    noTargetDirectory: {
      short: "T",
      group: "target",
      help: "TARGET is the copy itself, even where it is a folder",
    },
    exclude: { value: "GLOB", repeat: true, help: "leave out the files and folders whose name matches" },
    reflink: { value: "WHEN", bare: "always", choices: WHEN, default: "auto", help: "clone files" },
    sparse: { value: "WHEN", choices: WHEN, default: "auto", help: "keep holes, or make them of all zeros" },
    strategy: { value: "NAME", parse: strategyName, help: "copy each file by this strategy of cptest" },
    buffer: {
      value: "SIZE",
      parse: values.size(1, 2 ** 30),
      help: "the buffer size, where one is used (default 256K)",
    },
    jobs: {
      short: "j",
      value: "N",
      parse: values.integer(1, 256),
      help: "use N threads or, with --strategy, copy N files at once",
    },
    verify: { help: "compare each file with its source before it appears" },
    sync: { help: "wait until all is on the disk" },
    dryRun: { help: "list what would be copied, and write nothing" },
    verbose: { short: "v", help: "list what is copied" },
    json: { help: "print the summary as JSON" },
  },
  examples: [
    ["A backup that keeps everything", "bl-copy -a fixtures backup"],
    ["Bring it up to date", "bl-copy -auT --exclude '*.gz' fixtures backup"],
  ],
  differences: [
    "Nothing is replaced without `--force` or `-u`, and a replaced file is a new one: other hard links keep the old content.",
    "A symlink inside the target is never written through. FIFOs, sockets and devices are reported, and not copied.",
    "A file that changes while it is copied is reported, and not copied.",
    "Where a group cannot be kept, its rights do not pass to another group.",
    "It ends with a line on what it did. `-v` does not quote names.",
  ],
  category: "Copy",
  permissions: ["read", "write", "ffi"],
  sample: { writes: "--force IN out/old" },
});

type Flags = Options<typeof tool>;

function existingOf({ noClobber, update, force }: Flags): CopyOptions["existing"] {
  if (noClobber) return "skip";
  if (update) return "update";
  return force ? "replace" : "fail";
}

function dereferenceOf(
  { dereference, noDereference, archive, recursive, link }: Flags,
): CopyOptions["dereference"] {
  if (dereference) return "always";
  return noDereference || archive || (recursive && !link) ? "never" : "always";
}

function settingsOf(options: Flags): CopyOptions {
  const { archive, link, reflink, sparse, strategy, verify, sync, dryRun } = options;
  if (strategy && (link || reflink !== "auto" || sparse !== "auto")) {
    throw new UsageError("--strategy takes no -l, --reflink or --sparse");
  }
  if (reflink === "always" && sparse !== "auto") throw new UsageError("--reflink takes only --sparse=auto");
  const preserve = archive ? "all" : undefined;
  return {
    ...{ link, reflink, sparse, verify, sync, dryRun },
    existing: existingOf(options),
    preserve: preserve ?? (options.p ? "access" : undefined),
    dereference: dereferenceOf(options),
    strategy,
    bufferSize: options.buffer,
    concurrency: options.jobs,
  };
}

function main(options: Flags, operands: string[]): Promise<void> {
  return copyOperands(operands, settingsOf(options), {
    ...options,
    recursive: options.recursive || options.archive,
  });
}

if (import.meta.main) await run(tool, main);
