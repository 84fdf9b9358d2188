// Chooses how one file's bytes get across.
import { KIB } from "../base/bytes.ts";
import { causeOf } from "../base/errors.ts";
import { Descriptor, type FileStat } from "../os/descriptor.ts";
import type { OpenFile } from "../os/files.ts";
import { clone, copyFileRange, isOnFuse, type Steps, UnsupportedError } from "../os/kernel_copy.ts";
import { whyNoLibc } from "../os/libc.ts";
import { expectSequential } from "../os/page_cache.ts";
import { hasSize } from "../read/sources/file_format.ts";
import type { CopyOptions } from "./options.ts";
import { copyWithHoles, isSparse, readAndWrite } from "./sparse.ts";

const DEFAULT_BUFFER_SIZE = 256 * KIB;

export type ContentOptions = Pick<CopyOptions, "reflink" | "sparse" | "bufferSize">;

export type Way = "clone" | "holes" | "range" | "buffer";

/** It remembers what each pair of file systems has refused, so that only the first file asks. */
export class ContentCopier {
  /** How the last file got across. */
  way?: Way;
  readonly #options: ContentOptions;
  readonly #refusals = new Map<string, { clone?: boolean; range?: boolean }>();
  #space?: Uint8Array;

  constructor(options: ContentOptions) {
    this.#options = options;
  }

  /** Gives the steps that are left to run, or undefined where the file has been cloned. */
  begin(source: OpenFile, target: OpenFile, stat: FileStat, targetDevice: number): Steps | undefined {
    const { reflink = "auto", sparse = "auto" } = this.#options;
    const isKernel = source instanceof Descriptor && target instanceof Descriptor;
    if (!isKernel && reflink === "always") throw new UnsupportedError(`cannot clone: ${whyNoLibc()}`);
    const pair = `${stat.dev} ${targetDevice}`;
    if (!this.#refusals.has(pair)) {
      this.#refusals.set(pair, { range: isKernel && stat.dev !== targetDevice && isOnFuse(source) });
    }
    const refused = this.#refusals.get(pair)!;
    const mayShare = reflink !== "never" && sparse === "auto";
    if (isKernel && stat.size > 0 && (reflink === "always" || (mayShare && !refused.clone))) {
      try {
        clone(source, target);
        this.way = "clone";
        return undefined;
      } catch (error) {
        if (reflink === "always") throw new UnsupportedError(`cannot clone: ${causeOf(error)}`);
        refused.clone = true;
      }
    }
    const hasHoles = sparse === "auto" && isSparse(stat);
    if ((sparse === "always" || hasHoles) && hasSize(source, stat.size)) {
      this.way = "holes";
      return this.#withHoles(source, target, stat.size, sparse === "always");
    }
    this.way = "buffer";
    // Files such as those in /proc claim to be empty, and give their content only to a read.
    if (isKernel && stat.size > 0 && mayShare && !refused.range) {
      return this.#inKernel(source, target, stat.size, refused);
    }
    // Not by sendfile, which gains little, and writes to a share in pieces half as large.
    return readAndWrite(source, target, this.#buffer);
  }

  /** The way to copy between these devices, once a file has shown that nothing better is on offer. */
  plainWay(sourceDevice: number, targetDevice: number): "range" | "buffer" | undefined {
    const { reflink = "auto", sparse = "auto" } = this.#options;
    const refused = this.#refusals.get(`${sourceDevice} ${targetDevice}`);
    if (!refused || sparse !== "auto" || (reflink !== "never" && !refused.clone)) return undefined;
    return reflink === "auto" && !refused.range ? "range" : "buffer";
  }

  get #buffer(): Uint8Array {
    return this.#space ??= new Uint8Array(this.#options.bufferSize ?? DEFAULT_BUFFER_SIZE);
  }

  *#withHoles(source: OpenFile, target: OpenFile, size: number, findsZeros: boolean): Steps {
    try {
      yield* copyWithHoles(source, target, size, this.#buffer, findsZeros);
    } catch (error) {
      // The file system does not tell where its holes are.
      if (!(error instanceof UnsupportedError)) throw error;
      yield* readAndWrite(source, target, this.#buffer);
    }
  }

  *#inKernel(source: Descriptor, target: Descriptor, size: number, refused: { range?: boolean }): Steps {
    if (size > DEFAULT_BUFFER_SIZE) expectSequential(source);
    try {
      yield* copyFileRange(source, target, size);
      this.way = "range";
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      refused.range = true;
    }
    // The copy ends where a read ends: the size may be stale, and Linux 5.3 to 5.18 may copy nothing without an error.
    yield* readAndWrite(source, target, this.#buffer);
  }
}
