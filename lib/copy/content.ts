// Chooses how one file's bytes get across.
import { KIB } from "../base/bytes.ts";
import { causeOf } from "../base/errors.ts";
import { Descriptor, type FileStat } from "../os/descriptor.ts";
import type { OpenFile } from "../os/files.ts";
import { clone, copyFileRange, sendFile, type Steps, UnsupportedError } from "../os/kernel_copy.ts";
import { whyNoLibc } from "../os/libc.ts";
import { hasSize } from "../read/file_format.ts";
import type { CopyOptions } from "./options.ts";
import { copyWithHoles, isSparse, readAndWrite } from "./sparse.ts";

const DEFAULT_BUFFER_SIZE = 256 * KIB;

export type ContentOptions = Pick<CopyOptions, "reflink" | "sparse" | "bufferSize">;

/** It remembers what each pair of file systems has refused, so that only the first file asks. */
export class ContentCopier {
  readonly #options: ContentOptions;
  readonly #refusals = new Map<string, { clone?: boolean; range?: boolean; send?: boolean }>();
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
    if (!this.#refusals.has(pair)) this.#refusals.set(pair, {});
    const refused = this.#refusals.get(pair)!;
    const mayShare = reflink !== "never" && sparse === "auto";
    if (isKernel && stat.size > 0 && (reflink === "always" || (mayShare && !refused.clone))) {
      try {
        clone(source, target);
        return undefined;
      } catch (error) {
        if (reflink === "always") throw new UnsupportedError(`cannot clone: ${causeOf(error)}`);
        refused.clone = true;
      }
    }
    const hasHoles = sparse === "auto" && isSparse(stat);
    if ((sparse === "always" || hasHoles) && hasSize(source, stat.size)) {
      return this.#withHoles(source, target, stat.size, sparse === "always");
    }
    // Files such as those in /proc claim to be empty, and give their content only to a read.
    if (!isKernel || stat.size === 0) return readAndWrite(source, target, this.#buffer);
    return this.#inKernel(source, target, stat.size, refused, mayShare);
  }

  /** The call that copies between these devices, once a file has shown that nothing better is on offer. */
  plainWay(sourceDevice: number, targetDevice: number): "range" | "send" | undefined {
    const { reflink = "auto", sparse = "auto" } = this.#options;
    const refused = this.#refusals.get(`${sourceDevice} ${targetDevice}`);
    if (!refused || sparse !== "auto" || (reflink !== "never" && !refused.clone)) return undefined;
    if (reflink === "auto" && !refused.range) return "range";
    return refused.send ? undefined : "send";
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

  *#inKernel(
    source: Descriptor,
    target: Descriptor,
    size: number,
    refused: { range?: boolean; send?: boolean },
    mayShare: boolean,
  ): Steps {
    for (const [way, steps] of [["range", copyFileRange], ["send", sendFile]] as const) {
      if (refused[way] || (way === "range" && !mayShare)) continue;
      try {
        yield* steps(source, target, size);
        break;
      } catch (error) {
        if (!(error instanceof UnsupportedError)) throw error;
        refused[way] = true;
      }
    }
    // The copy ends where a read ends: the size may be stale, and Linux 5.3 to 5.18 may copy nothing without an error.
    yield* readAndWrite(source, target, this.#buffer);
  }
}
