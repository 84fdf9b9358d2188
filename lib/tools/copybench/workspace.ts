// The temporary files of a benchmark.
import { KIB, MIB } from "../../base/bytes.ts";
import { copyBlocks, CountedFiles } from "../../copy/blocks.ts";
import { syncFile } from "../../copy/measure.ts";
import { breathe } from "../../os/breathe.ts";
import { removeQuietly, statIfExists } from "../../os/file_identity.ts";
import { inFolder } from "../../os/paths.ts";
import { formatBytes } from "../../text/units.ts";
import { writeAll } from "../../write/buffered_writer.ts";
import { makeTemporaryFolder, removeTemporary } from "../../write/temporary.ts";
import { diskOf } from "./environment.ts";

/** What is copied: a file, or incompressible data of that size. */
export interface Subject {
  path?: string;
  size: number;
}

/** A temporary folder on the disk under test, with the sources and the target of the copies. */
export class Workspace implements Disposable {
  readonly folder: string;
  readonly target: string;
  readonly #stamps = new Map<number, string>();

  constructor(parent: string) {
    this.folder = makeTemporaryFolder(parent, "copybench");
    this.target = inFolder(this.folder, "copy");
  }

  /** Fails where the disk is known not to have this much room. */
  requireSpace(bytes: number): void {
    const free = diskOf(this.folder)?.freeBytes ?? Infinity;
    if (free < bytes) {
      throw new Error(`not enough space: ${formatBytes(bytes)} needed, ${formatBytes(free)} free`);
    }
  }

  /** A file of our own with the subject's first bytes. */
  async prefix(subject: Subject, size: number): Promise<string> {
    const path = inFolder(this.folder, `source-${size}`);
    // Another program may have moved or changed it.
    if (this.#stamps.get(size) === stampOf(path)) return path;
    removeQuietly(path);
    this.requireSpace(size * 2);
    if (subject.path === undefined) await writeRandom(path, size);
    else {
      using files = new CountedFiles(subject.path, path);
      await copyBlocks(files, MIB, size);
    }
    // Otherwise it would be written back in the middle of a timed run.
    await syncFile(path);
    this.#stamps.set(size, stampOf(path));
    return path;
  }

  [Symbol.dispose](): void {
    removeTemporary(this.folder);
  }
}

function stampOf(path: string): string {
  const stat = statIfExists(path);
  return `${stat?.size} ${stat?.mtime?.getTime()}`;
}

async function writeRandom(path: string, size: number): Promise<void> {
  using file = Deno.openSync(path, { write: true, createNew: true });
  const buffer = new Uint8Array(64 * KIB);
  for (let left = size; left > 0; left -= buffer.length) {
    writeAll(file, crypto.getRandomValues(buffer).subarray(0, left));
    await breathe();
  }
}
