// The cutter for each mode.
import type { Spool } from "../write/spool.ts";
import { byLineBytes, byLines, bySize, type Cutter, type Limits, withoutBlankPart } from "./cutters.ts";
import { byExactRatio, byLot, dealt, roundRobin } from "./dealing.ts";
import type { KeyParts } from "./key_parts.ts";
import type { Mode } from "./plan.ts";
import type { Records } from "./records.ts";

export interface Body {
  records: Records;
  /** Its bytes or its records, where the mode needs them. */
  total: number;
  /** Where in it reading begins. */
  position: number;
  keyParts?: KeyParts;
  /** Gives a spool that lasts as long as the split. */
  newSpool(): Spool;
  /** With this, a line that fits in no part is broken. It gets the line's number after the header. */
  onBreak?(line: number): void;
}

export function chunkSize(total: number, count: number): number {
  return Math.max(1, Math.floor(total / count));
}

/** The limits for what follows a part's header. */
function limitsOfBody({ size, lines }: Limits, { firstPrefix, marker }: Records): Limits {
  const room = Math.floor((size - firstPrefix.length) / marker.unit) * marker.unit;
  if (room <= 0) throw new RangeError(`the header and BOM leave no room in a part of ${size} bytes`);
  return { size: room, lines };
}

export function cutterFor(
  mode: Mode,
  { records, total, position, keyParts, newSpool, onBreak }: Body,
): Cutter {
  const isCsv = records.separator !== undefined;
  function tooLong(before: number): never {
    const after = records.firstPrefix.length > records.bomLength || isCsv ? " after the header" : "";
    throw new RangeError(
      `record ${before + 1}${after} does not fit in a part of ${(mode as Limits).size} bytes`,
    );
  }
  switch (mode.kind) {
    case "lines":
      return isCsv
        ? withoutBlankPart(byLines(() => mode.size), records, newSpool())
        : byLines(() => mode.size);
    case "parts":
      // The last part has no bound, in case the file has grown since it was counted.
      return byLines((index) =>
        index >= Math.min(mode.count, total) - 1
          ? Infinity
          : Math.floor(total / mode.count) + (index < total % mode.count ? 1 : 0)
      );
    case "bytes":
      return bySize(mode.size, Infinity, false);
    case "byteChunks":
    case "lineChunks":
      return bySize(chunkSize(total, mode.count), mode.count, mode.kind === "lineChunks", position);
    case "lineBytes": {
      const limits = limitsOfBody(mode, records);
      const cutter = byLineBytes(limits, newSpool(), onBreak ? (before) => onBreak(before + 1) : tooLong);
      return isCsv && mode.lines < Infinity
        ? withoutBlankPart(cutter, records, newSpool(), limits.size)
        : cutter;
    }
    case "roundRobin":
      return dealt(roundRobin(mode.count), newSpool(), mode.only !== undefined);
    case "ratio":
      return dealt(
        mode.isByKey ? byLot(mode.shares, mode.seed) : byExactRatio(mode.shares, total, mode.seed),
        newSpool(),
      );
    case "keys":
      return dealt(keyParts!.dealer(limitsOfBody(mode, records), tooLong), newSpool());
  }
}
