// The options of tools that read text.
import { MIB } from "../base/bytes.ts";
import { encodingNamed } from "../encoding/decoders.ts";
import { size } from "./values.ts";

/** The entries of {@linkcode TEXT_OPTIONS}. */
export type TextOptionTable = {
  /** `--encoding LABEL` */
  readonly encoding: { help: string; value: string; group: string; parse(text: string): string };
  /** `--raw` */
  readonly raw: { help: string; group: string };
  /** `--max-line SIZE`, for a script that holds a line. */
  readonly maxLine: { help: string; value: string; default: string; parse(text: string): number };
};

/** The options that say how text is read. Spread them into a table, and hand the parsed options to `forEachText`. */
export const TEXT_OPTIONS: TextOptionTable = {
  encoding: {
    value: "LABEL",
    parse: encodingNamed,
    group: "decoding",
    help: "the encoding of text that has no byte-order mark (BOM)",
  },
  raw: { group: "decoding", help: "do not decode or decompress; only LF ends a line" },
  maxLine: {
    value: "SIZE",
    parse: size(1, 1024 * MIB),
    default: "256MiB",
    help: "fail on a line that is longer than this",
  },
};
