// Passes a child's output on in pieces that others' must not cut: a line of text, or all of anything else.
import { concatBytes, KIB, LF, NO_BYTES } from "../../base/bytes.ts";
import { ChildPipe } from "./child_pipe.ts";

export interface RelayOptions {
  /** What each line starts with. With a tag, the output is taken for text, and its last line is ended. */
  tag: Uint8Array;
  /** Keeps all of the output together, even text. */
  groups: boolean;
  /** The child's end, after which only its background processes can write. */
  exited: Promise<unknown>;
  write(bytes: Uint8Array, keepsSlot: boolean): Promise<unknown>;
}

/** A line is held until its end, so that the others go on meanwhile. A longer one keeps the slot instead. */
const LONGEST_HELD = 64 * KIB;

/** Resolves when all that the child wrote is passed on. What others write later still follows. */
export async function relay(stream: ReadableStream<Uint8Array>, options: RelayOptions): Promise<void> {
  const pipe = new ChildPipe(stream, options.exited);
  await passOn(pipe, options);
  pipe.waitForOthers();
  // They may never end, so they cannot keep a slot.
  passOn(pipe, { ...options, write: (bytes) => options.write(bytes, false) });
}

async function passOn(pipe: ChildPipe, { tag, groups, write }: RelayOptions): Promise<void> {
  const isText = textCheck();
  let staysWhole = groups;
  let held = NO_BYTES;
  let isInLine = false;

  function tagged(lines: Uint8Array): Uint8Array {
    const pieces: Uint8Array[] = [];
    for (let start = 0; start < lines.length;) {
      const end = (tag.length > 0 && lines.indexOf(LF, start) + 1) || lines.length;
      pieces.push(isInLine ? NO_BYTES : tag, lines.subarray(start, end));
      isInLine = lines[end - 1] !== LF;
      start = end;
    }
    return concatBytes(pieces);
  }

  for (let chunk = await pipe.next(); chunk; chunk = await pipe.next()) {
    staysWhole ||= tag.length === 0 && !isText(chunk);
    const bytes = concatBytes([held, chunk]);
    const linesEnd = bytes.lastIndexOf(LF) + 1;
    const end = staysWhole || bytes.length - linesEnd > LONGEST_HELD ? bytes.length : linesEnd;
    held = bytes.slice(end);
    if (end === 0) continue;
    const ready = tagged(bytes.subarray(0, end));
    await write(ready, staysWhole || isInLine);
  }
  const rest = tagged(held);
  await write(tag.length > 0 && isInLine ? concatBytes([rest, Uint8Array.of(LF)]) : rest, false);
}

/** Tells for each chunk of a stream whether it is UTF-8, with no control characters but a terminal's. */
function textCheck(): (chunk: Uint8Array) => boolean {
  const decoder = new TextDecoder();
  // deno-lint-ignore no-control-regex
  return (chunk) => !/[\0-\x06\x10-\x1a\x1c-\x1f\ufffd]/.test(decoder.decode(chunk, { stream: true }));
}
