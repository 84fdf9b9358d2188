// Our own lines as a source. Any other strings are chunks of a text, and are joined as they are.
import { concatBytes, CR, KIB, LF } from "../../base/bytes.ts";
import { encodeLossless } from "../../base/lossless.ts";

export type NextChunk = () => Promise<{ done?: boolean; value?: unknown }>;

interface LineEnds {
  keepEnds?: boolean | "lf";
  delimiter?: string;
  raw?: boolean;
  /** The caller's function has made each line, and may have taken its ending. */
  isMapped?: boolean;
}

const marked = new WeakMap<object, LineEnds>();

export function markAsLines<T extends object>(values: T, ends: LineEnds): T {
  marked.set(values, ends);
  return values;
}

/** Marks what an iterator's helper makes of `origin`, if that is marked. */
export function passMark<T extends object>(origin: object, derived: T, isMapped: boolean): T {
  const ends = marked.get(origin);
  return ends ? markAsLines(derived, isMapped ? { ...ends, isMapped } : ends) : derived;
}

/** Undefined for anything but our own lines. */
export function lineEndsOf(values: object): LineEnds | undefined {
  return marked.get(values);
}

/** Each chunk costs its reader a read and a scan, so it holds many lines. */
const BATCH_LENGTH = 64 * KIB;

/** Gathers lines, and gives each an LF unless it has its ending. */
class Text {
  length = 0;
  readonly #ends: LineEnds;
  #pieces: Uint8Array[] = [];
  #text = "";
  /** Under `keepEnds`, the last line may rightly lack an ending. */
  #owesEnding = false;

  constructor(ends: LineEnds) {
    this.#ends = ends;
  }

  add(line: unknown): void {
    if (this.#owesEnding) this.#text += "\n";
    let last: number | undefined;
    if (typeof line === "string") {
      this.#text += line;
      last = line.charCodeAt(line.length - 1);
    } else if (line instanceof Uint8Array) {
      this.#encodeText();
      this.#pieces.push(line.slice());
      last = line.at(-1);
    } else throw new TypeError(`A line is a string or a Uint8Array, not of type ${typeof line}`);
    this.length += line.length + 1;
    const { keepEnds, delimiter, raw, isMapped } = this.#ends;
    const isEnded = last === LF || (!!keepEnds && last === (delimiter ?? "\r").charCodeAt(0));
    this.#owesEnding = !isEnded && !!keepEnds && !isMapped;
    // A last CR of its own would become part of the ending.
    if (!isEnded && !this.#owesEnding) this.#text += last === CR && !raw ? "\r\n" : "\n";
  }

  /** A string where it can be one, since no encoding is looked for in that. */
  take(): string | Uint8Array {
    if (this.#pieces.length > 0 || !this.#text.isWellFormed()) this.#encodeText();
    const chunk = this.#pieces.length > 0 ? concatBytes(this.#pieces.splice(0)) : this.#text;
    this.#text = "";
    this.length = 0;
    return chunk;
  }

  #encodeText(): void {
    if (this.#text) this.#pieces.push(encodeLossless(this.#text));
    this.#text = "";
  }
}

export function* textOfLinesSync(lines: Iterable<unknown>, ends: LineEnds): Generator<string | Uint8Array> {
  const text = new Text(ends);
  for (const line of lines) {
    text.add(line);
    if (text.length >= BATCH_LENGTH) yield text.take();
  }
  yield text.take();
}

/** A chunk does not wait for a line that is slow to come. */
export function textOfLines(nextLine: NextChunk, ends: LineEnds): NextChunk {
  const text = new Text(ends);
  let gathering: Promise<void> | undefined;
  let hasEnded = false;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let giveUp = () => {};
  const waitBriefly = () => timer = setTimeout(giveUp);

  async function gather(): Promise<void> {
    while (text.length < BATCH_LENGTH) {
      const { done = false, value } = await nextLine();
      hasEnded = done;
      if (done) break;
      if (text.length === 0) waitBriefly();
      text.add(value);
    }
    gathering = undefined;
  }

  return async () => {
    if (hasEnded && text.length === 0) return { done: true };
    try {
      await new Promise<void>((resolve, reject) => {
        giveUp = resolve;
        if (text.length > 0) resolve();
        else (gathering ??= gather()).then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
    }
    return { value: text.take() };
  };
}
