// A list of git's ignore patterns that stays fast when it is long. The library decides, but only among the patterns
// whose plain text is in the path.
import ignore, { type Ignore } from "ignore";
import { encodeLossless } from "../base/lossless.ts";

const GRAM = 3;
const PRIVATE = 0xe000;

interface Rule {
  order: number;
  pattern: string;
  /** Every path that it matches holds this. */
  text: string;
  compiled?: Ignore;
}

/** The longest stretch of a pattern that stands for itself, in lower case. */
function plainTextOf(pattern: string): string {
  // All from the first bracket to the last is left out, since a class may hold anything.
  const pieces = pattern.replace(/^!/, "").replace(/\[(.*[[\]])?/s, "*").split(/[*?/\\\s\x80-\uffff]/);
  return pieces.reduce((a, b) => b.length > a.length ? b : a).toLowerCase();
}

export class IgnoreRules {
  readonly #foldCase: boolean;
  /** Those that come before. */
  readonly #earlier?: IgnoreRules;
  readonly #byGram = new Map<string, Rule[]>();
  readonly #short: Rule[] = [];

  /** Each pattern is given as it was written, and as it reads from the root. */
  constructor(
    foldCase: boolean,
    earlier?: IgnoreRules,
    patterns: [written: string, fromRoot: string][] = [],
  ) {
    this.#foldCase = foldCase;
    this.#earlier = earlier;
    for (const [order, [written, pattern]] of patterns.entries()) {
      const text = plainTextOf(written);
      this.#listFor(text).push({ order, pattern: this.#asGitReads(pattern), text });
    }
  }

  followedBy(patterns: [written: string, fromRoot: string][]): IgnoreRules {
    return new IgnoreRules(this.#foldCase, this, patterns);
  }

  ignores(path: string): boolean {
    const rules = this.#rulesFor(path.toLowerCase());
    if (rules.length === 0) return false;
    const compiled = rules.map((rule) => rule.compiled ??= this.#empty().add(rule.pattern));
    return this.#empty().add(compiled).ignores(this.#asGitReads(path));
  }

  /** Git matches bytes, and folds only ASCII. Each other byte becomes a private character, which is no space. */
  #asGitReads(text: string): string {
    const bytes = text.replace(
      /[\x80-\uffff]+/g,
      (run) => Array.from(encodeLossless(run), (byte) => String.fromCharCode(PRIVATE + byte)).join(""),
    );
    return this.#foldCase ? bytes.toLowerCase() : bytes;
  }

  #empty(): Ignore {
    return ignore({ ignorecase: false, allowRelativePaths: true });
  }

  /** The shortest list of any of the text's grams, so that rules with a common start spread out. */
  #listFor(text: string): Rule[] {
    if (text.length < GRAM) return this.#short;
    const sizeOf = (gram: string) => this.#byGram.get(gram)?.length ?? 0;
    const gram = gramsOf(text).reduce((a, b) => sizeOf(b) < sizeOf(a) ? b : a);
    if (!this.#byGram.has(gram)) this.#byGram.set(gram, []);
    return this.#byGram.get(gram)!;
  }

  #rulesFor(path: string): Rule[] {
    const found = new Set(this.#short.filter(({ text }) => path.includes(text)));
    for (const gram of this.#byGram.size > 0 ? gramsOf(path) : []) {
      for (const rule of this.#byGram.get(gram) ?? []) if (path.includes(rule.text)) found.add(rule);
    }
    const earlier = this.#earlier ? this.#earlier.#rulesFor(path) : [];
    return [...earlier, ...[...found].sort((a, b) => a.order - b.order)];
  }
}

function gramsOf(text: string): string[] {
  const grams: string[] = [];
  for (let at = 0; at + GRAM <= text.length; at++) grams.push(text.slice(at, at + GRAM));
  return grams;
}
