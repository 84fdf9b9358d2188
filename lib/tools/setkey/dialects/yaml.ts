// YAML's single-line values at the top level. They have to mean the same in version 1.1, which PyYAML reads, and in 1.2.
import { CORE_SCHEMA, eventsToAst, type Node, parseEvents, YAML11_SCHEMA, YAMLException } from "js-yaml";
import {
  type Dialect,
  entryOf,
  likeOld,
  matchAt,
  type Parsed,
  quoteOf,
  type Slot,
  unquoted,
} from "../dialect.ts";
import { isExactNumber, quotedNumberNote } from "./numbers.ts";

const KEY =
  /(?:([\w$./](?:[^:#\r\n]*[^\s:#])?)|"([^"\\\r\n]*)"|'([^'\r\n]*)')[ \t]*:(?:(?=[ \t]+#|[\r\n]|$)|[ \t]+)/y;
const VALUE = /'(?:''|[^'\r\n])*'|"(?:\\.|[^"\\\r\n])*"|[^\r\n]*?(?=[ \t]*(?:[ \t]#|[\r\n]|$))/y;
const NESTED = /(?:(?:[ \t]*(?:#.*)?(?:\r\n?|\n))*(?:[ \t]+[^\s#]|-(?=\s)).*(?:\r\n?|\n|$))*/y;
const PLAIN = /^(?:-?[\w./]|[\w./][\w./@+ -]*[\w./]|\w+:\/\/[\w./:-]*\w)$/;
const SWITCH = /^(?:true|false|yes|no|on|off)$/i;

function kindOf(node: Node): Pick<Parsed, "kind" | "value"> {
  if (node.kind !== "scalar") return { kind: "collection", value: JSON.stringify(node) };
  return { kind: node.tag.endsWith(":str") || node.tagged ? "text" : "literal", value: node.value };
}

/** From the syntax tree, so that unknown tags do no harm and aliases are not expanded. */
function valuesOf(source: string): Parsed[] {
  try {
    const documents = eventsToAst(parseEvents(source, {}), { source, schema: CORE_SCHEMA });
    return documents.flatMap(({ contents }, index) => {
      const place = String(index);
      if (contents?.kind === "mapping") {
        return contents.items.map(({ key, value }) => ({
          path: [kindOf(key).value],
          place,
          ...kindOf(value),
        }));
      }
      return contents && kindOf(contents).value !== "" ? [{ path: [], place, ...kindOf(contents) }] : [];
    });
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    throw new RangeError(error.mark ? `line ${error.mark.line + 1}: ${error.reason}` : error.reason);
  }
}

/** What a spelling without quotes stands for, in the version that does not take it for text. */
function meaningOf(plain: string): unknown {
  const meanings = [YAML11_SCHEMA, CORE_SCHEMA].map((schema) => schema.resolveImplicitScalarTag(plain).value);
  return meanings.find((meaning) => meaning !== plain) ?? meanings[0];
}

function isPlainText(value: string): boolean {
  // PyYAML fails on what only looks like a date or a number, such as 2024-13-45 and 0x_.
  return PLAIN.test(value) && meaningOf(value) === value && !/^\d{4}-\d\d?-\d|^0[xb]_/.test(value);
}

function staysLiteral(value: string, { old, note }: Slot): boolean {
  const [meaning, oldMeaning] = [meaningOf(value), meaningOf(old)];
  // Only some readers take y and n for switches.
  if (quoteOf(old) || typeof oldMeaning === "string" || /^[yn]$/i.test(old)) return false;
  if (/^(?:true|false|null)$/.test(value) || isExactNumber(value, old)) return true;
  if (typeof meaning === "number") note(quotedNumberNote(value, meaning));
  return (SWITCH.test(old) && SWITCH.test(value)) || (oldMeaning instanceof Date && meaning instanceof Date);
}

function spellText(value: string, old: string): string {
  const escaped = JSON.stringify(value).replace(
    /[\p{Cc}\ufeff\ufffe\uffff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return likeOld(old, {
    "": isPlainText(value) && value,
    "'": !/[\p{Cc}\ufeff\ufffe\uffff]/u.test(value) && `'${value.replaceAll("'", "''")}'`,
    '"': escaped,
  })!;
}

function whyNoAdding(text: string): string | undefined {
  const content = text.slice(Math.max(0, text.search(/^(?!---|%)[^#\s]|(?![^])/m)));
  if (/^(?:[[{]|-\s)/.test(content) || /^(?:\.\.\.|---)/m.test(content)) return "it is not one plain mapping";
  const lastLine = text.slice(text.lastIndexOf("\n") + 1);
  if (/^[ \t]/.test(lastLine) && /[ \t][|>][\d+-]*[ \t]*(?:#.*)?$/m.test(text)) {
    return "its last line has no line end, and one could become part of that value";
  }
}

export const YAML: Dialect = {
  name: "yaml",
  sections: "never",
  isCaseSensitive: true,
  repeats: () => "forbidden",
  keyPattern: /^[\w$][\w.-]*$/,
  separator: ": ",
  parser: { valuesOf, pathOf: (_, key) => [key] },
  // In version 1.1, 1e-4 is a number only with a point.
  spell: (value, slot) =>
    staysLiteral(value, slot) ? value.replace(/^(-?\d)e/, "$1.0e") : spellText(value, slot.old),
  spellKey: (key) => spellText(key, ""),
  whyNoAdding,
  entryAt(text, at, section) {
    const head = matchAt(KEY, text, at);
    if (!head) return undefined;
    const start = at + head[0].length;
    const [spelling] = matchAt(VALUE, text, start)!;
    const value = spelling[0] === "'" ? spelling.slice(1, -1).replaceAll("''", "'") : unquoted(spelling);
    const entry = entryOf(text, at, section, head[1] ?? head[2] ?? head[3], value, [
      start,
      start + spelling.length,
    ]);
    const [nested] = matchAt(NESTED, text, entry.end)!;
    if (nested === "" && (quoteOf(spelling) || !/^[&*!|>[{"']/.test(spelling))) return entry;
    return { ...entry, end: entry.end + nested.length, doubt: "its value is more than one plain line" };
  },
};
