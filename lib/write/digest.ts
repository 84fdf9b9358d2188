// Hashes bytes as they are written.
import type { Hash } from "node:crypto";
import { concatBytes, MIB } from "../base/bytes.ts";

export interface Checked {
  size: number;
  sha256: string;
}

/** Web Crypto takes only whole inputs. node:crypto takes pieces, but loads as slowly as Deno starts, so this much is held first. */
let roomToHold = MIB;

/** The size and SHA-256 of bytes that come piece by piece. */
export class Digest {
  readonly #held: Uint8Array[] = [];
  #hash?: Hash;
  #size = 0;

  writeSync(bytes: Uint8Array): number {
    this.#size += bytes.length;
    roomToHold -= bytes.length;
    if (roomToHold >= 0) this.#held.push(bytes.slice());
    else {
      this.#hash ??= process.getBuiltinModule("node:crypto").createHash("sha256");
      for (const piece of [...this.#held.splice(0), bytes]) this.#hash.update(piece);
    }
    return bytes.length;
  }

  async finish(): Promise<Checked> {
    const sum = this.#hash?.digest() ??
      await crypto.subtle.digest("SHA-256", concatBytes(this.#held) as Uint8Array<ArrayBuffer>);
    return { size: this.#size, sha256: new Uint8Array(sum).toHex() };
  }
}
