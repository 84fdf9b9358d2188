// Reads a key of a config, or plans its change and the check of the result.
import { attempt, isA } from "../../base/errors.ts";
import { didYouMean } from "../../text/suggest.ts";
import { planAddition } from "./addition.ts";
import {
  type Dialect,
  type Entry,
  lineNumberAt,
  matchAt,
  type Parsed,
  type Repeats,
  Unwritable,
} from "./dialect.ts";
import type { Change } from "./document.ts";
import { asInFile, type Found, type KeyRequest, Lookup } from "./lookup.ts";
import { checkEntries, checkParsed, isUnder } from "./verify.ts";

export interface Plan {
  /** In the order of the text. */
  changes: Iterator<Change, undefined>;
  /** Throws unless the text that they lead to reads back as it should. */
  check(result: string): void;
}

export class Config {
  /** What the user should be told, once the reading or the edit is done. */
  readonly notes: Set<string> = new Set();
  readonly #lookup: Lookup;
  readonly #repeats: Repeats;
  /** The file as a real parser reads it, where the dialect has one. */
  readonly #parsed?: Parsed[];

  constructor(text: string, dialect: Dialect, request: KeyRequest) {
    this.#lookup = new Lookup(text, dialect, asInFile(text, dialect, request));
    this.#repeats = dialect.repeats(this.#lookup.request.key);
    if (request.section && dialect.sections === "never") {
      throw this.#lookup.refusal(`${dialect.name} has no sections`);
    }
    try {
      this.#parsed = dialect.parser?.valuesOf(text);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw this.#lookup.refusal(`not valid ${dialect.name} (${error.message})`);
    }
  }

  read(): string {
    const { text, dialect, request: { key, match } } = this.#lookup;
    const found = this.#lookup.find();
    const entry = this.#entryThatCounts(found);
    const value = this.#parsed && match === undefined ? this.#parsedValue(found) : entry?.value;
    if (value === undefined) throw this.#missing(found);
    if (!entry) return value;
    if (found.differs && !this.#hasWinner()) {
      this.notes.add(`'${key}' has ${found.count} values, and this is the last`);
    }
    if (entry.isConditional) this.notes.add(`${this.#conditionOf(entry)}, so it may not count`);
    const note = dialect.noteOnReading?.(text, entry, value) ??
      this.#whyOverridden(found.section, entry.start, value);
    if (note) this.notes.add(note);
    return value;
  }

  plan(): Plan {
    const lookup = this.#lookup;
    const { value, add, append, match } = lookup.request;
    if (!lookup.dialect.parser && isJson(lookup.text)) {
      throw new RangeError("JSON is not made of lines of keys");
    }
    const found = lookup.find();
    const isSet = this.#hasWinner() ? this.#entryThatCounts(found)?.value === value : found.hasValue;
    const isListed = add && this.#repeats === "list" && match === undefined;
    if ((append || isListed) && isSet && lookup.timesOf(found.section) === 1) {
      return { changes: [].values(), check() {} };
    }
    if (append || (add && !found.last && match === undefined)) return this.#planAddition(found);
    if (!found.first) throw this.#missing(found);
    this.#assertClear(found);
    if (match === undefined) this.#assertEffective(found.section, found.first.start);
    const isTarget = (entry: Entry) => lookup.isKey(entry) && lookup.isIn(entry, found.section);
    const expected = () =>
      value === undefined
        ? lookup.entries().filter((entry) => !isTarget(entry))
        : lookup.entries().map((entry) => isTarget(entry) ? { ...entry, value } : entry);
    return {
      changes: lookup.entries().filter(isTarget).map((entry) => this.#changeOf(entry)),
      check: (result) => this.#check(found.section, expected, result),
    };
  }

  #hasWinner(): boolean {
    return this.#repeats === "firstWins" || this.#repeats === "lastWins";
  }

  #entryThatCounts({ first, last }: Found): Entry | undefined {
    return this.#repeats === "firstWins" ? first : last;
  }

  #conditionOf({ key, start }: Entry): string {
    return `line ${lineNumberAt(this.#lookup.text, start)} may set '${key}' in a branch or a function`;
  }

  #parsedIn(section: string): Parsed | undefined {
    const { dialect: { parser }, request: { key } } = this.#lookup;
    const path = parser?.pathOf(section, key);
    return this.#parsed?.findLast((parsed) => isUnder(parsed, path!));
  }

  /** Text is as the parser gives it. A number, a date or a list is as the file spells it. */
  #parsedValue({ section, last }: Found): string | undefined {
    const { text, dialect: { parser }, request: { key } } = this.#lookup;
    const parsed = this.#parsedIn(section);
    const isSingle = parsed?.kind !== "collection" &&
      parsed?.path.length === parser!.pathOf(section, key).length;
    if (isSingle) return parsed.kind === "literal" && last && !last.doubt ? last.value : parsed.value;
    if (last && /^\[[^]*\]$|^\{[^]*\}$/.test(text.slice(last.valueStart, last.valueEnd))) return last.value;
    if (parsed) throw new RangeError(`'${key}' is a table, a list or an alias, and not one value`);
  }

  #missing({ section }: Found): Error {
    const { key, match, value } = this.#lookup.request;
    if (match !== undefined) return new RangeError(`there is no key '${key}' with the value '${match}'`);
    if (this.#parsedIn(section)) {
      return new RangeError(`'${key}' is set, but not by a line of its own that can be changed`);
    }
    const keys = this.#lookup.entries().flatMap((entry) => entry.key === undefined ? [] : [entry.key]);
    const suggestion = didYouMean(key, keys.take(100_000));
    const lookalike = suggestion ? undefined : this.#lookup.lookalikeLine();
    if (lookalike) {
      return this.#lookup.refusal(
        `there is no key '${key}', but line ${lookalike} may set it in another way`,
      );
    }
    return new RangeError(
      `there is no key '${key}'${suggestion || (value === undefined ? "" : "; --add adds it")}`,
    );
  }

  /** Refuses to guess which of several entries is meant. */
  #assertClear({ section, count, differs, conditional }: Found): void {
    const { key, value, add, all, match } = this.#lookup.request;
    if (match !== undefined) return;
    const times = this.#lookup.timesOf(section);
    if (add && count < times) {
      throw new RangeError(
        `[${section}] comes ${times} times, and not each has '${key}'; --match OLD picks one that does`,
      );
    }
    if (all) return;
    const choose = "--match OLD picks one, --all takes all";
    if (times > 1 && count > 1) {
      throw new RangeError(`[${section}] comes ${times} times; of the values of '${key}', ${choose}`);
    }
    if (count > 1 && this.#repeats === "forbidden") {
      throw new RangeError(`'${key}' comes ${count} times; ${choose}`);
    }
    if (conditional) throw new RangeError(`${this.#conditionOf(conditional)}; of its values, ${choose}`);
    const orAppend = value === undefined || this.#repeats === "forbidden"
      ? ""
      : ", and --append adds another";
    if (differs && !this.#hasWinner()) {
      throw new RangeError(`'${key}' has several values; ${choose}${orAppend}`);
    }
    if (add && this.#repeats === "list") {
      throw new RangeError(`'${key}' is a list; --append adds to it, and --match OLD replaces a value`);
    }
  }

  #whyOverridden(section: string, at: number, value: string): string | undefined {
    const { dialect, request: { key } } = this.#lookup;
    const override = dialect.overrideOf?.(section, key, at);
    if (!override) return undefined;
    const isSameKey = override.key === undefined || this.#lookup.isSameKey(override.key);
    if (override.value === undefined) this.notes.add(`${override.where} may set '${key}' too, and would win`);
    else if (override.value !== value || !isSameKey) {
      return `${override.where} sets '${override.key}' to '${override.value}', and that wins`;
    }
  }

  #assertEffective(section: string, at: number): void {
    const { value } = this.#lookup.request;
    const reason = value === undefined ? undefined : this.#whyOverridden(section, at, value);
    if (reason) throw new RangeError(`nothing is changed, since ${reason}`);
  }

  #spell(old: string, isBeforeComment: boolean): string {
    const { dialect, request: { key, value } } = this.#lookup;
    try {
      return dialect.spell(value!, { key, old, isBeforeComment, note: (message) => this.notes.add(message) });
    } catch (error) {
      if (!(error instanceof Unwritable)) throw error;
      const cause =
        `as ${dialect.name}, '${value}' cannot be written so that it surely reads back: ${error.message}`;
      throw error.remedy ? new RangeError(`${cause}; ${error.remedy}`) : this.#lookup.refusal(cause);
    }
  }

  #changeOf({ start, end, valueStart, valueEnd, doubt, isBare }: Entry): Change {
    const { text, dialect, request: { key, value } } = this.#lookup;
    if (doubt) {
      throw this.#lookup.refusal(
        `line ${lineNumberAt(text, start)}: '${key}' is left as it is, since ${doubt}`,
      );
    }
    if (value === undefined) return { start, end, text: "" };
    const spelling = this.#spell(
      text.slice(valueStart, valueEnd),
      matchAt(/[ \t]*#/y, text, valueEnd) !== null,
    );
    if (isBare) return { start: valueStart, end: valueEnd, text: (dialect.separator ?? "=") + spelling };
    const head = text.slice(start, valueStart);
    const needsSpace = spelling !== "" &&
      (head.endsWith(" =") || (head.endsWith(":") && dialect.separator === ": "));
    return { start: valueStart, end: valueEnd, text: needsSpace ? ` ${spelling}` : spelling };
  }

  #planAddition(found: Found): Plan {
    const lookup = this.#lookup;
    const { key, value } = lookup.request;
    if (found.last && (this.#repeats === "forbidden" || this.#repeats === "firstWins")) {
      throw new RangeError(
        `in ${lookup.dialect.name}, '${key}' has one value; without --append, it is replaced`,
      );
    }
    if (found.last && this.#repeats === "lastWins") {
      this.notes.add(`'${key}' is not a list, so only this value counts`);
    }
    if (found.last && this.#repeats === "unknown") {
      this.notes.add(
        `'${key}' is not known to be a list; a program may take only one value, or refuse the file`,
      );
    }
    const { section, change } = planAddition(lookup, found, this.#spell("", false));
    if (!found.last && this.#parsedIn(section)) throw this.#missing({ section, count: 0 });
    this.#assertEffective(section, change.start);
    const added = { section, key, value: value! } as Entry;
    function* expected(): Generator<Entry, undefined> {
      yield* lookup.entries().filter((entry) => entry.start < change.start);
      yield added;
      yield* lookup.entries().filter((entry) => entry.start >= change.start);
    }
    return { changes: [change].values(), check: (result) => this.#check(section, expected, result) };
  }

  #check(section: string, expected: () => IteratorObject<Entry, undefined>, result: string): void {
    if (this.#parsed) checkParsed(this.#lookup, section, this.#parsed, result);
    else checkEntries(this.#lookup, expected(), result);
  }
}

function isJson(text: string): boolean {
  return /^\s*\{/.test(text) && !!attempt(() => JSON.parse(text), isA(SyntaxError));
}
