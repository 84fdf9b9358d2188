// What this process was started with.
import { concatBytes, KIB } from "../base/bytes.ts";
import { decodeLossless } from "../base/lossless.ts";
import { Descriptor } from "./descriptor.ts";
import { isOutOfReach } from "./error_codes.ts";
import { C, checked, hasLibc, libc } from "./libc.ts";

/** Room for `struct sigaction`, whose first field is the handler. */
const SIGACTION_WORDS = 32;
const SIG_IGN = 1n;

/** Whether a signal is ignored, as under `nohup`. Ask before listening for any signal, which ends that. Only the C library can tell. */
export function isIgnored(signal: Deno.Signal): boolean {
  if (!hasLibc() || !(signal in C)) return false;
  const action = new BigUint64Array(SIGACTION_WORDS);
  checked(libc("sigaction")(C[signal as keyof typeof C], null, action));
  return action[0] === SIG_IGN;
}

/** Ignores a signal again, for this process and those that it starts. It needs the C library. */
export function ignore(signal: Deno.Signal): void {
  checked(
    libc("sigaction")(
      C[signal as keyof typeof C],
      new BigUint64Array(SIGACTION_WORDS).fill(SIG_IGN, 0, 1),
      null,
    ),
  );
}

/** The script's arguments with lone surrogates for bytes that are not UTF-8, where those can be had. */
export function exactArguments(): string[] | undefined {
  if (!hasLibc()) return undefined;
  const pieces: Uint8Array[] = [];
  try {
    using file = Descriptor.open("/proc/self/cmdline");
    const buffer = new Uint8Array(64 * KIB);
    for (let count = file.readSync(buffer); count; count = file.readSync(buffer)) {
      pieces.push(buffer.slice(0, count));
    }
  } catch (error) {
    // There is no /proc.
    if (isOutOfReach(error)) return undefined;
    throw error;
  }
  return decodeLossless(concatBytes(pieces)).split("\0").slice(-Deno.args.length - 1, -1);
}
