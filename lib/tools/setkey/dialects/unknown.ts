// Files whose parser is not known. Only what all likely parsers read alike is changed.
import {
  type Dialect,
  entriesOf,
  type Entry,
  matchAt,
  nextLine,
  quoteOf,
  type Slot,
  unquoted,
  Unwritable,
} from "../dialect.ts";
import { entryBy, lowerCase, withIndented } from "./ini.ts";
import { holdsSwitch, PHP_KEYWORD } from "./php.ts";

const COMMENT = String.raw`[ \t]+[#;](?:\s|$)`;
const QUOTED = String.raw`(?:"(?:\\.|[^"\\\r\n])*"|'[^'\r\n]*')(?=[ \t]*(?:[#;\r\n]|$))`;
const VALUE = new RegExp(String.raw`${QUOTED}|[^\r\n]*?(?=${COMMENT}|[\r\n]|$)`, "y");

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

const iniEntryAt = cautiously(entryBy({
  key: new RegExp(
    String
      .raw`[ \t]*((?![\s#;])(?:[^=\r\n]*?(?=[ \t]*=)(?<!:[ \t].*)|[^=:\r\n]*?))([ \t]*[=:]${AFTER_SEPARATOR})`,
    "y",
  ),
  value: VALUE,
  read: unquoted,
}));

const plainEntryAt = cautiously(entryBy({
  key: new RegExp(
    String
      .raw`[ \t]*(?:export[ \t]+)?((?![\s#;])[^=:\r\n]*?(?=[ \t]*=)|[\w./-]+)([ \t]*[=:]${AFTER_SEPARATOR}|[ \t]+(?=\S))`,
    "y",
  ),
  value: VALUE,
  read: unquoted,
}));

/** What the file's values show of its parser. */
interface Habits {
  /** The characters that stand in values without quotes, and so do no harm there. */
  bare: Set<string>;
  /** The quote that most of its text values have, or nothing. */
  quote: string;
}

function isNumberOrSwitch(value: string): boolean {
  return /^-?\d+(?:\.\d+)?$/.test(value) || PHP_KEYWORD.test(value);
}

function habitsOf(entryAt: Dialect["entryAt"], text: string): Habits {
  const bare = new Set<string>();
  const texts: Record<string, number> = { "": 0, '"': 0, "'": 0 };
  for (const { valueStart, valueEnd, doubt } of entriesOf({ entryAt }, text)) {
    const spelling = text.slice(valueStart, valueEnd);
    if (doubt || spelling === "" || isNumberOrSwitch(spelling)) continue;
    texts[quoteOf(spelling)]++;
    for (const character of quoteOf(spelling) ? "" : spelling) bare.add(character);
  }
  return { bare, quote: Object.keys(texts).reduce((most, it) => texts[it] > texts[most] ? it : most) };
}

function inQuotes(value: string, quote: string, old: string): string {
  const special = value.match(/[\\$`]/g)?.find((it) => !old.includes(it));
  if (value.includes(quote) || value.endsWith("\\") || special) {
    throw new Unwritable(`parsers differ on ${special ?? (value.includes(quote) ? quote : "\\")} in quotes`);
  }
  return quote + value + quote;
}

/** Throws where a value needs quotes. `unproven` finds a character of a kind that no bare value in the file has. */
type BareCheck = (value: string, slot: Slot, unproven: (kind: RegExp) => string | undefined) => void;

function speller(entryAt: Dialect["entryAt"], text: string, check: BareCheck): Dialect["spell"] {
  let known: Habits | undefined;
  const habits = () => known ??= habitsOf(entryAt, text);
  return (value, slot) => {
    const { old } = slot;
    if (quoteOf(old)) return inQuotes(value, quoteOf(old), old);
    // Where the file quotes its text, its parser may insist on that.
    const followsHabit = !isNumberOrSwitch(value) &&
      (old === "" || isNumberOrSwitch(old) || /[^\w.-]/.test(value));
    if (followsHabit && habits().quote) return inQuotes(value, habits().quote, "");
    if (/^[\s"']|[\s\\]$|\s[#;]|^[#;](\s|$)/.test(value)) {
      throw new Unwritable("parsers differ on where such a value starts or ends");
    }
    check(value, slot, (kind) => value.match(kind)?.find((it) => !habits().bare.has(it)));
    return value;
  };
}

const repeats: Dialect["repeats"] = (key) => key.endsWith("[]") ? "list" : "unknown";

const checkForPhp: BareCheck = (value, { key, old, note }, unproven) => {
  if (old === "" && PHP_KEYWORD.test(key)) throw new Unwritable(`PHP takes no key '${key}'`);
  const words = value.split(/[ \t]+/);
  const special = unproven(/[()!&|^~=$']/g) ?? (words.length > 1 && words.find((it) => PHP_KEYWORD.test(it)));
  if (special) {
    throw new Unwritable(
      `PHP needs quotes around ${special}, and Python would keep them`,
      "--format php or --format python says which reads the file",
    );
  }
  const isSwitch = PHP_KEYWORD.test(value) && (!holdsSwitch(old) || /^n(?:one|ull)$/i.test(value));
  if (isSwitch || /^(?:(?:PHP|E|M|LOG)_[A-Z_]+|[A-Z]+_SEPARATOR|INF|NAN)$/.test(value)) {
    note(`PHP would not read '${value}' as text; --format says which program reads the file`);
  }
};

/** Sections of keys, which the parser of Python, of PHP or of some C program may be reading. */
export function iniDialect(path: string, text: string): Dialect {
  const mayBePhp = !/\.(conf|cfg|cnf|repo)$/.test(path);
  const hasReferences = /^[^#;\r\n]*%[%(]/m.test(text);
  const check: BareCheck = (value, slot, unproven) => {
    const special = unproven(/[#;"]/g);
    if (special) throw new Unwritable(`some parsers act on ${special}`);
    if (mayBePhp) checkForPhp(value, slot, unproven);
    if (hasReferences && value.includes("%")) {
      throw new Unwritable(
        "the file seems to use % for references",
        "--format python escapes it, and --format python-raw does not",
      );
    }
    if (unproven(/%/g)) slot.note("Python's ConfigParser would stop at the %; --format python escapes it");
  };
  return {
    name: "ini",
    sections: "optional",
    keyPattern: /^[^\s=:#;[][^=:]*$/,
    foldKey: lowerCase,
    repeats,
    spell: speller(iniEntryAt, text, check),
    entryAt: iniEntryAt,
  };
}

/** The characters that a reader of plain lines may act on, by what is known of it. */
const SPECIAL = {
  named: /[#;"'\\$`{}]/g,
  guessed: /[^\w@%+=:,./ \u00a1-\uffff-]/g,
  mayBeShell: /[^\w@%+=:,./\u00a1-\uffff-]/g,
};

/** Lines of `key=value`, `key: value` or `key value`. */
export function plainDialect(text: string, reader: keyof typeof SPECIAL): Dialect {
  const check: BareCheck = (value, _, unproven) => {
    const special = unproven(SPECIAL[reader]);
    if (!special) return;
    const remedy = value.match(SPECIAL.named) ? undefined : "--format plain writes it as it is";
    throw new Unwritable(`the file's parser is not known, and may act on '${special}'`, remedy);
  };
  return {
    name: "plain",
    sections: "optional",
    keyPattern: /^[\w./-]+$/,
    repeats,
    spell: speller(plainEntryAt, text, check),
    entryAt: plainEntryAt,
    whyNoAdding: (text) =>
      /^[ \t]*[<{}]|[{;][ \t]*$/m.test(text.replace(/^[ \t]*[#;].*/gm, ""))
        ? "it has blocks or statements"
        : undefined,
  };
}
