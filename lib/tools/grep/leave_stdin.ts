// Leaves a stdin that is a file just after the last match of -m, for the program that reads on.
import { KIB } from "../../base/bytes.ts";
import { Input } from "../../cli/input.ts";
import { warn } from "../../cli/output.ts";
import { hasLibc, whyNoLibc } from "../../os/libc.ts";
import { redirectedFile, unreadStdin } from "../../os/standard_streams.ts";
import { isStdin } from "../../read/named_input.ts";
import type { Scanner } from "../../scan/scanner.ts";
import type { GrepSummary } from "../../search/config.ts";

/** Without the C library nothing can be given back, so this much is read a byte at a time. */
const EXACT_READING = 64 * KIB;

export function leavingStdin(scanner: Scanner<GrepSummary>): Scanner<GrepSummary> {
  return {
    ...scanner,
    scan(part, report) {
      const input = part.reader;
      if (!(input instanceof Input) || !isStdin(input.name) || !redirectedFile(0)) {
        return scanner.scan(part, report);
      }
      const readSync = (buffer: Uint8Array) =>
        input.readSync(
          hasLibc() || input.isCompressed || input.bytesRead >= EXACT_READING
            ? buffer
            : buffer.subarray(0, 1),
        );
      const summary = scanner.scan({ ...part, reader: { readSync } }, report);
      const surplus = input.isCompressed ? 0 : input.bytesRead - (summary.stoppedAt ?? Infinity);
      if (surplus > 0 && !unreadStdin(surplus)) {
        warn(`${input.label}: it was read past the last match, and could not be moved back: ${whyNoLibc()}`);
      }
      return summary;
    },
  };
}
