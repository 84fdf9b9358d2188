// Guesses a file's encoding, and says once what it is read as.
import { EncodingError } from "../base/errors.ts";
import type { Guess } from "../encoding/guess.ts";
import { loadNow, needsImport } from "../os/side_modules.ts";

let guesser: typeof import("../encoding/guess.ts") | undefined;
let importFailure: unknown;

/**
 * For a caller that can wait, since a guess is made where nothing can. A failure is kept for the text that needs the
 * detector, which most do not.
 */
export async function prepareGuessing(): Promise<void> {
  if (guesser || importFailure || !needsImport()) return;
  guesser = await import("../encoding/guess.ts").catch((error) => void (importFailure = error));
}

export function guess(sample: Uint8Array): Guess {
  guesser ??= loadNow("encoding", "guess");
  if (guesser) return guesser.guessEncoding(sample);
  const why = importFailure instanceof Error ? ` (${importFailure.message.split("\n")[0]})` : "";
  throw new Error(`the detector of encodings could not be loaded${why}; \`encoding\` names one without it`);
}

export function doubtError(found: Guess): Error {
  return new EncodingError(
    found.unreadable ? describeUnreadable(found.unreadable) : `${describeDoubt(found)}; --encoding names it`,
  );
}

function describeUnreadable(encoding: string): string {
  return `it seems to be ${encoding}, which cannot be read; convert it with iconv, or name another with --encoding`;
}

function describeDoubt({ candidates }: Guess): string {
  const list = candidates.length > 0 ? ` (it may be ${candidates.join(", ")})` : "";
  return `not valid UTF-8, and its encoding is unclear${list}`;
}

/** What there is to say of how one file is read. */
export class Notes {
  /** Passes a note on, with the file's name. */
  readonly say: (message: string) => void;
  #hasNamedEncoding = false;

  constructor(label: string, onWarning?: (message: string) => void) {
    this.say = (message) => onWarning?.(`${label}: ${message}`);
  }

  /** Says, once, that the file is not UTF-8. */
  fallback(encoding = "windows-1252"): void {
    const reason = encoding === "iso-2022-jp" ? "has escape sequences" : "not valid UTF-8";
    this.#sayOnce(`${reason}, read as ${encoding.replace(/^w/, "W")}; --encoding names another`);
  }

  /** The readers' `detectEncoding`. With `isStrict`, an unclear encoding is an error. */
  detector({ isStrict = false } = {}): (sample: Uint8Array) => string | undefined {
    return (sample) => {
      const found = guess(sample);
      if (isStrict && !found.encoding) throw doubtError(found);
      if (found.encoding === "windows-1252") return found.encoding;
      // Its first lines may have passed for Western.
      this.#hasNamedEncoding = false;
      if (found.encoding) this.fallback(found.encoding);
      else if (found.unreadable) this.#sayOnce(describeUnreadable(found.unreadable));
      else this.#sayOnce(`${describeDoubt(found)}; read as Windows-1252 until --encoding names it`);
      return found.encoding;
    };
  }

  #sayOnce(message: string): void {
    if (!this.#hasNamedEncoding) this.say(message);
    this.#hasNamedEncoding = true;
  }
}
