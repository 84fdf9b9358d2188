// PostgreSQL's configs, in which all but a word or a number needs single quotes.
import { type Dialect, likeOld, quoteOf } from "../dialect.ts";
import { entryBy, lowerCase } from "./ini.ts";

const BARE = /^(?:[a-z_]\w*|-?\d+[a-z]*|-?\d+\.\d+)$/i;
const ESCAPES: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" };

function read(spelling: string): string {
  if (!quoteOf(spelling)) return spelling;
  return spelling.slice(1, -1).replace(
    /''|\\([0-7]{1,3})|\\(.)/g,
    (_, octal?: string, escaped = "'") =>
      octal ? String.fromCharCode(parseInt(octal, 8)) : ESCAPES[escaped] ?? escaped,
  );
}

export const POSTGRESQL: Dialect = {
  name: "postgresql",
  sections: "never",
  keyPattern: /^[a-z_]\w*(?:\.[a-z_]\w*)?$/i,
  separator: " = ",
  foldKey: lowerCase,
  repeats: (key) => /^include(_dir|_if_exists)?$/i.test(key) ? "list" : "lastWins",
  spell: (value, { old }) =>
    likeOld(old, { "": BARE.test(value) && value, "'": `'${value.replace(/['\\]/g, "$&$&")}'` })!,
  entryAt: entryBy({
    key: /[ \t]*([a-z_][\w.]*)([ \t]*=[ \t]*|[ \t]+)/iy,
    value: /'(?:''|\\.|[^'\\\r\n])*'|[^#\r\n]*/y,
    read,
  }),
};
