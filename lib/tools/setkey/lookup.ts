// Finds the entries of a config that a request means.
// A file may have millions of entries, so each step goes through them anew and holds none.
import { type Dialect, entriesOf, type Entry, lineNumberAt } from "./dialect.ts";

export interface KeyRequest {
  key: string;
  section?: string;
  /** Undefined to read or delete. */
  value?: string;
  add?: boolean;
  /** Adds the key once more, unless it has this value already. */
  append?: boolean;
  /** Takes every entry of the key, though their values differ. */
  all?: boolean;
  /** Takes only the entries that have this value. */
  match?: string;
  /** The dialect, if the user has named it. */
  format?: string;
}

/** What a pass over the file shows of the key. */
export interface Found {
  /** Where the key is, or is to go. */
  section: string;
  count: number;
  first?: Entry;
  last?: Entry;
  conditional?: Entry;
  differs?: boolean;
  hasValue?: boolean;
}

const MOST_LISTED = 1000;

function listOfSections(found: Found[]): string {
  const shown = found.slice(0, 5).map(({ section }) => section ? `[${section}]` : "no section").join(" and ");
  return found.length > 5 ? `${shown} and more` : shown;
}

/** Where `a.b` may be the key `b` of `[a]`, and the reverse, this names it as the file does or would. */
export function asInFile(text: string, dialect: Dialect, request: KeyRequest): KeyRequest {
  if (!dialect.hasDottedNames) return request;
  const { parser } = dialect;
  if (parser) {
    const nameOf = (section: string, key: string) => parser.pathOf(section, key).join("\n");
    const name = nameOf(request.section ?? "", request.key);
    const entry = entriesOf(dialect, text).find(({ section, key }) =>
      key !== undefined && nameOf(section, key) === name
    );
    if (entry) return { ...request, section: entry.section, key: entry.key! };
    if (!request.add) return request;
  }
  const [, section, key] = /^([^\s"'\]]+)\.([\w-]+)$/.exec(request.key) ?? [];
  return key
    ? { ...request, section: request.section ? `${request.section}.${section}` : section, key }
    : request;
}

export class Lookup {
  readonly #key: string;

  constructor(readonly text: string, readonly dialect: Dialect, readonly request: KeyRequest) {
    this.#key = this.#foldKey(request.key);
  }

  entries(): Generator<Entry, undefined> {
    return entriesOf(this.dialect, this.text);
  }

  /** An error that another dialect might not give. */
  refusal(cause: string, remedy = "--format names the file's dialect"): RangeError {
    return new RangeError(this.request.format ? cause : `${cause}; ${remedy}`);
  }

  isSameKey(key: string): boolean {
    return this.#foldKey(key) === this.#key;
  }

  /** Whether an entry has the key, and the value that `--match` asks for. */
  isKey({ key, value }: Entry): boolean {
    return key !== undefined && this.isSameKey(key) && (this.request.match ?? value) === value;
  }

  isIn(entry: Entry, section: string): boolean {
    return entry.section === section || this.#foldSection(entry.section) === this.#foldSection(section);
  }

  find(): Found {
    const { key, section, add, append, value } = this.request;
    const bySection = new Map<string, Found>();
    const wanted = this.#foldSection(section ?? "");
    for (const entry of this.entries()) {
      if (!this.isKey(entry)) continue;
      const name = this.#foldSection(entry.section);
      if (!bySection.has(name) && (name === wanted || bySection.size < MOST_LISTED)) {
        bySection.set(name, { section: entry.section, count: 0, first: entry });
      }
      const found = bySection.get(name);
      if (!found) continue;
      found.count++;
      found.differs ||= found.first!.value !== entry.value;
      found.hasValue ||= entry.value === value;
      found.last = entry;
      if (entry.isConditional) found.conditional ??= entry;
    }
    if (bySection.has(wanted)) return bySection.get(wanted)!;
    const elsewhere = [...bySection.values()];
    const unconditional = elsewhere.filter((found) => !this.dialect.isConditional?.(found.section));
    if (section === undefined && unconditional.length === 1) return unconditional[0];
    const isNew = (add || append) && (section !== undefined || unconditional.length === 0);
    if (elsewhere.length === 0 || isNew) return { section: section ?? "", count: 0 };
    throw new RangeError(`'${key}' is in ${listOfSections(elsewhere)}; choose with --section`);
  }

  /** How many things a section's name stands for, as each `[Peer]` does for one. */
  timesOf(section: string): number {
    if (this.dialect.mergesSections || section === "") return 1;
    return this.entries().reduce(
      (sum, it) => sum + Number(it.key === undefined && this.isIn(it, section)),
      0,
    );
  }

  /** The number of a line that the dialect does not take for the key, and that the file's real parser might. */
  lookalikeLine(): number | undefined {
    const { key, section, append } = this.request;
    if (section !== undefined || append || this.dialect.parser) return undefined;
    const pattern = new RegExp(
      `^[ \\t]*(?:export[ \\t]+)?${RegExp.escape(key)}(?![^\\s=:])`,
      this.dialect.isCaseSensitive ? "m" : "im",
    );
    const index = this.text.search(pattern);
    if (index < 0) return undefined;
    const owner = this.entries().find((entry) => entry.end > index);
    const isUnderstood = owner && owner.start <= index &&
      (this.isKey(owner) || (owner.valueStart < index && !owner.doubt));
    return isUnderstood ? undefined : lineNumberAt(this.text, index);
  }

  #foldKey(key: string): string {
    return this.dialect.foldKey?.(key) ?? key;
  }

  #foldSection(section: string): string {
    return this.dialect.foldSection?.(section) ?? section;
  }
}
