// Files of variables, as shells read them and as the libraries for .env files do.
import { shellQuote } from "../../../text/escape.ts";
import {
  type Dialect,
  type Entry,
  entryOf,
  headerOf,
  likeOld,
  matchAt,
  nextLine,
  trimmedEnd,
} from "../dialect.ts";

const DOTENV_KEY = /[ \t]*(?:export[ \t]+)?([\w.-]+)(?:[ \t]*=|:(?=[ \t]))(?:(?=[ \t]+#)|[ \t]*)/y;
/** As the libraries have it: a quote closes where only a comment follows, and as late as backslashes allow. */
const QUOTED = /(?:'(?:\\'|[^'])*'|"(?:\\"|[^"])*"|`(?:\\`|[^`])*`)(?=[ \t]*(?:#|[\r\n]|$))/y;
const BARE = /[^\r\n]*?(?=[ \t]#|[\r\n]|$)/y;

const SHELL_KEY = /[ \t]*(?:(?:export|readonly)[ \t]+)?([A-Za-z_]\w*)=/y;
const SHELL_WORD = /(?:'[^']*'|"(?:\\[^]|[^"\\])*"|\\[^]|\$\{[^}\r\n]*\}|[^\s'"\\;&|<>()`])*/y;
const SHELL_PIECE = /'([^']*)'|"((?:\\[^]|[^"\\])*)"|\\([^])/g;
const REST_IS_COMMENT = /(?:[ \t]+#[^\r\n]*|[ \t]*);?(?=[\r\n]|$)/y;

const NEEDS_NO_QUOTES = /^(?:[\w@%+=:,./-]|(?!\s)[^\0-\x9f])*$/;

export function spellings(value: string): Record<string, string | false> {
  return {
    "": NEEDS_NO_QUOTES.test(value) && value,
    '"': !/["$`\\]/.test(value) && `"${value}"`,
    "'": !value.includes("'") && `'${value}'`,
  };
}

export function dotenvEntryAt(text: string, at: number, section: string): Entry | undefined {
  const head = matchAt(DOTENV_KEY, text, at);
  if (!head) return undefined;
  const start = at + head[0].length;
  const mayBeQuoted = "'\"`".includes(text[start]);
  const quoted = mayBeQuoted && matchAt(QUOTED, text, start)?.[0];
  if (quoted) {
    const inside = quoted.slice(1, -1).replace(/\r\n?/g, "\n");
    const value = quoted[0] === '"' ? inside.replace(/\\(["\\])/g, "$1") : inside;
    return entryOf(text, at, section, head[1], value, [start, start + quoted.length]);
  }
  const end = trimmedEnd(text, start, start + matchAt(BARE, text, start)![0].length);
  const entry = entryOf(text, at, section, head[1], text.slice(start, end), [start, end]);
  const goesOn = text[end - 1] === "\\" ||
    (mayBeQuoted && matchAt(SHELL_WORD, text, start)![0].length !== end - start);
  if (goesOn) entry.doubt = "a shell and a dotenv library end its value in different places";
  return entry;
}

function unquoteShell(word: string): string {
  return word.replace(
    SHELL_PIECE,
    (_, single?: string, double?: string, escaped?: string) =>
      single ?? double?.replace(/\\\n|\\(["$`\\])/g, "$1") ?? (escaped === "\n" ? "" : escaped!),
  );
}

export const SHELL: Dialect = {
  name: "sh",
  sections: "never",
  isCaseSensitive: true,
  repeats: () => "lastWins",
  // The last assignment may stand inside a condition.
  homeOf: () => ({ section: "", isAtEnd: true }),
  keyPattern: /^[A-Za-z_]\w*$/,
  spell: (value, { old }) => likeOld(old, spellings(value)) ?? shellQuote(value),
  whyNoAdding: (text) =>
    /^[ \t]*(exit|exec|return)\b/m.test(text) ? "the script may end before its last line" : undefined,
  entryAt(text, at, section) {
    const head = matchAt(SHELL_KEY, text, at);
    if (!head) return hereDocumentAt(text, at, section);
    const start = at + head[0].length;
    const word = matchAt(SHELL_WORD, text, start)![0];
    const entry = entryOf(text, at, section, head[1], unquoteShell(word), [start, start + word.length]);
    const isAlone = matchAt(REST_IS_COMMENT, text, entry.valueEnd) &&
      !/\$\([^)]*"|`[^`]*"/.test(word.slice(0, -1));
    if (!isAlone) entry.doubt = "its line holds a command or a list";
    entry.isConditional = " \t".includes(text[at]);
    return entry;
  },
};

/** The lines of a here-document are passed over as one header. */
function hereDocumentAt(text: string, at: number, section: string): Entry | undefined {
  const word = matchAt(/[^#\r\n]*?(?<!<)<<-?[ \t]*["'\\]?(\w+)/y, text, at)?.[1];
  if (!word) return undefined;
  const close = matchAt(new RegExp(`^\\t*${word}$`, "gm"), text, nextLine(text, at));
  return { ...headerOf(text, at, section), end: close ? nextLine(text, close.index) : text.length };
}
