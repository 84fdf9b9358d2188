// What `split --manifest` saves, as docs/formats.md describes it. Version 1 must open in every later release.
import { ParseError } from "../base/errors.ts";
import { escapesFolder, inFolder, isWindows } from "../os/paths.ts";
import { isCount, isRecord, parseVersionedJson } from "../text/json.ts";
import type { Checked } from "../write/digest.ts";
import type { Job, Outcome } from "./job.ts";
import type { SplitOptions } from "./options.ts";
import { hasRecords } from "./plan.ts";
import type { Records } from "./records.ts";

/** One part in a {@linkcode Manifest}. */
export interface ManifestPart {
  /** Relative to the manifest's folder. */
  name: string;
  /** As it is stored. */
  size: number;
  /** Of those bytes, in hexadecimal. */
  sha256: string;
  /** How many bytes at its start, once it is decompressed, repeat the first part's. */
  repeatedBytes: number;
  /** In a split by key, the fields of its key. The part for the records without one has none. */
  key?: string[];
}

/** How to find the records in parts that were dealt round-robin, where those are not lines. */
export interface ManifestRecords {
  /** The separator, in CSV. */
  delimiter?: string;
  /** As the split was given it. */
  recordLines?: number;
  /** As the split was given it. */
  recordStart?: string;
  /** As the split was given it. */
  raw?: boolean;
  /** A lone CR ends a line. */
  crEndsLine: boolean;
  /** What the lines that are not UTF-8 were guessed to be in. */
  legacyEncoding?: string;
}

/** What a split saves of its source and its parts. */
export interface Manifest {
  /** Of the format. */
  version: 1;
  /** What the parts add up to. The name of a source that was decompressed lacks its `.gz` or `.zst`. */
  source: { name: string; size: number; sha256: string };
  /** The parts are compressed. */
  gzip: boolean;
  /** What every part starts with: the source's byte-order mark, and then its header. */
  repeated: { markBytes: number; headerBytes: number };
  /** Present where lines were distributed round-robin. They end with this character, in this encoding. The first part has `titleBytes` above its header. */
  roundRobin?: { delimiter: number; encoding: string; titleBytes?: number; records?: ManifestRecords };
  /** Present where the records were dealt by their key or at random. The parts can then be checked, but not joined. */
  dealt?: "key" | "ratio";
  /** In order. */
  parts: ManifestPart[];
  /** Not saved: the folder that the manifest was read from, with its last slash, or nothing for the current one. */
  folder?: string;
}

function describeRoundRobin(options: SplitOptions, records: Records): Manifest["roundRobin"] {
  const { recordLines, recordStart, raw } = options;
  const { prefix, firstPrefix, marker, separator, legacyEncoding, format: { encoding, crEndsLine } } =
    records;
  return {
    delimiter: marker.mark,
    encoding,
    titleBytes: firstPrefix.length - prefix.length || undefined,
    records: hasRecords(options)
      ? { delimiter: separator, recordLines, recordStart, raw: raw || undefined, crEndsLine, legacyEncoding }
      : undefined,
  };
}

export function describeSplit(
  source: string,
  { mode, options, keyParts }: Job,
  { records, checked }: Outcome,
  names: string[],
  checkedParts: Checked[],
): Manifest {
  const { prefix, bomLength } = records;
  return {
    version: 1,
    source: { name: source, ...checked! },
    gzip: !!options.gzip,
    repeated: { markBytes: bomLength, headerBytes: prefix.length - bomLength },
    roundRobin: mode.kind === "roundRobin" ? describeRoundRobin(options, records) : undefined,
    dealt: mode.kind === "keys" ? "key" : mode.kind === "ratio" ? "ratio" : undefined,
    parts: names.map((name, index) => ({
      name,
      ...checkedParts[index],
      repeatedBytes: index > 0 ? prefix.length : 0,
      key: keyParts?.fieldsOf(keyParts.at(index).key),
    })),
  };
}

const WHAT = "a split manifest";

function isChecked(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && isCount(value.size) && typeof value.sha256 === "string" &&
    /^[0-9a-f]{64}$/.test(value.sha256);
}

function areRecordRules(value: unknown): boolean {
  return isRecord(value) && isCount(value.recordLines ?? 0) &&
    [value.delimiter, value.recordStart, value.legacyEncoding].every((text) =>
      typeof (text ?? "") === "string"
    );
}

export function parseManifest(text: string): Manifest {
  const saved = parseVersionedJson(text, WHAT);
  const { source, gzip, repeated, roundRobin, dealt, parts } = saved;
  const soundness = {
    source: isChecked(source),
    gzip: typeof gzip === "boolean",
    repeated: isRecord(repeated) && isCount(repeated.markBytes) && isCount(repeated.headerBytes),
    roundRobin: roundRobin === undefined ||
      (isRecord(roundRobin) && isCount(roundRobin.delimiter) && typeof roundRobin.encoding === "string" &&
        isCount(roundRobin.titleBytes ?? 0) && areRecordRules(roundRobin.records ?? {})),
    dealt: dealt === undefined || dealt === "key" || dealt === "ratio",
    parts: Array.isArray(parts) &&
      parts.every((part) => isChecked(part) && typeof part.name === "string" && isCount(part.repeatedBytes)),
  };
  const damaged = Object.entries(soundness).find(([, isSound]) => !isSound);
  if (damaged) throw new ParseError(`not ${WHAT}: '${damaged[0]}' is missing or damaged`);
  const manifest = saved as unknown as Manifest;
  const outside = manifest.parts.find(({ name }) => escapesFolder(name));
  if (outside) throw new ParseError(`the part '${outside.name}' is outside the manifest's folder`);
  return manifest;
}

/** The path from `folder` to `path`, with links resolved; undefined where that leads outside. Both must exist. */
export function pathWithin(folder: string, path: string): string | undefined {
  const [outer, inner] = [folder, path].map((it) =>
    Deno.realPathSync(it || ".").replaceAll(isWindows() ? "\\" : "/", "/")
  );
  if (inner === outer) return "";
  return inner.startsWith(inFolder(outer, "")) ? inner.slice(inFolder(outer, "").length) : undefined;
}
