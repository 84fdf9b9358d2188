// Java's .properties files.
import { type Dialect, entryOf, matchAt } from "../dialect.ts";

const KEY =
  /[ \t\f]*(?![#!\s])((?:\\(?:\r\n|[^])|[^\s=:\\])*)([ \t\f]*(?:\\(?:\r\n?|\n)[ \t\f]*)*[=:]?[ \t\f]*)/y;
const VALUE = /(?:[^\r\n\\]+|\\(?:\r\n|[^]|$))*/y;
const NAMED: Record<string, string> = { t: "\t", n: "\n", r: "\r", f: "\f" };

function unescape(text: string): string {
  return text.replace(
    /\\(?:(?:\r\n?|\n)[ \t\f]*|u([\da-fA-F]{4})|([^])|$)/g,
    (_, code?: string, character = "") =>
      code ? String.fromCharCode(parseInt(code, 16)) : NAMED[character] ?? character,
  );
}

/** Java reads the file as Latin-1 or as UTF-8, by the method that is called. Escapes mean the same in both. */
function escape(text: string, special: RegExp): string {
  return text.replace(special, "\\$&").replace(
    /[^ -~]/g,
    (character) => character === "\t" ? "\\t" : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export const PROPERTIES: Dialect = {
  name: "properties",
  sections: "never",
  isCaseSensitive: true,
  repeats: () => "lastWins",
  keyPattern: /./,
  spell: (value) => escape(value, /\\|^[ =:]/g),
  spellKey: (key) => escape(key, /[\\ =:]|^[#!]/g),
  entryAt(text, at, section) {
    const head = matchAt(KEY, text, at);
    if (!head || head[1] + head[2] === "") return undefined;
    const start = at + head[0].length;
    const [spelling] = matchAt(VALUE, text, start)!;
    const entry = entryOf(text, at, section, unescape(head[1]), unescape(spelling), [
      start,
      start + spelling.length,
    ]);
    entry.isBare = head[2] === "";
    return entry;
  },
};
