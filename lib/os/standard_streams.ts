// Stdin, stdout and stderr, with what Deno's API hides of them.
import { utf8 } from "../base/bytes.ts";
import { syncIfOffered } from "./checked_file.ts";
import { Descriptor } from "./descriptor.ts";
import type { FileIdentity } from "./file_identity.ts";
import { C, checked, hasLibc, libc } from "./libc.ts";
import { isWindows } from "./paths.ts";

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

const consoleDecoders: Partial<Record<Output, TextDecoder>> = {};

function isConsole(output: Output): boolean {
  return isWindows() && streamOf(output).isTerminal();
}

/** A Windows console takes only whole UTF-8 characters, so other bytes are shown as U+FFFD, as other terminals do. */
function forConsole(output: Output, bytes: Uint8Array): Uint8Array {
  const decoder = consoleDecoders[output] ??= new TextDecoder("utf-8", { ignoreBOM: true });
  return utf8(decoder.decode(bytes, { stream: true }));
}

/** Writes some of `bytes`, and gives how many. Without the C library, a full non-blocking stream is an error. */
export function writeStandardSync(output: Output, bytes: Uint8Array): number {
  if (hasLibc()) return new Descriptor(output).writeSync(bytes);
  try {
    if (!isConsole(output)) return streamOf(output).writeSync(bytes);
    for (let rest = forConsole(output, bytes); rest.length > 0;) {
      rest = rest.subarray(streamOf(output).writeSync(rest));
    }
    return bytes.length;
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
  if (isConsole(output)) return writeStandardSync(output, bytes);
  if (!hasLibc()) return streamOf(output).write(bytes).catch((error) => Promise.reject(explained(error)));
  const descriptor = new Descriptor(output);
  await descriptor.untilWritable();
  // A pipe that is ready takes this much without blocking.
  return descriptor.writeSync(redirectedFile(output) ? bytes : bytes.subarray(0, C.PIPE_BUF));
}

/**
 * Fails where a stdout that is a file has not stored what it took, which NFS and quotas tell only at a close or a
 * sync. Without the C library there is no close to check, so it syncs where the file is shorter than `leastSize`.
 */
export function confirmStdout(leastSize: number): void {
  if (hasLibc()) {
    if (redirectedFile(1)) new Descriptor(checked(libc("fcntl")(1, C.F_DUPFD, 3))).close();
  } else if (leastSize > 0 && redirectedFile(1)) {
    const { fstatSync, fsyncSync } = process.getBuiltinModule("node:fs");
    if (fstatSync(1).size < leastSize) syncIfOffered({ syncSync: () => fsyncSync(1) });
  }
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

/** Takes the launcher's word that a stream is no regular file, which saves finding that out. */
export function knowAsStream(stream: 0 | Output): void {
  redirected.set(stream, undefined);
}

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
  try {
    // Loading node:fs takes as long as starting Deno.
    const stat = process.getBuiltinModule("node:fs").fstatSync(stream);
    // Windows calls a pipe a file too, but gives it no id.
    const isFile = stat.isFile() && (!isWindows() || stat.ino > 0);
    return isFile ? { dev: stat.dev, ino: stat.ino, size: stat.size } : undefined;
  } catch (error) {
    // Windows tells nothing of a device, such as NUL.
    if (isWindows()) return undefined;
    throw error;
  }
}
