// Finds out what a target's file system does, by making a file there for a moment.
import { type FileStat, modifiedAt } from "../os/descriptor.ts";
import { files } from "../os/files.ts";
import { folderOf } from "../os/paths.ts";
import { StagedFile } from "../write/staged_file.ts";
import { temporaryName } from "../write/temporary.ts";

function trialBeside(path: string): StagedFile {
  return new StagedFile(path, { temporaryPath: folderOf(path) + temporaryName() });
}

/** The bits that the umask leaves a new file beside this path. */
export function permittedBits(path: string): number {
  using trial = trialBeside(path);
  return trial.tryOut(0o777) ?? 0o777;
}

/** Makes an empty file beside this path, lets `change` work on it, and tells what has become of it. */
function statOfTrial(path: string, change?: (trialPath: string) => void): FileStat {
  using trial = trialBeside(path);
  trial.create(0o600);
  trial.close();
  change?.(trial.temporaryPath);
  return files().stat(trial.temporaryPath);
}

/** Who owns a new file beside this path. To ask Deno for our user would need another permission. */
export function ownerOfNewFile(path: string): number | null {
  return statOfTrial(path).uid;
}

/** The steps, in milliseconds, in which FAT, older file systems and exFAT store times. */
const COARSE_STEPS = [2000, 1000, 10];

/** The coarsest step in which this time can have been stored. */
export function coarsestStep(stat: FileStat): number {
  return COARSE_STEPS.find((step) => modifiedAt(stat) % step === 0) ?? 1;
}

/** The step in which times are stored beside this path. Without the C library, none is under a millisecond. */
export function timeStep(path: string): number {
  // It is a multiple of no coarse step, and no step rounds it to a multiple of a coarser one.
  const [seconds, milliseconds] = [1_000_000_001, 111];
  const time = new Date(seconds * 1000 + milliseconds);
  const times = [seconds, milliseconds * 1e6, seconds, milliseconds * 1e6];
  const stat = statOfTrial(path, (trial) => files().setTimes(trial, { atime: time, mtime: time, times }));
  return coarsestStep(stat);
}
