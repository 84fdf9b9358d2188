// The modes of splitting, and the cutter for each.
import { UsageError } from "../base/errors.ts";
import { parseOption } from "../base/options.ts";
import { countByte } from "../simd/bytes.ts";
import { nonEmpty } from "../text/values.ts";
import type { Spool } from "../write/spool.ts";
import {
  byLineBytes,
  byLines,
  bySize,
  type Cutter,
  gathered,
  roundRobin,
  withoutBlankPart,
} from "./cutters.ts";
import { MAX_PARTS, type SplitOptions } from "./options.ts";
import type { Records } from "./records.ts";

export type Mode =
  | { kind: "lines" | "bytes" | "lineBytes"; size: number }
  | { kind: "parts"; count: number }
  /** `only` is the index of the one part to print. */
  | { kind: "byteChunks" | "lineChunks" | "roundRobin"; count: number; only?: number };

/** GNU's `N`, `K/N`, `l/N`, `l/K/N`, `r/N` and `r/K/N`. */
function parseChunks(text: string): Mode {
  const match = /^(?:([lr])\/)?(?:(\d+)\/)?(\d+)$/.exec(text);
  if (!match) throw new RangeError(`'${text}' is not N, K/N, l/N, l/K/N, r/N or r/K/N`);
  const count = Number(match[3]);
  const only = match[2] === undefined ? undefined : Number(match[2]) - 1;
  if (count < 1 || count > MAX_PARTS) {
    throw new RangeError(`'${text}': there are from 1 to ${MAX_PARTS} parts`);
  }
  if (only !== undefined && (only < 0 || only >= count)) {
    throw new RangeError(`'${text}': there is no such part`);
  }
  return {
    kind: match[1] === "l" ? "lineChunks" : match[1] === "r" ? "roundRobin" : "byteChunks",
    count,
    only,
  };
}

export function cutsBytes({ kind }: Mode): boolean {
  return kind === "bytes" || kind === "byteChunks";
}

/** The mode must measure the input before it can cut it. */
export function needsTotal({ kind }: Mode): boolean {
  return kind === "parts" || kind === "byteChunks" || kind === "lineChunks";
}

export async function countRecords(records: Records): Promise<number> {
  let count = 0;
  let isOpen = false;
  for (let chunk = await records.next(); chunk; chunk = await records.next()) {
    count += countByte(chunk.marks, chunk.mark);
    const rest = chunk.marks.lastIndexOf(chunk.mark) + 1;
    isOpen = (isOpen && rest === 0) ||
      (rest < chunk.bytes.length && !records.areBlank(chunk.bytes.subarray(rest)));
  }
  return count + (isOpen ? 1 : 0);
}

export function chunkSize(total: number, count: number): number {
  return Math.max(1, Math.floor(total / count));
}

export interface Body {
  records: Records;
  /** Its bytes or, for `parts`, its records, where the mode needs them. */
  total: number;
  /** Where in it reading begins. */
  position: number;
  csv?: boolean;
  held: Spool;
}

export function cutterFor(mode: Mode, { records, total, position, csv, held }: Body): Cutter {
  switch (mode.kind) {
    case "lines":
      return csv ? withoutBlankPart(byLines(() => mode.size), records, held) : byLines(() => mode.size);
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
    case "roundRobin":
      return mode.only === undefined ? gathered(roundRobin(mode.count), mode.count) : roundRobin(mode.count);
    case "lineBytes": {
      const room = mode.size - records.firstPrefix.length;
      if (room < records.marker.unit) {
        throw new RangeError(`the header and BOM leave no room in a part of ${mode.size} bytes`);
      }
      const tooLong = (before: number): never => {
        throw new RangeError(
          `record ${before + 1} after the header does not fit in a part of ${mode.size} bytes`,
        );
      };
      return byLineBytes(room - room % records.marker.unit, held, csv ? tooLong : undefined);
    }
  }
}

function chosenMode(options: SplitOptions): Mode {
  const { parts, bytes, lineBytes, lines = 1000 } = options;
  if (parts) return { kind: "parts", count: parts };
  if (bytes || lineBytes) return { kind: bytes ? "bytes" : "lineBytes", size: Number(bytes ?? lineBytes) };
  return parseOption(options, "number", parseChunks) ?? { kind: "lines", size: lines };
}

/** Fails where the options do not go together. */
export function modeOf(options: SplitOptions): Mode {
  const { number, csv, header, skip, delimiter, filter, gzip, manifest, dryRun } = options;
  if (filter !== undefined && manifest !== undefined) {
    throw new UsageError("`filter` and `manifest` exclude each other");
  }
  parseOption(options, "manifest", nonEmpty);
  const mode = chosenMode(options);
  if ((csv || header) && cutsBytes(mode)) {
    throw new UsageError("`csv` and `header` need a mode that cuts between lines");
  }
  if (skip !== undefined && (number || cutsBytes(mode))) {
    throw new UsageError("`skip` works with `lines`, `lineBytes` and `parts`");
  }
  if (delimiter !== undefined && !csv) {
    throw new UsageError("`delimiter` needs `csv`; `separator` names what ends a line");
  }
  if (csv && number) throw new UsageError("`csv` works with `lines`, `lineBytes` and `parts`");
  if (printsOne(mode) && (filter !== undefined || manifest !== undefined || gzip || dryRun)) {
    throw new UsageError("a part that is printed takes no `filter`, `manifest`, `gzip` or `dryRun`");
  }
  if (printsOne(mode) && !options.output) {
    throw new UsageError("the one part that `number` picks needs `output`");
  }
  return mode;
}

export function printsOne(mode: Mode): boolean {
  return "only" in mode && mode.only !== undefined;
}
