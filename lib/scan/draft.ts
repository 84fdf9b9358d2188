import { BufferedWriter } from "../io/buffered_writer.ts";
import { concatBytes, MIB, NO_BYTES } from "../io/bytes.ts";
import { NeedsItsTurn, type Report } from "./scanner.ts";

/** A part's output, made before it is known what came before. */
export interface Draft {
  bytes: Uint8Array;
  /** Pairs of an offset in `bytes` and the line number that belongs there. */
  lineNumbers: number[];
  /** The separator that goes first, unless nothing came before. */
  separator?: string;
}

/** Drafts wait in memory for their turn, so a task that prints more than this is left to the main thread. */
const MAX_TASK_OUTPUT = 8 * MIB;

export class DraftReport implements Report {
  #chunks: Uint8Array[] = [];
  #lineNumbers: number[] = [];
  #separator?: string;
  #taskOutput = 0;
  #length = 0;
  readonly #writer = new BufferedWriter({
    writeSync: (bytes) => {
      this.#chunks.push(bytes.slice());
      return bytes.length;
    },
  });

  write(text: string): void {
    this.#writer.write(text);
    this.#grow(utf8Length(text));
  }

  writeBytes(bytes: Uint8Array, start: number, end: number): void {
    this.#grow(end - start);
    this.#writer.write(bytes, start, end);
  }

  writeLineNumber(line: number): void {
    this.#lineNumbers.push(this.#length, line);
    this.#taskOutput += 16;
  }

  separate(separator: string): void {
    if (this.#separator === undefined) this.#separator = separator;
    else this.write(separator);
  }

  beginTask(): void {
    this.#taskOutput = 0;
  }

  /** Ends the draft of one part, and begins the next. */
  take(): Draft {
    this.#writer.flush();
    const bytes = this.#chunks.length > 0 ? concatBytes(this.#chunks.splice(0)) : NO_BYTES;
    const draft = { bytes, lineNumbers: this.#lineNumbers.splice(0), separator: this.#separator };
    this.#separator = undefined;
    this.#length = 0;
    return draft;
  }

  #grow(count: number): void {
    this.#length += count;
    if ((this.#taskOutput += count) > MAX_TASK_OUTPUT) throw new NeedsItsTurn();
  }
}

function utf8Length(text: string): number {
  let length = text.length;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= 0x80) length += code < 0x800 || code >> 11 === 0x1b ? 1 : 2;
  }
  return length;
}

/** Prints at once, and prints drafts when their turn has come. */
export class FinalReport implements Report {
  /** How many lines of the file come before the present part. */
  linesBefore = 0;
  readonly #writer: BufferedWriter;
  #separates = false;

  constructor(writer: BufferedWriter) {
    this.#writer = writer;
  }

  write(text: string): void {
    this.#writer.write(text);
  }

  writeBytes(bytes: Uint8Array, start: number, end: number): void {
    this.#writer.write(bytes, start, end);
  }

  writeLineNumber(line: number): void {
    this.#writer.write(`${this.linesBefore + line}`);
  }

  separate(separator: string): void {
    if (this.#separates) this.write(separator);
    this.#separates = true;
  }

  writeDraft({ bytes, lineNumbers, separator }: Draft): void {
    if (separator !== undefined) this.separate(separator);
    let written = 0;
    for (let index = 0; index < lineNumbers.length; index += 2) {
      this.writeBytes(bytes, written, written = lineNumbers[index]);
      this.writeLineNumber(lineNumbers[index + 1]);
    }
    this.writeBytes(bytes, written, bytes.length);
  }
}
