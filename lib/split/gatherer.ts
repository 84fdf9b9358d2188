// Gathers the records of many parts, so that a record does not cost a write, in memory that does not grow with the parts.
import { KIB, MIB, resized } from "../base/bytes.ts";
import type { Piece } from "./cutters.ts";

const ROOM_PER_PART = 128 * KIB;
const MOST_ROOM = 64 * MIB;
const PIECE_SIZE = 256 * KIB;
/** A part's pages double up to this size, so that a rare part wastes little, and a common one lies in few places. */
const LARGEST_PAGE = 16 * KIB;

/** A page is these numbers: where it starts, is filled to and ends, and the index of its part's next page, or 0. */
const [START, FILLED, END, NEXT, PAGE] = [0, 1, 2, 3, 4];

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export class Gatherer {
  #bytes: Uint8Array = new Uint8Array(MIB);
  #view = viewOf(this.#bytes);
  #length = 0;
  #pages = new Int32Array(KIB);
  #pagesEnd = PAGE;
  /** The parts that have any, with the first page of each. */
  readonly #waiting: [part: number, first: number][] = [];
  /** By part: its last page, or 0. */
  #lasts = new Int32Array(KIB);
  readonly #piece = new Uint8Array(PIECE_SIZE);

  get isFull(): boolean {
    return this.#length + 4 * this.#pagesEnd >= Math.min(MOST_ROOM, this.#waiting.length * ROOM_PER_PART);
  }

  /** It copies by hand, since making a view of each record would take longer than all else. */
  add(part: number, source: DataView, start: number, end: number): void {
    if (part >= this.#lasts.length) this.#lasts = new Int32Array(this.#lasts.buffer.transfer(8 * part));
    let page = this.#lasts[part];
    if (this.#pages[page + FILLED] + end - start > this.#pages[page + END]) {
      page = this.#addPage(part, end - start);
    }
    const target = this.#view;
    let to = this.#pages[page + FILLED];
    for (; start + 4 <= end; start += 4, to += 4) target.setInt32(to, source.getInt32(start, true), true);
    while (start < end) target.setUint8(to++, source.getUint8(start++));
    this.#pages[page + FILLED] = to;
  }

  /** Gives all that it holds, part by part. */
  *drain(): Generator<Piece> {
    const [pages, piece] = [this.#pages, this.#piece];
    for (const [part, first] of this.#waiting.splice(0)) {
      let length = 0;
      for (let page = first; page > 0; page = pages[page + NEXT]) {
        const bytes = this.#bytes.subarray(pages[page + START], pages[page + FILLED]);
        if (length > 0 && length + bytes.length > PIECE_SIZE) {
          yield [part, piece.subarray(0, length)];
          length = 0;
        }
        if (bytes.length > PIECE_SIZE) yield [part, bytes];
        else {
          piece.set(bytes, length);
          length += bytes.length;
        }
      }
      if (length > 0) yield [part, piece.subarray(0, length)];
      this.#lasts[part] = 0;
    }
    this.#length = 0;
    this.#pagesEnd = PAGE;
  }

  #addPage(part: number, least: number): number {
    const [last, page, start] = [this.#lasts[part], this.#pagesEnd, this.#length];
    this.#lasts[part] = page;
    this.#pagesEnd += PAGE;
    if (this.#pagesEnd > this.#pages.length) {
      this.#pages = new Int32Array(this.#pages.buffer.transfer(8 * this.#pagesEnd));
    }
    const pages = this.#pages;
    this.#length += Math.max(least, Math.min(LARGEST_PAGE, 2 * (pages[last + END] - pages[last + START])));
    if (this.#length > this.#bytes.length) {
      this.#bytes = resized(this.#bytes, this.#length + MOST_ROOM);
      this.#view = viewOf(this.#bytes);
    }
    pages[page + START] = pages[page + FILLED] = start;
    pages[page + END] = this.#length;
    pages[page + NEXT] = 0;
    if (last > 0) pages[last + NEXT] = page;
    else this.#waiting.push([part, page]);
    return page;
  }
}
