// The options of tools that read text.
import { MIB } from "../base/bytes.ts";
import { encodingNamed } from "../encoding/decoders.ts";
import type { FormatOptions } from "../encoding/format.ts";
import { size } from "../text/values.ts";

/** For a tool that reads text without holding a line. */
export const ENCODING_OPTIONS = {
  encoding: {
    value: "LABEL",
    parse: encodingNamed,
    group: "decoding",
    help: "the encoding of text without a byte-order mark",
  },
  raw: { group: "decoding", help: "detect nothing: bytes as they are stored, with LF as the only line end" },
} as const;

/** For a tool that holds a line. */
export const TEXT_OPTIONS = {
  ...ENCODING_OPTIONS,
  maxLine: {
    value: "SIZE",
    parse: size(1, 1024 * MIB),
    default: "256MiB",
    help: "refuse to hold a longer line",
  },
} as const;

export interface TextFlags {
  encoding?: string;
  raw?: boolean;
  maxLine?: number;
  delimiter?: number;
  loneCr?: FormatOptions["loneCr"];
}
