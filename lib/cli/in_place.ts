// Edits a tool's input in place.
import { KIB } from "../base/bytes.ts";
import { isSameFile } from "../os/file_identity.ts";
import { chunksOf, limited, readFull } from "../read/source.ts";
import { writeAll, type WriterSync } from "../write/buffered_writer.ts";
import type { Input } from "./input.ts";
import { OutputFile } from "./output_file.ts";

/**
 * Replaces a file with what `produce` writes, and gives whether that differed. While the new bytes are the old
 * ones it only compares, so a file that needs no change is not touched.
 */
export async function editInPlace(input: Input, produce: (target: WriterSync) => unknown): Promise<boolean> {
  const before = input.stat;
  if (!before?.isFile) throw new Error("only a regular file can be edited in place");
  using original = Deno.openSync(input.name);
  using cleanUp = new DisposableStack();
  const buffer = new Uint8Array(64 * KIB);
  let same = 0;
  let output: OutputFile | undefined;

  function diverge(): OutputFile {
    const file = cleanUp.use(new OutputFile(input.name, true));
    original.seekSync(0, Deno.SeekMode.Start);
    for (const chunk of chunksOf(limited(original, same), buffer)) writeAll(file, chunk);
    return file;
  }

  await produce({
    writeSync(bytes) {
      if (output) return output.writeSync(bytes);
      const wanted = Math.min(bytes.length, buffer.length);
      const old = readFull(original, buffer.subarray(0, wanted));
      let count = 0;
      while (count < old.length && old[count] === bytes[count]) count++;
      if (count < wanted) return (output = diverge()).writeSync(bytes);
      same += count;
      return count;
    },
  });
  if (!output && same === before.size) return false;
  output ??= diverge();
  const now = Deno.statSync(input.name);
  if (
    (now.ino && !isSameFile(now, before)) || now.size !== before.size ||
    now.mtime?.getTime() !== before.mtime?.getTime()
  ) {
    throw new Error("another program changed the file in the meantime, so it is left as it is");
  }
  output.commit();
  return true;
}
