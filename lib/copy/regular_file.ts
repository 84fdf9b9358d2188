// Makes a regular file of an input that is none.
import { onFile } from "../base/errors.ts";
import { files } from "../os/files.ts";
import type { Input } from "../read/input.ts";
import { copyAll } from "../write/buffered_writer.ts";
import { rememberTemporary, removeTemporary, temporaryBeside } from "../write/temporary.ts";

/** An input as a regular file with a true size. */
export interface RegularFile extends Disposable {
  path: string;
  size: number;
}

/** The input itself or, for a pipe or a file that misreports its size, a temporary copy beside `neighbour`. */
export async function asRegularFile(input: Input, neighbour: string): Promise<RegularFile> {
  const { size } = input;
  if (size !== undefined) return { path: input.name, size, [Symbol.dispose]() {} };
  const path = temporaryBeside(neighbour);
  using file = onFile(neighbour, () => files().create(path, 0o600));
  rememberTemporary(path);
  try {
    const copied = await copyAll(input, {
      writeSync: (bytes) => onFile(neighbour, () => file.writeSync(bytes)),
    });
    onFile(neighbour, () => file.close());
    return { path, size: copied, [Symbol.dispose]: () => removeTemporary(path) };
  } catch (error) {
    file[Symbol.dispose]();
    removeTemporary(path);
    throw error;
  }
}
