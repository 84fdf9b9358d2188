// Recognises compressed data by its first bytes, and decompresses gzip and zstd as a stream.
import { NO_BYTES, utf8 } from "../base/bytes.ts";
import { attempt, causeOf, EncodingError, isA } from "../base/errors.ts";
import { decodeUtf8 } from "../base/lossless.ts";

export interface Compression {
  name: string;
  /** Its first bytes, where null stands for any. */
  magic: (number | null)[];
  /** For a format that is not read: the command that opens it. */
  opener?: string;
}

const COMPRESSIONS: Compression[] = [
  { name: "gzip", magic: [0x1f, 0x8b, 8] },
  { name: "zstd", magic: [0x28, 0xb5, 0x2f, 0xfd] },
  // It may start with any of 16 kinds of frames to skip, as from pzstd.
  ...Array.from({ length: 16 }, (_, kind) => ({ name: "zstd", magic: [0x50 + kind, 0x2a, 0x4d, 0x18] })),
  { name: "lz4", magic: [0x04, 0x22, 0x4d, 0x18], opener: "lz4 -dc" },
  { name: "lz4", magic: [0x02, 0x21, 0x4c, 0x18], opener: "lz4 -dc" },
  // It has no magic number. These are its usual settings with a size, and any settings without one.
  { name: "lzma", magic: [0x5d, 0, ...Array(8).fill(null), 0, 0, 0, 0], opener: "xz -dc" },
  { name: "lzma", magic: [null, 0, null, null, null, ...Array(8).fill(0xff), 0], opener: "xz -dc" },
  { name: "lzip", magic: [...utf8("LZIP"), 1], opener: "lzip -dc" },
  { name: "compress", magic: [0x1f, 0x9d], opener: "gzip -dc" },
  { name: "7z", magic: [...utf8("7z"), 0xbc, 0xaf, 0x27, 0x1c], opener: "7z x -so" },
  { name: "xz", magic: [0xfd, ...utf8("7zXZ\0")], opener: "xz -dc" },
  { name: "bzip2", magic: [...utf8("BZh"), null, ...utf8("1AY&SY")], opener: "bzip2 -dc" },
  { name: "zip", magic: [...utf8("PK"), 3, 4], opener: "unzip -p" },
];

/** Null for other data; undefined while `head` may be the start of a magic number. */
export function compressionOf(head: Uint8Array, atEnd: boolean): Compression | null | undefined {
  for (const compression of COMPRESSIONS) {
    const { magic } = compression;
    if (!magic.every((byte, index) => index >= head.length || byte === null || head[index] === byte)) {
      continue;
    }
    if (head.length >= magic.length) return compression;
    // What any byte could start must not hold up a pipe of text.
    if (!atEnd && magic[0] !== null) return undefined;
  }
  return null;
}

/** A format that is recognised, and not read. */
export class ArchiveError extends EncodingError {
  constructor({ name, opener }: Compression, head: Uint8Array) {
    const isWorkbook = name === "zip" && /xl\/(workbook|_rels|worksheets)/.test(decodeUtf8(head));
    super(
      isWorkbook
        ? "an xlsx workbook, which is not read; `xlsx2csv FILE` makes CSV of it"
        : `${name} data, which is not read; \`${opener} FILE\` opens it`,
    );
  }
}

/** What node:zlib's streams are built on. Nothing public decompresses a stream synchronously. */
interface Engine {
  _writeState: [roomLeft: number, inputLeft: number];
  _handle: {
    onerror(message: string): void;
    writeSync(
      flush: number,
      input: Uint8Array,
      at: number,
      length: number,
      out: Uint8Array,
      to: number,
      room: number,
    ): void;
    close(): void;
  };
}

const Z_FINISH = 4;
/** A whole zstd frame that holds one byte. It comes out as that only if it does not land inside another frame. */
const PROBE_FRAME = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 1, 9, 0, 0, 0x5a);

export class Decompressor {
  readonly #name: string;
  readonly #engine: Engine;
  #failure?: string;

  constructor(name: string) {
    const zlib = process.getBuiltinModule("node:zlib");
    // Any window of `zstd --long`. Memory is taken only as far as the content fills it.
    const params = { [zlib.constants.ZSTD_d_windowLogMax]: 31 };
    this.#name = name;
    this.#engine =
      (name === "gzip" ? zlib.createGunzip() : zlib.createZstdDecompress({ params })) as unknown as Engine;
    this.#engine._handle.onerror = (message) => this.#failure = message;
  }

  /** Takes what it can of `input`, and gives what it can. Neither means that it needs more input. */
  step(input: Uint8Array, output: Uint8Array, flush = 0): { taken: number; given: number } {
    try {
      this.#engine._handle.writeSync(flush, input, 0, input.length, output, 0, output.length);
    } catch (error) {
      this.#failure = causeOf(error);
    }
    if (this.#failure) throw this.#damaged(this.#failure);
    const [roomLeft, inputLeft] = this.#engine._writeState;
    const [taken, given] = [input.length - inputLeft, output.length - roomLeft];
    if (taken > 0 || given > 0 || input.length === 0) return { taken, given };
    // Tapes and tar pad the end with zeros.
    if (input.some((byte) => byte !== 0)) throw this.#damaged("other data follows it");
    return { taken: input.length, given };
  }

  /** Fails where the input stopped in the middle. */
  end(): void {
    const output = new Uint8Array(16);
    const isWhole = attempt(
      () =>
        this.#name === "gzip"
          ? this.step(NO_BYTES, output, Z_FINISH).given === 0
          : this.step(PROBE_FRAME, output).given === 1 && output[0] === PROBE_FRAME.at(-1),
      isA(EncodingError),
    );
    this.#engine._handle.close();
    if (!isWhole) throw new EncodingError(`the ${this.#name} data is cut short`);
  }

  #damaged(cause: string): Error {
    return new EncodingError(`the ${this.#name} data is damaged: ${cause.toLowerCase()}`);
  }
}
