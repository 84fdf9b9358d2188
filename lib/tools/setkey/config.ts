// Finds a key in a config, plans the change, and checks that the result reads back as it should.
// A file may have millions of entries, so each step goes through them anew and holds none.
import { didYouMean } from "../../text/suggest.ts";
import { type Dialect, entriesOf, type Entry, nextLine } from "./dialect.ts";
import { SHELL } from "./dialects/dotenv.ts";
import { PHP } from "./dialects/ini.ts";
import { SSH, TOML } from "./dialects/others.ts";
import type { Change } from "./document.ts";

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
}

/** What a pass over the file shows of the key. */
interface Found {
  /** Where the key is, or is to go. */
  section: string;
  last?: Entry;
  differs: boolean;
  hasValue: boolean;
}

const SETTLE = "--format names the file's dialect";
const MOST_LISTED = 1000;

export class Config {
  readonly #text: string;
  readonly #dialect: Dialect;
  readonly #request: KeyRequest;
  readonly #key: string;

  constructor(text: string, dialect: Dialect, request: KeyRequest) {
    this.#text = text;
    this.#dialect = dialect;
    this.#request = request;
    this.#key = this.#foldKey(request.key);
    if (request.section && dialect.sections === "never") {
      throw new RangeError(`${dialect.name} has no sections; ${SETTLE}`);
    }
  }

  read(): string {
    const { last } = this.#find();
    if (!last) throw this.#missing();
    return last.value;
  }

  /** The changes in order, and a check of the text that they lead to. */
  plan(): { changes: Iterator<Change, undefined>; check(result: string): void } {
    const { key, value, add, append, all, match } = this.#request;
    const found = this.#find();
    if (append && found.hasValue) return { changes: [].values(), check() {} };
    if (append || (add && !found.last)) return this.#planAddition(found);
    if (!found.last) throw this.#missing();
    if (found.differs && !this.#dialect.lastWins && !all && match === undefined) {
      throw new RangeError(
        `'${key}' has several values; --match OLD picks one, --all takes all${
          value === undefined ? "" : ", and --append adds another"
        }`,
      );
    }
    const isTarget = (entry: Entry) =>
      this.#isKey(entry) && this.#isIn(entry, found.section) && (match ?? entry.value) === entry.value;
    const expected = () =>
      value === undefined
        ? this.#entries().filter((entry) => !isTarget(entry))
        : this.#entries().map((entry) => isTarget(entry) ? { ...entry, value } : entry);
    return {
      changes: this.#entries().filter(isTarget).map((entry) => this.#changeOf(entry)),
      check: (result) => this.#check(expected(), result),
    };
  }

  #entries(): Generator<Entry, undefined> {
    return entriesOf(this.#dialect, this.#text);
  }

  #foldKey(key: string): string {
    return this.#dialect.foldKey?.(key) ?? key;
  }

  #isKey({ key }: Entry): boolean {
    return key !== undefined && this.#foldKey(key) === this.#key;
  }

  #isIn(entry: Entry, section: string): boolean {
    const { foldSection } = this.#dialect;
    return entry.section === section ||
      (!!foldSection && foldSection(entry.section) === foldSection(section));
  }

  #find(): Found {
    const { key, section, add, append, match, value } = this.#request;
    const bySection = new Map<string, Found>();
    const fold = this.#dialect.foldSection ?? ((name: string) => name);
    for (const entry of this.#entries()) {
      if (!this.#isKey(entry) || (match ?? entry.value) !== entry.value) continue;
      const isWanted = this.#isIn(entry, section ?? "");
      const name = fold(entry.section);
      if (!bySection.has(name) && (isWanted || bySection.size < MOST_LISTED)) {
        bySection.set(name, { section: entry.section, last: entry, differs: false, hasValue: false });
      }
      const found = bySection.get(name);
      if (!found) continue;
      found.differs ||= found.last!.value !== entry.value;
      found.hasValue ||= entry.value === value;
      found.last = entry;
    }
    const wanted = bySection.get(fold(section ?? ""));
    if (wanted) return wanted;
    if (section === undefined && bySection.size === 1) return [...bySection.values()][0];
    if (bySection.size === 0 || ((add || append) && section !== undefined)) {
      return { section: section ?? "", differs: false, hasValue: false };
    }
    throw new RangeError(
      `'${key}' is in ${
        listOfSections([...bySection.values()].map((it) => it.section))
      }; choose with --section`,
    );
  }

  #missing(): Error {
    const { key, match, value } = this.#request;
    if (match !== undefined) return new RangeError(`there is no key '${key}' with the value '${match}'`);
    const keys = this.#entries().flatMap((entry) => entry.key === undefined ? [] : [entry.key]).take(100_000);
    const hint = didYouMean(key, keys) || this.#lookalike() || (value === undefined ? "" : "; --add adds it");
    return new RangeError(`there is no key '${key}'${hint}`);
  }

  /** A line that the dialect does not take for the key, and that the file's real parser might. */
  #lookalike(): string {
    const { key, section, append } = this.#request;
    // Variables that differ in case, such as http_proxy and HTTP_PROXY, are two.
    const pattern = new RegExp(
      `^[ \\t]*(?:export[ \\t]+)?${RegExp.escape(key)}(?![^\\s=:])`,
      this.#dialect.lastWins ? "m" : "im",
    );
    const index = section === undefined && !append ? this.#text.search(pattern) : -1;
    if (index < 0) return "";
    const owner = this.#entries().find((entry) => entry.end > index);
    const isInsideValue = owner && owner.valueStart < index && !owner.doubt;
    return isInsideValue ? "" : `; line ${this.#lineAt(index)} may set it in another way, and ${SETTLE}`;
  }

  #lineAt(index: number): number {
    let line = 1;
    for (
      let at = nextLine(this.#text, 0);
      at <= index && at < this.#text.length;
      at = nextLine(this.#text, at)
    ) line++;
    return line;
  }

  #spell(old: string): string {
    const { value } = this.#request;
    const spelling = this.#dialect.spell(value!, old);
    if (spelling !== undefined) return spelling;
    throw new RangeError(
      `as ${this.#dialect.name}, '${value}' cannot be written so that it surely reads back; ${SETTLE}`,
    );
  }

  #changeOf(entry: Entry): Change {
    const { key, value } = this.#request;
    const { start, end, valueStart, valueEnd, doubt, isBare } = entry;
    if (doubt) {
      throw new RangeError(
        `line ${this.#lineAt(start)}: '${key}' is left as it is, since ${doubt}; ${SETTLE}`,
      );
    }
    if (value === undefined) return { start, end, text: "" };
    let text = this.#spell(this.#text.slice(valueStart, valueEnd));
    const before = this.#text.slice(start, valueStart);
    if (isBare) text = (this.#dialect.separator ?? "=") + text;
    else if (text !== "" && before.endsWith(" =")) text = ` ${text}`;
    return { start: valueStart, end: valueEnd, text };
  }

  #planAddition(found: Found): ReturnType<Config["plan"]> {
    const { key, value } = this.#request;
    const [dialect, text] = [this.#dialect, this.#text];
    const obstacle = dialect.whyNoAdding?.(text) ??
      (dialect.keyPattern.test(key) ? undefined : `${dialect.name} has no such keys`);
    if (obstacle) throw new RangeError(`'${key}' cannot be added, since ${obstacle}; ${SETTLE}`);
    if (this.#lookalike()) throw new RangeError(`'${key}' is not added${this.#lookalike()}`);
    const section = found.last || this.#request.section !== undefined ? found.section : this.#usualSection();
    const { at, model, isNewSection } = this.#placeIn(section, found.last);

    const ending = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
    const head = model && text.slice(model.start, model.valueStart);
    const prefix = head ? /^[ \t]*(?:export[ \t]+)?/.exec(head)![0] : "";
    const separator = (head &&
      /[ \t]?[=:][ \t]?(?=[ \t]*$)|[ \t]$/.exec(head)?.[0].replace(/^ =$/, " = ").replace(/^:$/, ": ")) ||
      dialect.separator || "=";
    const lines = [prefix + (dialect.spellKey?.(key) ?? key) + separator + this.#spell("")];
    if (isNewSection) lines.unshift(dialect.spellHeader?.(section) ?? `[${section}]`);
    const opening = at > 0 && !"\r\n".includes(text[at - 1]) ? ending : "";
    const added = { section, key, value: value! } as Entry;
    function* expected(entries: Iterable<Entry>): Generator<Entry, undefined> {
      let isPlaced = false;
      for (const entry of entries) {
        if (!isPlaced && entry.start >= at) yield added;
        isPlaced ||= entry.start >= at;
        yield entry;
      }
      if (!isPlaced) yield added;
    }
    return {
      changes: [{ start: at, end: at, text: opening + lines.join(ending) + ending }].values(),
      check: (result) => this.#check(expected(this.#entries()), result),
    };
  }

  /** Where a key goes without `--section`: above all sections only where the file or its dialect has keys there. */
  #usualSection(): string {
    const sections = new Set<string>();
    for (const entry of this.#entries()) {
      if (entry.section === "" && this.#dialect.sections !== "required") return "";
      if (entry.section !== "" && sections.add(entry.section).size > 1) break;
    }
    const isTopAllowed = sections.size === 0
      ? this.#dialect.sections !== "required"
      : this.#dialect === PHP || this.#dialect === SSH;
    if (isTopAllowed) return "";
    if (sections.size === 1 && this.#dialect !== TOML) return [...sections][0];
    throw new RangeError(`'${this.#request.key}' needs a section; choose with --section`);
  }

  /** After the section's last key, which is the model for the new line's spacing. */
  #placeIn(
    section: string,
    sibling: Entry | undefined,
  ): { at: number; model?: Entry; isNewSection: boolean } {
    let [last, model, firstHeader] = [sibling, sibling, undefined as Entry | undefined];
    for (const entry of sibling ? [] : this.#entries()) {
      if (entry.key === undefined && entry.section !== "") firstHeader ??= entry;
      const isInside = this.#isIn(entry, section);
      if (isInside) last = entry;
      if (entry.key !== undefined && !entry.isBare && (isInside || !last || !model)) model = entry;
    }
    if (last?.doubt && this.#text[last.valueEnd - 1] === "\\") {
      throw new RangeError(`the last line ends in a backslash; ${SETTLE}`);
    }
    // In a script, the last assignment may stand inside a condition.
    if (this.#dialect === SHELL) return { at: this.#text.length, isNewSection: false };
    const at = last?.end ?? (section === "" ? firstHeader?.start : undefined) ?? this.#text.length;
    return { at, model, isNewSection: !last && section !== "" };
  }

  #check(expected: IteratorObject<Entry, undefined>, result: string): void {
    const hasKey = (entry: Entry) => entry.key !== undefined;
    const actual = entriesOf(this.#dialect, result).filter(hasKey);
    const fail = (entry: Entry) =>
      new RangeError(
        `as ${this.#dialect.name}, '${entry.key}' would not read back as it should, so nothing is changed`,
      );
    for (const entry of expected.filter(hasKey)) {
      const other = actual.next().value;
      if (
        !other || other.key !== entry.key || other.value !== entry.value || !this.#isIn(other, entry.section)
      ) throw fail(entry);
    }
    const extra = actual.next().value;
    if (extra) throw fail(extra);
  }
}

function listOfSections(sections: string[]): string {
  const shown = sections.slice(0, 5).map((section) => `[${section}]`).join(" and ");
  return sections.length > 5 ? `${shown} and more` : shown;
}
