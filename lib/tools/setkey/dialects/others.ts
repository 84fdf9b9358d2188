// Files whose parser is not known, or known only in part. Only what all likely parsers read alike is changed.
import {
  type Dialect,
  type Entry,
  entryOf,
  headerOf,
  likeOld,
  matchAt,
  nextLine,
  quoteOf,
  trimmedEnd,
} from "../dialect.ts";
import { bracketHeaderAt, entryBy, lowerCase, withIndented } from "./ini.ts";

const COMMENT = String.raw`[ \t]+[#;](?:\s|$)`;
const QUOTED = String.raw`(?:"(?:\\.|[^"\\\r\n])*"|'[^'\r\n]*')(?=[ \t]*(?:[#;\r\n]|$))`;
const VALUE = new RegExp(String.raw`${QUOTED}|[^\r\n]*?(?=${COMMENT}|[\r\n]|$)`, "y");

function unquoted(spelling: string): string {
  const quote = quoteOf(spelling);
  if (!quote) return spelling;
  return quote === "'" ? spelling.slice(1, -1) : spelling.slice(1, -1).replace(/\\(["\\])/g, "$1");
}

/** A character that some parser acts on is safe where the old value shows that this one does not. */
function spellPlainly(value: string, old: string, risky: RegExp): string | undefined {
  const quote = quoteOf(old);
  if (quote) {
    const isSafe = !value.includes(quote) && (value.match(/[\\$%`]/g) ?? []).every((it) => old.includes(it));
    return isSafe && !value.endsWith("\\") ? quote + value + quote : undefined;
  }
  if (/^[\s"']|[\s\\]$|\s[#;]|^[#;](\s|$)/.test(value)) return undefined;
  return (value.match(risky) ?? []).every((it) => old.includes(it)) ? value : undefined;
}

/** Takes in what continues a value, and says where parsers would differ on that. */
function withContinuation(text: string, entry: Entry | undefined): Entry | undefined {
  if (entry?.key === undefined) return entry;
  const first = text.slice(entry.valueStart, entry.valueEnd);
  if (first.endsWith("\\") && entry.end < text.length) {
    const [spelling] = matchAt(/(?:[^\r\n]*\\(?:\r\n?|\n))*[^\r\n]*/y, text, entry.valueStart)!;
    const valueEnd = entry.valueStart + spelling.length;
    // A Windows path ends in a backslash too.
    if (!/^[^\r\n]*(?:(?:\r\n?|\n)[ \t]+\S[^\r\n]*)+$/.test(spelling)) {
      return { ...entry, doubt: "its backslash may continue the line" };
    }
    return {
      ...entry,
      value: spelling.replace(/\\(?:\r\n?|\n)[ \t]*/g, ""),
      valueEnd,
      end: nextLine(text, valueEnd),
    };
  }
  const whole = withIndented(text, entry);
  if (whole !== entry && !/\n[\w.-]+[ \t]*[=:](?![=/])/.test(whole.value)) return whole;
  if (whole !== entry) return { ...entry, doubt: "the indented lines after it may be part of its value" };
  if (!quoteOf(first) && /^["'[{(|>]|\s[#;]|[{;,]$/.test(first)) {
    return { ...entry, doubt: "it is unclear where its value ends" };
  }
  return entry;
}

/** An entry that may belong to the value above it is as doubtful as that. */
function cautiously(entryAt: Dialect["entryAt"]): Dialect["entryAt"] {
  return (text, at, section) => {
    const entry = withContinuation(text, entryAt(text, at, section));
    if (entry && /\\(\r\n?|\n)$/.test(text.slice(Math.max(0, at - 3), at))) {
      entry.doubt = "the backslash above it may continue that line";
    }
    return entry;
  };
}

const AFTER_SEPARATOR = String.raw`(?:(?=${COMMENT})|[ \t]*)`;

export const INI: Dialect = {
  name: "ini",
  sections: "optional",
  keyPattern: /^[^\s=:#;[][^=:]*$/,
  foldKey: lowerCase,
  spell: (value, old) => spellPlainly(value, old, /[#;%"]/g),
  entryAt: cautiously(entryBy({
    key: new RegExp(
      String
        .raw`[ \t]*((?![\s#;])(?:[^=\r\n]*?(?=[ \t]*=)(?<!:[ \t].*)|[^=:\r\n]*?))([ \t]*[=:]${AFTER_SEPARATOR})`,
      "y",
    ),
    value: VALUE,
    read: unquoted,
  })),
};

const plainEntryAt = cautiously(entryBy({
  key: new RegExp(
    String
      .raw`[ \t]*(?:export[ \t]+)?((?![\s#;])[^=:\r\n]*?(?=[ \t]*=)|[\w./-]+)([ \t]*[=:]${AFTER_SEPARATOR}|[ \t]+(?=\S))`,
    "y",
  ),
  value: VALUE,
  read: unquoted,
}));

/** Lines of `key=value`, `key: value` or `key value`. */
export const PLAIN_LINES: Dialect = {
  name: "plain",
  sections: "optional",
  keyPattern: /^[\w./-]+$/,
  spell: (value, old) => spellPlainly(value, old, /[#;"'\\$`{}]/g),
  entryAt: plainEntryAt,
  whyNoAdding: (text) =>
    /^[ \t]*[<{}]|[{;][ \t]*$/m.test(text.replace(/^[ \t]*[#;].*/gm, ""))
      ? "it has blocks or statements"
      : undefined,
};

/** {@linkcode PLAIN_LINES} that a shell may be reading. */
export const PLAIN_OR_SHELL: Dialect = {
  ...PLAIN_LINES,
  spell: (value, old) => spellPlainly(value, old, /[^\w@%+=:,./\u00a1-\uffff-]/g),
};

const sshEntryAt = entryBy({
  key: /[ \t]*([a-z\d]+)([ \t]*=[ \t]*|[ \t]+)/iy,
  value: /(?:"[^"\r\n]*"|(?![ \t]#)[^\r\n])*/y,
  read: (spelling) => spelling,
});

/** A value may be several words, so it is written as it is given. `Host` and `Match` lines start the sections. */
export const SSH: Dialect = {
  name: "ssh",
  sections: "optional",
  keyPattern: /^(?!(host|match)$)[a-z\d]+$/i,
  separator: " ",
  foldKey: lowerCase,
  foldSection: (section) => section.replace(/^host\s+/i, ""),
  spellHeader: (section) => /^(host|match)\s/i.test(section) ? section : `Host ${section}`,
  spell: (value) => /^[^\s#="]([^#"]*[^\s#"])?$/.test(value) ? value : undefined,
  entryAt(text, at, section) {
    const entry = sshEntryAt(text, at, section);
    return entry && /^(host|match)$/i.test(entry.key ?? "")
      ? headerOf(text, at, `${entry.key} ${entry.value}`)
      : entry;
  },
};

const TOML_STRING = String.raw`"""(?:\\[^]|[^\\])*?"{3,5}|'''[^]*?'{3,5}|"(?:\\.|[^"\\\r\n])*"|'[^'\r\n]*'`;
const TOML_PIECE = new RegExp(String.raw`${TOML_STRING}|#[^\r\n]*|[^]`, "y");
const TOML_SCALAR = /^(?:true|false|[+-]?(?:0|[1-9]\d*)(?:\.\d+)?)$/;

function tomlValueEnd(text: string, at: number): number {
  for (let depth = 0; at < text.length;) {
    const [piece] = matchAt(TOML_PIECE, text, at)!;
    if (depth === 0 && "#\r\n".includes(piece[0])) break;
    if ("[{".includes(piece)) depth++;
    else if ("]}".includes(piece)) depth--;
    at += piece.length;
  }
  return at;
}

/** Strings, numbers and booleans. A string stays a string. */
export const TOML: Dialect = {
  name: "toml",
  sections: "optional",
  keyPattern: /^[\w-]+$/,
  separator: " = ",
  spell(value, old) {
    if (!quoteOf(old) && TOML_SCALAR.test(value)) return value;
    return likeOld(old, {
      '"': !value.includes("\x7f") && JSON.stringify(value),
      "'": !/['\p{Cc}]/u.test(value) && `'${value}'`,
    });
  },
  entryAt(text, at, section) {
    const header = bracketHeaderAt(text, at);
    const head = header
      ? null
      : matchAt(/[ \t]*((?:[\w.-]|"[^"\r\n]*"|'[^'\r\n]*')+)[ \t]*=[ \t]*/y, text, at);
    if (!head) return header && { ...header, section: header.section.replace(/^\[/, "") };
    const start = at + head[0].length;
    const end = trimmedEnd(text, start, tomlValueEnd(text, start));
    const spelling = text.slice(start, end);
    const entry = entryOf(
      text,
      at,
      section,
      head[1],
      unquoted(spelling).replace(/\\t/g, spelling[0] === '"' && !spelling.includes("\\\\") ? "\t" : "\\t"),
      [start, end],
    );
    if (!quoteOf(spelling) && !TOML_SCALAR.test(spelling)) {
      entry.doubt = "its value is no string, number or boolean";
    }
    return entry;
  },
};

/** Single-line values at the top level. */
export const YAML: Dialect = {
  name: "yaml",
  sections: "never",
  keyPattern: /^\w[\w.-]*$/,
  separator: ": ",
  spell: (value, old) =>
    likeOld(old, {
      "": /^(?:-?[\w./]|[\w./][\w./@+ -]*[\w./]|-\d+|\w+:\/\/[\w./:-]*\w)$/.test(value) && value,
      "'": !/\p{Cc}/u.test(value) && `'${value.replaceAll("'", "''")}'`,
      '"': !/["\\\p{Cc}]/u.test(value) && `"${value}"`,
    }),
  whyNoAdding: (text) =>
    /^(?:[[{]|- |\.\.\.)|^[^#\r\n].*[^]*^---/m.test(text) ? "it is not one plain mapping" : undefined,
  entryAt(text, at, section) {
    const head = matchAt(/(\w[\w.-]*):(?:(?=[ \t]+#|[\r\n]|$)|[ \t]+)/y, text, at);
    if (!head) return undefined;
    const start = at + head[0].length;
    const [spelling] = matchAt(
      /'(?:''|[^'\r\n])*'|"[^"\\\r\n]*"|[^\r\n]*?(?=[ \t]*(?:[ \t]#|[\r\n]|$))/y,
      text,
      start,
    )!;
    const value = spelling[0] === "'" ? spelling.slice(1, -1).replaceAll("''", "'") : unquoted(spelling);
    const entry = entryOf(text, at, section, head[1], value, [start, start + spelling.length]);
    const [nested] = matchAt(
      /(?:(?:[ \t]*(?:#.*)?(?:\r\n?|\n))*(?:[ \t]+[^\s#]|- ).*(?:\r\n?|\n|$))*/y,
      text,
      entry.end,
    )!;
    const isSimple = nested === "" &&
      (/^[^&*!|>[{"']/.test(spelling) || /^(".*(?<!\\.*)"|'.*')$/.test(spelling));
    return isSimple
      ? entry
      : { ...entry, end: entry.end + nested.length, doubt: "its value is more than one plain line" };
  },
};
