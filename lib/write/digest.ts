// Hashes bytes as they are written.

export interface Checked {
  size: number;
  sha256: string;
}

/** The size and SHA-256 of bytes that come piece by piece, which Web Crypto cannot do. */
export class Digest {
  readonly #hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  #size = 0;

  writeSync(bytes: Uint8Array): number {
    this.#hash.update(bytes);
    this.#size += bytes.length;
    return bytes.length;
  }

  finish(): Checked {
    return { size: this.#size, sha256: this.#hash.digest("hex") };
  }
}
