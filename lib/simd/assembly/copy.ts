// Copying, for the kernels that write lines.
// @ts-nocheck: AssemblyScript, which its own compiler checks.

/** Copies a line and gives the end of the copy. Most lines take one round, so the branch is predicted. */
export function copyLine(from: i32, length: i32, out: i32): i32 {
  let i = 0;
  do {
    v128.store(out + i, v128.load(from + i));
    v128.store(out + i, v128.load(from + i, 16), 16);
    v128.store(out + i, v128.load(from + i, 32), 32);
    v128.store(out + i, v128.load(from + i, 48), 48);
    v128.store(out + i, v128.load(from + i, 64), 64);
    i += 80;
  } while (i < length);
  return out + length;
}
