// Stdin, stdout and stderr, with what Deno's API hides of them.
import { Descriptor } from "./descriptor.ts";
import type { FileIdentity } from "./file_identity.ts";
import { C, hasLibc } from "./libc.ts";

type Output = 1 | 2;

function streamOf(output: Output): typeof Deno.stdout {
  return output === 1 ? Deno.stdout : Deno.stderr;
}

/** Deno's stream may have taken some of the bytes before it threw, so a second try would send them twice. */
function explained(error: unknown): unknown {
  if (!(error instanceof Deno.errors.WouldBlock)) return error;
  return new Error(
    "Resource temporarily unavailable: another program made it non-blocking; give this one a pipe of its own, as with `| cat`",
  );
}

/** Writes some of `bytes`, and gives how many. Without the C library, a full non-blocking stream is an error. */
export function writeStandardSync(output: Output, bytes: Uint8Array): number {
  if (hasLibc()) return new Descriptor(output).writeSync(bytes);
  try {
    return streamOf(output).writeSync(bytes);
  } catch (error) {
    throw explained(error);
  }
}

const lastWrites: Partial<Record<Output, Promise<void>>> = {};

/** Writes all of `bytes`, after those of earlier calls. Signal listeners run while the reader stalls. */
export function writeStandard(output: Output, bytes: Uint8Array): Promise<void> {
  const write = async () => {
    for (let done = 0; done < bytes.length;) done += await writeWhenReady(output, bytes.subarray(done));
  };
  const written = lastWrites[output]?.then(write, write) ?? write();
  lastWrites[output] = written;
  return written;
}

async function writeWhenReady(output: Output, bytes: Uint8Array): Promise<number> {
  if (!hasLibc()) return streamOf(output).write(bytes).catch((error) => Promise.reject(explained(error)));
  const descriptor = new Descriptor(output);
  await descriptor.untilWritable();
  // A pipe that is ready takes this much without blocking.
  return descriptor.writeSync(redirectedFile(output) ? bytes : bytes.subarray(0, C.PIPE_BUF));
}

/** Whether the reader of stdout has gone, or undefined where only a write could tell. */
export function isOutputClosed(): boolean | undefined {
  return hasLibc() ? (new Descriptor(1).poll(0, 0) & (C.POLLERR | C.POLLHUP)) !== 0 : undefined;
}

/** Gives bytes that were read back to a stdin that is a file, and says whether it could. */
export function unreadStdin(count: number): boolean {
  if (hasLibc()) new Descriptor(0).seekSync(-count, Deno.SeekMode.Current);
  return hasLibc();
}

export interface RedirectedFile extends FileIdentity {
  size: number;
}

const redirected = new Map<number, RedirectedFile | undefined>();

/** The regular file that a standard stream is redirected to, if any. */
export function redirectedFile(stream: 0 | Output): RedirectedFile | undefined {
  if (!redirected.has(stream)) redirected.set(stream, identify(stream));
  return redirected.get(stream);
}

function identify(stream: 0 | Output): RedirectedFile | undefined {
  if ((stream === 0 ? Deno.stdin : streamOf(stream)).isTerminal()) return undefined;
  if (hasLibc()) {
    const stat = new Descriptor(stream).statSync();
    return stat.isFile ? stat : undefined;
  }
  // Loading node:fs takes as long as starting Deno.
  const stat = process.getBuiltinModule("node:fs").fstatSync(stream);
  return stat.isFile() ? { dev: stat.dev, ino: stat.ino, size: stat.size } : undefined;
}
