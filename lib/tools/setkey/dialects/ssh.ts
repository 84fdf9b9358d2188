// OpenSSH's configs. `Host` and `Match` lines start the sections, and the first value that applies wins.
import { expandGlobSync } from "@std/fs/expand-glob";
import { folderOf, nameOf } from "../../../os/paths.ts";
import {
  type Dialect,
  entriesOf,
  type Entry,
  headerOf,
  lineNumberAt,
  type Override,
  type Slot,
  Unwritable,
} from "../dialect.ts";
import { entryBy, lowerCase } from "./ini.ts";

const LIST =
  /^(?:include|subsystem|(?:local|remote|dynamic)forward|(?:send|accept)env|(?:allow|deny)(?:users|groups))$/i;
/** These may come several times too, but one alone is usually meant to be replaced. */
const REPEATABLE = /^(?:identityfile|certificatefile|hostkey|hostcertificate|listenaddress)$/i;
const ONE_WORD =
  /^(?:identity(?:file|agent)|certificatefile|controlpath|user|banner|chrootdirectory|hostkey|pidfile)$/i;
/** As in OpenSSH. */
const DEEPEST_INCLUDE = 16;

const isOneQuotedWord = (spelling: string): boolean => /^"[^"]*"$/.test(spelling);

const lineAt = entryBy({
  key: /[ \t]*([a-z\d]+)([ \t]*=[ \t]*|[ \t]+)/iy,
  value: /(?:"[^"\r\n]*"|(?![ \t]#)[^\r\n])*/y,
  read: (spelling) => isOneQuotedWord(spelling) ? spelling.slice(1, -1) : spelling,
});

function entryAt(text: string, at: number, section: string): Entry | undefined {
  const entry = lineAt(text, at, section);
  return entry && /^(host|match)$/i.test(entry.key ?? "")
    ? headerOf(text, at, `${entry.key} ${entry.value}`)
    : entry;
}

/** A value may be several words, so it is written as it is given, unless it has to be one. */
function spell(value: string, { key, old }: Slot): string {
  if (!/^[^\s#=]([^#]*[^\s#])?$/.test(value)) {
    throw new Unwritable("ssh would drop a part of it, or find no value");
  }
  if ((ONE_WORD.test(key) && /[\s']/.test(value)) || isOneQuotedWord(old)) {
    if (/["\\]/.test(value)) throw new Unwritable('ssh acts on " and \\ in quotes');
    return `"${value}"`;
  }
  if (/["']/.test(value.replace(/\\.|"[^"]*"|'[^']*'/g, ""))) {
    throw new Unwritable("it has an unclosed quote");
  }
  return value;
}

/** `Host *` and `Match all` hold everywhere, as the lines above all sections do. */
function foldSection(section: string): string {
  const name = section.replace(/^host\s+/i, "").replace(/^match\s+\S+/i, lowerCase).replace(/\s+/g, " ");
  return name === "*" || name === "match all" ? "" : name;
}

/** Whether a section surely holds for a host. What a `Match` holds for is not known. */
function covers(section: string, host: string): boolean {
  if (foldSection(section) === "") return true;
  if (/^match\s/i.test(section) || host === "") return false;
  const matching = foldSection(section).split(" ").filter((pattern) => {
    const source = pattern.replace(/^!/, "").replace(
      /./g,
      (it) => ({ "*": ".*", "?": "." })[it] ?? RegExp.escape(it),
    );
    return new RegExp(`^${source}$`).test(host);
  });
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith("!"));
}

function includedBy(patterns: string, folder: string): string[] {
  return (patterns.match(/"[^"]*"|\S+/g) ?? []).flatMap((word) => {
    // The home folder is not ours to ask for, but it holds .ssh.
    const pattern = word.replaceAll('"', "").replace(/^~\/\.ssh\//, "");
    return [...expandGlobSync(pattern, { root: folder, extended: false })].map(({ path }) => path).sort();
  });
}

interface Query {
  key: string;
  host: string;
  /** What relative names of included files start from. */
  folder: string;
}

/** The first setting of the key before `end`, in this text or in what it includes. */
function firstSetting(text: string, end: number, query: Query, depth = 0): Override | undefined {
  for (const entry of entriesOf({ entryAt }, text)) {
    if (entry.start >= end) break;
    const key = entry.key?.toLowerCase();
    if ((key !== query.key && key !== "include") || !covers(entry.section, query.host)) continue;
    if (key === query.key) return { where: `line ${lineNumberAt(text, entry.start)}`, value: entry.value };
    const included = depth < DEEPEST_INCLUDE ? firstIncluded(entry.value, query, depth + 1) : undefined;
    if (included) return included;
  }
}

function firstIncluded(patterns: string, query: Query, depth: number): Override | undefined {
  let where = patterns;
  try {
    for (where of includedBy(patterns, query.folder)) {
      const found = firstSetting(Deno.readTextFileSync(where), Infinity, query, depth);
      if (found) return found.where.startsWith("line ") ? { ...found, where } : found;
    }
  } catch {
    return { where };
  }
}

export function sshDialect(path: string, text: string): Dialect {
  const isClient = !/sshd_config/.test(path) &&
    (/ssh_config|\.ssh[\\/]/.test(path) || /^[ \t]*host[ \t=]/im.test(text) ||
      nameOf(path) === "config");
  const repeats: Dialect["repeats"] = (key) => {
    if (LIST.test(key)) return "list";
    return REPEATABLE.test(key) || (!isClient && /^port$/i.test(key)) ? "allowed" : "firstWins";
  };
  return {
    name: "ssh",
    sections: "optional",
    mergesSections: true,
    keyPattern: /^(?!(host|match)$)[a-z\d]+$/i,
    separator: " ",
    foldKey: lowerCase,
    foldSection,
    isConditional: (section) => foldSection(section) !== "",
    repeats,
    spell,
    entryAt,
    spellHeader(section) {
      if (/^match\s/i.test(section)) return section;
      if (!isClient && /sshd_config/.test(path)) {
        throw new RangeError("sshd's sections start with Match, as in 'Match User git'");
      }
      return /^host\s/i.test(section) ? section : `Host ${section}`;
    },
    homeOf(key) {
      // Above the sections, a client's default would win over what they set. A server's does not.
      const isSetForSome = entriesOf({ entryAt }, text).some((entry) =>
        entry.key?.toLowerCase() === key.toLowerCase()
      );
      return isClient && isSetForSome ? { section: "*", isAtEnd: true } : { section: "" };
    },
    overrideOf(section, key, at) {
      const isGlobal = foldSection(section) === "";
      if (repeats(key) !== "firstWins" || (!isClient && !isGlobal)) return undefined;
      const host = /^match\s/i.test(section) ? "" : foldSection(section).split(" ")[0];
      const folder = (folderOf(path) || ".").replace(/[\\/]\w+\.d[\\/]?$/, "");
      return firstSetting(text, at, { key: key.toLowerCase(), host, folder });
    },
  };
}
