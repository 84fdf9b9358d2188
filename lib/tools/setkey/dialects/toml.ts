// TOML. Strings, numbers, booleans and dates can be set, and a string stays a string.
import { parse, TomlError } from "smol-toml";
import { attempt, isA } from "../../../base/errors.ts";
import {
  type Dialect,
  entryOf,
  likeOld,
  matchAt,
  type Parsed,
  quoteOf,
  trimmedEnd,
  unquoted,
} from "../dialect.ts";
import { bracketHeaderAt } from "./ini.ts";
import { isExactNumber, quotedNumberNote } from "./numbers.ts";

const SHORT_STRING = String.raw`"(?:\\.|[^"\\\r\n])*"|'[^'\r\n]*'`;
const KEY_PART = String.raw`(?:[\w-]+|${SHORT_STRING})`;
const KEY = new RegExp(String.raw`[ \t]*(${KEY_PART}(?:[ \t]*\.[ \t]*${KEY_PART})*)[ \t]*=[ \t]*`, "y");
const PIECE = new RegExp(
  String.raw`"""(?:\\[^]|[^\\])*?"{3,5}|'''[^]*?'{3,5}|${SHORT_STRING}|#[^\r\n]*|[^]`,
  "y",
);

function valueEnd(text: string, at: number): number {
  for (let depth = 0; at < text.length;) {
    const [piece] = matchAt(PIECE, text, at)!;
    if (depth === 0 && "#\r\n".includes(piece[0])) break;
    if ("[{".includes(piece)) depth++;
    else if ("]}".includes(piece)) depth--;
    at += piece.length;
  }
  return at;
}

function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && !Array.isArray(value) && !(value instanceof Date);
}

function* flattened(value: unknown, path: string[], place: string): Generator<Parsed> {
  if (isTable(value)) {
    for (const key of Object.keys(value)) yield* flattened(value[key], [...path, key], place);
  } else if (Array.isArray(value) && value.length > 0 && value.every(isTable)) {
    for (const [index, table] of value.entries()) yield* flattened(table, path, `${place}/${index}`);
  } else if (Array.isArray(value)) {
    const json = JSON.stringify(value, (_, item) => typeof item === "bigint" ? `${item}n` : item);
    yield { path, place, kind: "collection", value: json };
  } else {
    const spelling = value instanceof Date ? value.toISOString().replace(".000", "") : String(value);
    yield { path, place, kind: typeof value === "string" ? "text" : "literal", value: spelling };
  }
}

function valuesOf(text: string): Parsed[] {
  try {
    return [...flattened(parse(text, { integersAsBigInt: true }), [], "")];
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    throw new RangeError(
      `line ${error.line}: ${/^(?:Invalid TOML document: )?(.*)/.exec(error.message)![1]}`,
    );
  }
}

/** The one value of a line, if the line is valid. */
function parsedLine(line: string): Parsed | undefined {
  return attempt(() => valuesOf(line)[0], isA(RangeError));
}

/** `a.b`, `a . b` and `"a".b` are one name. A part may lack the quotes that it needs. */
function partsOf(name: string): string[] {
  if (name === "") return [];
  return /^[\w.-]+$/.test(name) ? name.split(".") : parsedLine(`${name} = 0`)?.path ?? name.split(".");
}

const isDate = (spelling: string): boolean => /^\d+[-:]\d/.test(spelling);
const fold = (name: string): string => partsOf(name).join("\n");

export const TOML: Dialect = {
  name: "toml",
  sections: "optional",
  nestsSections: true,
  hasDottedNames: true,
  isCaseSensitive: true,
  repeats: () => "forbidden",
  keyPattern: /^[\w-]+$/,
  separator: " = ",
  foldKey: fold,
  foldSection: fold,
  parser: { valuesOf, pathOf: (section, key) => [...partsOf(section), ...partsOf(key)] },
  spell(value, { old, note }) {
    const bare = quoteOf(old) || value.includes("#") ? undefined : parsedLine(`key = ${value}`);
    if (bare?.kind === "literal") {
      if (value === "true" || value === "false" || isExactNumber(value, old)) return value;
      if (isDate(old) && isDate(value) && bare.value === value) return value;
    }
    if (bare?.kind === "literal" && !isDate(value)) note(quotedNumberNote(value, bare.value));
    else if (old !== "" && !quoteOf(old)) note(`'${value}' is written as a string, which ${old} was not`);
    return likeOld(old, {
      '"': JSON.stringify(value).replaceAll("\x7f", "\\u007f"),
      "'": !/['\p{Cc}]/u.test(value) && `'${value}'`,
    })!;
  },
  entryAt(text, at, section) {
    const header = bracketHeaderAt(text, at);
    const head = header ? null : matchAt(KEY, text, at);
    if (!head) return header && { ...header, section: header.section.replace(/^\[\s*/, "") };
    const start = at + head[0].length;
    const end = trimmedEnd(text, start, valueEnd(text, start));
    const spelling = text.slice(start, end);
    const value = /\\|^("""|''')/.test(spelling) && quoteOf(spelling)
      ? parsedLine(`key = ${spelling}`)?.value
      : undefined;
    const entry = entryOf(text, at, section, head[1], value ?? unquoted(spelling), [start, end]);
    if (/^[[{]/.test(spelling)) entry.doubt = "its value is a list or a table";
    return entry;
  },
};
