// Decides where a new key goes in a config, and how its line looks.
import type { Entry } from "./dialect.ts";
import type { Change } from "./document.ts";
import type { Found, Lookup } from "./lookup.ts";

interface Place {
  at: number;
  /** The entry whose spacing the new line takes. */
  model?: Entry;
  needsHeader: boolean;
}

/** Where a key goes without `--section`: above all sections only where the file or its dialect has keys there. */
function usualSection(lookup: Lookup): string {
  const mayBeOutside = lookup.dialect.sections !== "required";
  const sections = new Set<string>();
  for (const { section } of lookup.entries()) {
    if (section === "" && mayBeOutside) return "";
    if (section !== "" && sections.add(section).size > 1) break;
  }
  if (sections.size === 0 && mayBeOutside) return "";
  // Where sections nest, the one that there is need not be the one that is meant.
  if (sections.size === 1 && !lookup.dialect.nestsSections) return [...sections][0];
  throw new RangeError(`'${lookup.request.key}' needs a section; choose with --section`);
}

function assertSingle(lookup: Lookup, section: string): void {
  const parts = lookup.dialect.nestsSections ? section.split(".") : [section];
  for (const name of parts.map((_, index) => parts.slice(0, index + 1).join("."))) {
    const times = lookup.timesOf(name);
    if (times > 1) {
      throw new RangeError(
        `[${name}] comes ${times} times, so it is unclear where '${lookup.request.key}' goes`,
      );
    }
  }
}

/** After the key's last entry, or else after the section's last key. */
function placeIn(lookup: Lookup, section: string, sibling: Entry | undefined): Place {
  let [last, model, firstHeader] = [sibling, sibling, undefined as Entry | undefined];
  for (const entry of sibling ? [] : lookup.entries()) {
    if (entry.key === undefined && entry.section !== "") firstHeader ??= entry;
    const isInside = section === ""
      ? entry.section === ""
      : entry.section !== "" && lookup.isIn(entry, section);
    if (isInside) last = entry;
    if (entry.key !== undefined && !entry.isBare && (isInside || !last || !model)) model = entry;
  }
  if (last?.doubt && lookup.text[last.valueEnd - 1] === "\\") {
    throw lookup.refusal("the last line ends in a backslash");
  }
  const at = last?.end ?? (section === "" ? firstHeader?.start : undefined) ?? lookup.text.length;
  return { at, model, needsHeader: !last && section !== "" };
}

function placeAtEnd(lookup: Lookup, section: string): Place {
  const last = lookup.entries().reduce<Entry | undefined>((_, entry) => entry, undefined);
  return {
    at: lookup.text.length,
    model: last?.key === undefined || last.isConditional ? undefined : last,
    needsHeader: section !== "" && !(last && lookup.isIn(last, section)),
  };
}

function lineLike(lookup: Lookup, section: string, model: Entry | undefined, spelling: string): string {
  const { text, dialect, request: { key } } = lookup;
  const head = model ? text.slice(model.start, model.valueStart) : "";
  const isOtherLevel = section === "" && model?.section !== "";
  const prefix = isOtherLevel ? "" : /^[ \t]*(?:export[ \t]+)?/.exec(head)![0];
  const separator = /[ \t]?[=:][ \t]?(?=[ \t]*$)|[ \t]$/.exec(head)?.[0].replace(/^ =$/, " = ").replace(
    /:$/,
    ": ",
  );
  return prefix + (dialect.spellKey?.(key) ?? key) + (separator ?? dialect.separator ?? "=") + spelling;
}

export function planAddition(
  lookup: Lookup,
  found: Found,
  spelling: string,
): { section: string; change: Change } {
  const { text, dialect, request } = lookup;
  const obstacle = dialect.whyNoAdding?.(text) ??
    (dialect.keyPattern.test(request.key) ? undefined : `${dialect.name} has no such keys`);
  if (obstacle) throw lookup.refusal(`'${request.key}' cannot be added, since ${obstacle}`);
  const lookalike = lookup.lookalikeLine();
  if (lookalike) {
    throw lookup.refusal(`'${request.key}' is not added, since line ${lookalike} may set it in another way`);
  }

  const home = request.section === undefined && found.section === ""
    ? dialect.homeOf?.(request.key)
    : undefined;
  const section = home?.section ??
    (found.last || request.section !== undefined ? found.section : usualSection(lookup));
  assertSingle(lookup, section);
  const twin = request.key.endsWith("[]") ? request.key.slice(0, -2) : `${request.key}[]`;
  const isTwin = (entry: Entry) => entry.key === twin && lookup.isIn(entry, section);
  if (text.includes(twin) && lookup.entries().some(isTwin)) {
    throw new RangeError(`'${request.key}' is not added, since it would replace '${twin}'`);
  }
  const { at, model, needsHeader } = home?.isAtEnd
    ? placeAtEnd(lookup, section)
    : placeIn(lookup, section, found.last);

  const lines = [lineLike(lookup, section, model, spelling)];
  if (needsHeader) lines.unshift(dialect.spellHeader?.(section) ?? `[${section}]`);
  const ending = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const opening = at > 0 && !"\r\n".includes(text[at - 1]) ? ending : "";
  return { section, change: { start: at, end: at, text: opening + lines.join(ending) + ending } };
}
