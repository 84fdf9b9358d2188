/**
 * Copies files and folders, as cp does, without ever leaving a file half written.
 *
 * ```sh
 * deno run -RW --allow-ffi tools/copy.ts -r fixtures backup
 * ```
 *
 * @module
 */
import {
  defineTool,
  type Given,
  type Options,
  run,
  type Tool,
  UsageError,
  values,
} from "@byteline/byteline/cli";
import {
  attributeList,
  copyOperands,
  type CopySettings,
  keeping,
  strategyName,
  USUAL_ATTRIBUTES,
} from "../lib/tools/copy/copy_operands.ts";

const WHEN = ["auto", "always", "never"] as const;

const definition = defineTool({
  name: "copy",
  summary: "Copy files and folders.",
  usage: ["[OPTIONS] SOURCE TARGET", "[OPTIONS] SOURCE... FOLDER", "[OPTIONS] -t FOLDER SOURCE..."],
  firstFile: () => 0,
  details: [
    "By default it clones files if the file system can, keeps the holes of sparse files, and uses threads " +
    "for large folders. Each file appears whole or not at all. If a copy is interrupted, the message " +
    "gives the command that finishes it.",
    "LIST is a comma-separated list of mode, ownership, timestamps, links, context, xattr and all. ACLs " +
    "are kept with mode.",
    "A glob of --exclude matches the end of a path, as in rsync: the path starts at the name of its SOURCE, " +
    "or below that if SOURCE ends with /. A glob that starts with / or ./ matches from the top of each " +
    "SOURCE; it may also start with the SOURCE's name, unless the SOURCE holds something of that name. One " +
    "that ends with / matches only folders. ** matches / too. A SOURCE itself is never left out.",
  ],
  options: {
    recursive: { short: "rR", help: "copy folders" },
    archive: { short: "a", help: "the same as -rd --preserve=all" },
    p: { short: "p", shortOnly: true, help: "keep modes, times, owners and ACLs" },
    preserve: {
      value: "LIST",
      bare: USUAL_ATTRIBUTES.join(),
      parse: attributeList,
      repeat: true,
      help: "keep these; with no LIST, the same as -p",
    },
    noPreserve: { value: "LIST", parse: attributeList, repeat: true, help: "do not keep these" },
    noClobber: { short: "n", overrides: ["interactive"], help: "do not replace existing files" },
    interactive: { short: "i", overrides: ["noClobber"], help: "ask before replacing a file" },
    update: { short: "u", help: "replace only the files that are older than their source" },
    force: { short: "f", help: "replace files that exist, even read-only ones" },
    removeDestination: { help: "replace existing files and symlinks without keeping their mode or owner" },
    dereference: { short: "L", help: "follow all symlinks" },
    H: { short: "H", shortOnly: true, help: "follow only the symlinks that are named as SOURCE" },
    noDereference: { short: "P", help: "copy symlinks as symlinks" },
    d: { short: "d", shortOnly: true, help: "the same as -P --preserve=links" },
    link: { short: "l", group: "links", help: "make hard links instead" },
    symbolicLink: { since: 3, short: "s", group: "links", help: "make symlinks instead" },
    oneFileSystem: { short: "x", help: "leave out what is mounted inside a folder" },
    parents: { help: "copy each SOURCE to its whole path below FOLDER" },
    targetDirectory: { short: "t", value: "FOLDER", group: "target", help: "copy all operands into FOLDER" },
    noTargetDirectory: {
      short: "T",
      group: "target",
      help: "TARGET is the copy itself, even where it is a folder",
    },
    exclude: { value: "GLOB", repeat: true, help: "leave out the files and folders that match" },
    reflink: { value: "WHEN", bare: "always", choices: WHEN, default: "auto", help: "clone files" },
    sparse: {
      value: "WHEN",
      choices: WHEN,
      default: "auto",
      help: "keep holes, or also turn runs of zeros into holes",
    },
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
    verify: { help: "compare each file with its source before it appears, and those that are skipped" },
    sync: { help: "wait until the copy is on the disk" },
    dryRun: { help: "list what would be copied, and write nothing" },
    verbose: { short: "v", help: "list what is copied" },
    quiet: { short: "q", help: "show no summary and no progress" },
    json: { help: "print the summary as JSON" },
  },
  examples: [
    ["A backup that keeps everything", "bl-copy -a fixtures backup"],
    ["Bring it up to date", "bl-copy -auT --exclude '*.gz' fixtures backup"],
  ],
  differences: [
    "Nothing is replaced without `-f`, `-i`, `-u` or `--remove-destination`, and a replaced file is a new one: other hard links keep the old content.",
    "A symlink inside the target is never written through. FIFOs, sockets and devices are reported, and not copied.",
    "A file that changes while it is copied is reported, and not copied. If it has only grown, as a log does, the copy is kept with a warning, and gets the time that its source had before, so that `-u` copies it again.",
    "Where a group cannot be kept, its rights do not pass to another group.",
    "A read-only folder of an earlier copy is updated, where its source is read-only too or its mode is kept.",
    "`-u` never replaces a file that is as new as its source, even to keep a hard link. An existing folder loses a setgid or sticky bit that its source lacks, if modes are kept.",
    "With `--parents`, a folder on the way that exists already always stays as it is.",
    "It prints a summary at the end, unless `-q` is given.",
  ],
  writes: ({ targetDirectory, dryRun }, operands) => dryRun ? [] : [targetDirectory ?? operands.at(-1)],
  permissions: ["read", "write", "ffi"],
});

type Flags = Options<typeof definition>;

function existingOf(
  { noClobber, update, force, interactive, removeDestination }: Flags,
): CopySettings["existing"] {
  if (noClobber) return "skip";
  if (update) return "update";
  return force || interactive || removeDestination ? "replace" : "fail";
}

const DEREFERENCE: Record<string, CopySettings["dereference"]> = {
  dereference: "always",
  H: "source",
  noDereference: "never",
  d: "never",
  archive: "never",
};

/** The last option on symlinks counts. */
function dereferenceOf({ recursive, link }: Flags, given: Given[]): CopySettings["dereference"] {
  const [key] = given.findLast(([key]) => key in DEREFERENCE) ?? [];
  if (key) return DEREFERENCE[key];
  return recursive && !link ? "never" : "always";
}

/** For each attribute, the last option that names it counts. */
function keptOf(given: Given[]): NonNullable<CopySettings["keep"]> {
  const lists: Record<string, string> = { archive: "all", p: USUAL_ATTRIBUTES.join(), d: "links" };
  const changes = given.map(([key, text]) => {
    const list = key === "preserve" || key === "noPreserve" ? text : lists[key];
    return list ? keeping(attributeList(list), key !== "noPreserve") : {};
  });
  return Object.assign({}, ...changes);
}

function settingsOf(options: Flags, given: Given[]): CopySettings {
  const { link, symbolicLink, reflink, sparse, strategy, verify, sync, dryRun } = options;
  const { force, removeDestination, oneFileSystem } = options;
  if (strategy && (link || symbolicLink || reflink !== "auto" || sparse !== "auto")) {
    throw new UsageError("--strategy takes no -l, -s, --reflink or --sparse");
  }
  if (reflink === "always" && sparse !== "auto") throw new UsageError("--reflink takes only --sparse=auto");
  const keep = keptOf(given);
  return {
    ...{ link, symbolicLink, reflink, sparse, strategy, verify, sync, dryRun },
    ...{ force, removeDestination, oneFileSystem, keep },
    existing: existingOf(options),
    mode: keep.mode === false ? "default" : "masked",
    dereference: dereferenceOf(options, given),
    bufferSize: options.buffer,
    concurrency: options.jobs,
  };
}

function main(options: Flags, operands: string[], given: Given[]): Promise<void> {
  return copyOperands(operands, settingsOf(options, given), {
    ...options,
    recursive: options.recursive || options.archive,
  });
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
