// The line reader as a stream.
import { markAsLines } from "../sources/own_lines.ts";
import { ChunkEncoder } from "../sources/source.ts";
import { LineFeed } from "./line_feed.ts";
import { checkLineOptions, type ReadLinesOptions } from "./line_options.ts";

/** Options for {@linkcode LineStream}: those of {@linkcode readLines} that need no source of its own. */
export type LineStreamOptions = Omit<
  ReadLinesOptions,
  "bytes" | "decompress" | "follow" | "last" | "signal" | "start" | "waitForFile"
>;

const READERS_OWN = ["bytes", "decompress", "follow", "last", "signal", "start"] as const;

/**
 * A `TransformStream` from bytes to lines, whatever their encoding and line ends. It takes the place of
 * `TextDecoderStream` and `TextLineStream`, and takes strings too.
 *
 * @example
 * ```ts
 * import { LineStream } from "@byteline/byteline";
 * import { assertEquals } from "@std/assert";
 *
 * using file = await Deno.open("fixtures/notepad.txt");
 * const lines = file.readable.pipeThrough(new LineStream());
 * assertEquals(await Array.fromAsync(lines), ["café au lait", "crème brûlée", "café noir"]);
 * ```
 */
export class LineStream implements TransformStream<Uint8Array | string, string> {
  /** Takes the bytes. */
  declare readonly writable: WritableStream<Uint8Array | string>;
  /** Gives the lines. */
  declare readonly readable: ReadableStream<string>;

  /** Makes a stream for one text. */
  constructor(options: LineStreamOptions = {}) {
    checkLineOptions(options);
    const misplaced = READERS_OWN.find((name) => (options as ReadLinesOptions)[name] !== undefined);
    if (misplaced) throw new RangeError(`\`${misplaced}\` is an option of readLines, and not of LineStream`);
    // This is `extends TransformStream`, put off: naming that class makes Deno load it, which would slow every start.
    Object.setPrototypeOf(LineStream.prototype, TransformStream.prototype);
    const stream: LineStream = Reflect.construct(TransformStream, [transformerFor(options)], new.target);
    markAsLines(stream.readable, options);
    return stream;
  }
}

function transformerFor(options: LineStreamOptions): Transformer<Uint8Array | string, string> {
  const encoder = new ChunkEncoder();
  const feed = new LineFeed(encoder, options);
  function enqueueLines(controller: TransformStreamDefaultController<string>): void {
    while (true) {
      const line = feed.next() ?? feed.firstOfNextBlock();
      if (line === undefined) return;
      controller.enqueue(line as string);
    }
  }
  return {
    transform(chunk, controller) {
      feed.push(encoder.encode(chunk));
      enqueueLines(controller);
    },
    flush(controller) {
      feed.push(encoder.flush());
      enqueueLines(controller);
      feed.space();
      feed.commit(null);
      enqueueLines(controller);
    },
  };
}
