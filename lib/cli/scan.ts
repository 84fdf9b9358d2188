// Connects the scheduler to a tool's inputs, output and messages.
import { blame, type FileError } from "../base/errors.ts";
import { redirectedFile } from "../os/standard_streams.ts";
import { type InputOptions, labelOf } from "../read/named_input.ts";
import type { PoolOptions } from "../scan/pool.ts";
import type { ScanConfig, Summary } from "../scan/scanner.ts";
import { scanInOrder, type Schedule } from "../scan/schedule.ts";
import { decompresses, type Entry, LoopError } from "../scan/walk.ts";
import { integer } from "../text/values.ts";
import { Input, notesOn } from "./input.ts";
import { fail, stdout, warn } from "./output.ts";
import { type NoteFlags, NOTES_OPTION, WalkNotes } from "./walk_notes.ts";

export const SCAN_OPTIONS = {
  ...NOTES_OPTION,
  jobs: {
    short: "j",
    value: "N",
    parse: integer(1, 64),
    help: "use N threads (default: chosen automatically)",
  },
} as const;

export interface ScanOptions<Config, S extends Summary>
  extends Pick<Schedule<Config, S>, keyof PoolOptions<Config> | "scanner" | "merge"> {
  /** Gets each file's summary, and gives true to end the whole run. */
  onFile(name: string, summary: S): boolean | void;
  noteFlags: NoteFlags;
  /** The scanner prints as it reads, so a file that stdout goes to is refused. */
  prints: boolean;
  passesArchives?: InputOptions["passesArchives"];

  /** Reports a file that cannot be read, instead of the usual message. */
  onProblem?(problem: FileError): void;
}

export function reportProblem(problem: FileError): void {
  if (problem.cause instanceof LoopError) warn(problem.message);
  else fail(problem);
}

export async function scanEntries<Config extends ScanConfig, S extends Summary>(
  entries: Iterable<Entry>,
  options: ScanOptions<Config, S>,
): Promise<void> {
  const { prints, onProblem = reportProblem } = options;
  const walkNotes = new WalkNotes(options.noteFlags);
  const notesOf = ({ name, walked }: Entry) =>
    notesOn(labelOf(name), walked ? (note) => walkNotes.addGuess(name, note) : undefined);
  await scanInOrder(entries, {
    ...options,
    writer: stdout,
    output: prints ? redirectedFile(1) : undefined,
    open(entry) {
      if (prints) stdout.refuseIfSame(entry.name);
      // The input finds these by its name.
      notesOf(entry);
      return new Input(entry.name, {
        decompress: decompresses(entry, options.config),
        passesArchives: options.passesArchives,
      });
    },
    detectorFor: (entry) => notesOf(entry).detector(),
    onCompressed: (name) => options.config.raw || walkNotes.addCompressed(name),
    onFile(entry, summary) {
      if (summary.usedFallback) notesOf(entry).fallback();
      if (summary.isBinary) walkNotes.addBinary(entry.name);
      return options.onFile(entry.name, summary);
    },
    onFailure: (name, error) => onProblem(blame(labelOf(name), error)),
  });
  walkNotes.sumUp();
}
