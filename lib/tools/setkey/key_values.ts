// The syntax of key=value, .env and INI files.
import type { Line } from "./document.ts";

export interface Assignment {
  section: string;
  key: string;
  value: string;
  /** Its lines: more than one where a quoted value has line breaks. */
  index: number;
  count: number;
  /** The text before and after the value and its quotes. */
  before: string;
  after: string;
  quote: string;
}

export interface Outline {
  assignments: Assignment[];
  /** Each section's header line. Keys before any header are in the section "". */
  headers: { section: string; index: number }[];
}

const HEADER = /^\s*\[([^\]]*)\]\s*(?:[#;].*)?$/s;
/** Blanks after the `=` belong to a comment that follows an empty value; `#fff` is a value. */
const KEY = /^(\s*(?:export\s+)?)([^\s=#;][^=]*)=(?:(?=[ \t]+[#;](?:\s|$))|[ \t]*)/;
const QUOTED = /^(?:"((?:\\.|[^"\\])*)"|'([^']*)')(?=[ \t]*(?:[#;][^\n]*)?$)/s;
const COMMENT = /(?<![ \t])(?:[ \t]+[#;].*|[ \t]*)$/s;

export function outline(lines: readonly Line[]): Outline {
  const found: Outline = { assignments: [], headers: [] };
  for (let index = 0; index < lines.length; index++) {
    const header = HEADER.exec(lines[index].text);
    if (header) found.headers.push({ section: header[1].trim(), index });
    const head = header ? null : KEY.exec(lines[index].text);
    if (!head) continue;
    const value = readValue(lines, index, head[0].length);
    found.assignments.push({
      section: found.headers.at(-1)?.section ?? "",
      key: head[2].trimEnd(),
      index,
      before: head[0],
      ...value,
    });
    index += value.count - 1;
  }
  return found;
}

function readValue(
  lines: readonly Line[],
  index: number,
  start: number,
): Pick<Assignment, "value" | "count" | "after" | "quote"> {
  const first = lines[index].text.slice(start);
  const quote = /^["']/.exec(first)?.[0];
  for (
    let count = 1, text = first;
    quote && index + count <= lines.length;
    text += `\n${lines[index + count++]?.text}`
  ) {
    const added = count === 1 ? first.slice(1) : lines[index + count - 1].text;
    if (!(quote === '"' ? added.replace(/\\./gs, "") : added).includes(quote)) continue;
    const quoted = QUOTED.exec(text);
    if (!quoted) break;
    return {
      value: quoted[2] ?? quoted[1].replace(/\\(["\\])/g, "$1"),
      count,
      after: text.slice(quoted[0].length),
      quote,
    };
  }
  const end = COMMENT.exec(first)!.index;
  return { value: first.slice(0, end), count: 1, after: first.slice(end), quote: "" };
}

/** A value in the quotes that the old one had, or in others where it would not read back the same in those. */
export function spellValue(value: string, quote: string): string {
  if (quote === "" && !/^[\s"']|\s$|\s[#;]|^[#;](\s|$)/.test(value)) return value;
  if (quote === "'" && !value.includes("'")) return `'${value}'`;
  return `"${value.replace(/"|\\(?=["\\]|$)/g, "\\$&")}"`;
}
