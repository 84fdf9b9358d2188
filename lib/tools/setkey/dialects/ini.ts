// The INI files whose parsers are known: Python's, Git's, MySQL's and systemd's.
import {
  type Dialect,
  type Entry,
  entryOf,
  headerOf,
  likeOld,
  lineEnd,
  matchAt,
  nextLine,
  quoteOf,
  trimmedEnd,
  Unwritable,
} from "../dialect.ts";

const HEADER = /[ \t]*\[([^\r\n]*?)\]+(?=[ \t]*(?:[#;\r\n]|$))/y;

export function bracketHeaderAt(text: string, at: number): Entry | undefined {
  const header = matchAt(HEADER, text, at);
  return header ? headerOf(text, at, header[1].trim()) : undefined;
}

export const lowerCase = (text: string): string => text.toLowerCase();

interface Syntax {
  /** Captures the key, and then the separator, which a bare key lacks. */
  key: RegExp;
  /** The value as it is spelled. Blanks after it are dropped. */
  value: RegExp;
  read(spelling: string): string;
}

export function entryBy({ key, value, read }: Syntax): Dialect["entryAt"] {
  return (text, at, section) => {
    const header = bracketHeaderAt(text, at);
    const head = header ? null : matchAt(key, text, at);
    if (!head) return header;
    const start = at + head[0].length;
    const end = trimmedEnd(text, start, start + matchAt(value, text, start)![0].length);
    const entry = entryOf(text, at, section, head[1], read(text.slice(start, end)), [start, end]);
    entry.isBare = !head[2];
    return entry;
  };
}

const INDENT = /[ \t]*/y;

/** The end of the last line that is indented deeper than the key's. Blank lines and comments do not end a value. */
export function indentedEnd(text: string, keyLine: number): number | undefined {
  const depth = matchAt(INDENT, text, keyLine)![0].length;
  let end: number | undefined;
  for (let at = nextLine(text, keyLine); at < text.length; at = nextLine(text, at)) {
    const indent = matchAt(INDENT, text, at)![0].length;
    if ("#;\r\n".includes(text[at + indent] ?? "\n")) continue;
    if (indent <= depth) break;
    end = trimmedEnd(text, at, lineEnd(text, at));
  }
  return end;
}

/** Takes in the lines that continue a value by their indentation. */
export function withIndented(text: string, entry: Entry): Entry {
  const valueEnd = entry.key === undefined ? undefined : indentedEnd(text, entry.start);
  if (valueEnd === undefined) return entry;
  const value = text.slice(entry.valueStart, valueEnd).replace(/(?:\r\n?|\n)[ \t]*[#;][^\r\n]*/g, "").replace(
    /[ \t]*(?:\r\n?|\n)[ \t]*/g,
    "\n",
  );
  return { ...entry, value, valueEnd, end: nextLine(text, valueEnd) };
}

const pythonEntryAt = entryBy({
  key: /[ \t]*([^\s#;=:](?:[^=:\r\n]*[^\s=:])?)([ \t]*[=:][ \t]*)/y,
  value: /[^\r\n]*/y,
  read: (spelling) => spelling,
});

function withoutBlankEdge(value: string): string {
  if (/^[\s\p{Cc}]|[\s\p{Cc}]$/u.test(value)) throw new Unwritable("blanks at its ends would be dropped");
  return value;
}

/** Python's RawConfigParser: no quotes, and no comment after a value. */
export const PYTHON_RAW: Dialect = {
  name: "python-raw",
  sections: "required",
  keyPattern: /^[^\s#;=:[][^=:]*$/,
  separator: " = ",
  foldKey: lowerCase,
  repeats: () => "forbidden",
  spell: withoutBlankEdge,
  entryAt(text, at, section) {
    const entry = pythonEntryAt(text, at, section);
    return entry && withIndented(text, entry);
  },
};

/** Python's ConfigParser, in which `%` starts a reference. */
export const PYTHON: Dialect = {
  ...PYTHON_RAW,
  name: "python",
  spell: (value) => withoutBlankEdge(value).replaceAll("%", "%%"),
  entryAt(text, at, section) {
    const entry = PYTHON_RAW.entryAt(text, at, section);
    return entry && { ...entry, value: entry.value.replaceAll("%%", "%") };
  },
};

const ESCAPES: Record<string, string> = { n: "\n", t: "\t", b: "\b", r: "\r", s: " " };

function doubleQuoted(value: string): string {
  return `"${value.replace(/["\\]/g, "\\$&")}"`;
}

const gitEntryAt = entryBy({
  key: /[ \t]*([a-z][a-z\d-]*)(?:([ \t]*=(?:(?=[ \t]+[#;])|[ \t]*))|(?=[ \t]*(?:[#;\r\n]|$)))/iy,
  value: /(?:"(?:\\(?:\r\n|[^])|[^"\\\r\n])*"|\\(?:\r\n|[^])|[^#;\r\n])*/y,
  read: (spelling) =>
    spelling.replace(/\\(?:\r?\n|([^]))|"/g, (_, escaped = "") => ESCAPES[escaped] ?? escaped),
});

/** `remote "origin"` and `remote.origin` are one section, of which only the first word ignores case. */
function gitSection(section: string): [name: string, subsection?: string] {
  const [, name, quoted, dotted] = /^([^\s.]*)(?:\s+"(.*)"|\.(.*))?/.exec(section)!;
  return [name.toLowerCase(), quoted?.replace(/\\(.)/g, "$1") ?? dotted];
}

export const GIT: Dialect = {
  name: "git",
  sections: "required",
  keyPattern: /^[a-z][a-z\d-]*$/i,
  hasDottedNames: true,
  separator: " = ",
  foldKey: lowerCase,
  mergesSections: true,
  repeats: (key) => /^(fetch|push|pushurl|(push)?insteadof|directory)$/i.test(key) ? "list" : "unknown",
  foldSection: (section) => gitSection(section).join("\n"),
  spellHeader(section) {
    const [name, subsection] = gitSection(section);
    return subsection === undefined ? `[${name}]` : `[${name} ${doubleQuoted(subsection)}]`;
  },
  spell: (value, { old }) =>
    likeOld(old, { "": !/^\s|\s$|[#;"\\\t]/.test(value) && value, '"': doubleQuoted(value) })!,
  entryAt(text, at, section) {
    const entry = gitEntryAt(text, at, section);
    // A key may follow its header on the same line.
    const withHeader = entry ? null : matchAt(/[ \t]*\[([^\]\r\n]*)\][ \t]*([a-z][a-z\d-]*)/iy, text, at);
    if (!withHeader) return entry;
    const inner = gitEntryAt(text, at + withHeader[0].length - withHeader[2].length, withHeader[1]);
    return inner && { ...inner, start: at, doubt: "it shares a line with its section's header" };
  },
};

export const MYSQL: Dialect = {
  name: "mysql",
  sections: "required",
  keyPattern: /^[\w.-]+$/,
  separator: " = ",
  foldKey: (key) => key.toLowerCase().replaceAll("-", "_"),
  foldSection: lowerCase,
  mergesSections: true,
  repeats: (key) =>
    /^(replicate|binlog)[-_].*(db|table)$|^plugin[-_]load[-_]add$/i.test(key) ? "list" : "unknown",
  spell: (value, { old }) =>
    likeOld(old, { "": !/^\s|\s$|[#"'\\]/.test(value) && value, '"': doubleQuoted(value) })!,
  entryAt: entryBy({
    key: /[ \t]*([\w.-]+)(?:([ \t]*=(?:(?=[ \t]+#)|[ \t]*))|(?=[ \t]*(?:[#\r\n]|$)))/y,
    value: /(?:"(?:\\.|[^"\\\r\n])*"|'(?:\\.|[^'\\\r\n])*'|[^#\r\n])*/y,
    read: (spelling) =>
      (quoteOf(spelling) ? spelling.slice(1, -1) : spelling).replace(
        /\\([ntbrs"'\\])/g,
        (_, escaped) => ESCAPES[escaped] ?? escaped,
      ),
  }),
};

const SYSTEMD_LIST =
  /^(?:Environment(?:File)?|Exec\w+(?:Pre|Post)|After|Before|Wants|Requires|(?:Wanted|Required)By|\w+Paths)$/;

/** What a value's quotes and `%` mean depends on its key, so it is written as it is given. */
export const SYSTEMD: Dialect = {
  name: "systemd",
  sections: "required",
  keyPattern: /^[\w.@[\]-]+$/,
  repeats: (key) => SYSTEMD_LIST.test(key) ? "list" : "unknown",
  spell(value) {
    if (value.endsWith("\\")) throw new Unwritable("its backslash would continue the line");
    return withoutBlankEdge(value);
  },
  entryAt: entryBy({
    key: /[ \t]*([^\s#;=]+)([ \t]*=[ \t]*)/y,
    value: /(?:\\(?:\r\n?|\n)(?:[ \t]*[#;][^\r\n]*(?:\r\n?|\n))*|\\.|[^\r\n])*/y,
    read: (spelling) => spelling.replace(/\\(?:\r\n?|\n)(?:[ \t]*[#;][^\r\n]*(?:\r\n?|\n))*/g, " "),
  }),
};
