// Turns settings into names.
import { inFolder } from "../os/paths.ts";
import { dateFormat } from "../text/dates.ts";
import { problemWith } from "../text/name_check.ts";
import type { FillOptions, Template } from "../text/name_template.ts";
import type { Value } from "../text/value_formats.ts";
import { errorAt } from "./config.ts";
import type { Settings } from "./settings.ts";

const DEFAULT_COUNT = 8;
const asInstant = dateFormat("%FT%T%z");

/** A value for each variable. */
export type Choice = Map<string, Value>;

/** The names that a config stands for. */
export class Series {
  /** How many names there are. */
  readonly size: number;
  /** How many numbers there are for each choice. */
  readonly count: number;
  readonly start: number;
  readonly step: number;
  /** Whether a name has a number. */
  readonly isNumbered: boolean;
  /** A search for a free name may go past the count, since none was set. */
  readonly isOpen: boolean;
  readonly makesFolders: boolean;
  readonly #template: Template;
  readonly #dir: Template;
  /** The values of `name` that have braces. */
  readonly #nameTemplates = new Map<Value, Template>();
  /** Each variable that is used, with its values. */
  readonly #variables: [string, Value[]][];
  readonly #width: number;

  constructor(settings: Settings) {
    const inName = new Set(["n", "ext", "date", ...settings.own]);
    const known = new Set(["name", ...inName]);
    this.#template = settings.template;
    this.#dir = settings.dir(known);
    const inUse = [this.#dir, this.#template];
    for (const name of inUse.some(({ keys }) => keys.has("name")) ? settings.get("name")?.values ?? [] : []) {
      if (/[{}]/.test(name)) this.#nameTemplates.set(name, settings.inner(name, inName));
    }
    const templates = [...inUse, ...this.#nameTemplates.values()];
    settings.check(known, templates);

    const used = new Set(templates.flatMap(({ keys }) => [...keys]));
    this.isNumbered = used.delete("n");
    const defaults = new Map<string, Value[]>([["ext", ["txt"]], ["date", [new Date()]]]);
    this.#variables = [...used].map((key) => {
      const values = settings.get(key)?.values ?? defaults.get(key);
      if (values?.length) return [key, values];
      throw errorAt(settings.get(key) ?? {}, `there is no ${key} for the template's {${key}}`);
    });
    this.start = settings.number("start", 0);
    this.step = settings.number("step", 1);
    this.#width = settings.width;
    this.count = settings.number("count", this.isNumbered ? DEFAULT_COUNT : 1);
    this.size = this.#variables.reduce((product, [, values]) => product * values.length, this.count);
    this.isOpen = !settings.has("count") && this.isNumbered && this.step !== 0;
    this.makesFolders = this.#template.text.endsWith("/");
  }

  /** Every combination, as an odometer counts: the last variable changes fastest. The same map is given each time. */
  *choices(): Generator<Choice> {
    const variables = this.#variables;
    const places = variables.map(() => 0);
    const choice: Choice = new Map();
    for (let advanced = 0; advanced >= 0 && this.count > 0;) {
      variables.forEach(([key, values], index) => choice.set(key, values[places[index]]));
      yield choice;
      advanced = variables.findLastIndex(([, values], index) => places[index] < values.length - 1);
      places.fill(0, advanced + 1);
      if (advanced >= 0) places[advanced]++;
    }
  }

  /** Gives the choice each of its numbers in turn, from the one with the index `from`. */
  *numbered(choice: Choice, from = 0, count = this.count): Generator<Choice> {
    for (let index = from; index < count; index++) yield choice.set("n", `${this.start + index * this.step}`);
  }

  /** The choice of each name. */
  *all(): Generator<Choice> {
    for (const choice of this.choices()) yield* this.numbered(choice);
  }

  /** The dir and the name, unchecked. */
  partsOf(choice: Choice, rewrite?: FillOptions["rewrite"]): [dir: string, name: string] {
    const options = { width: this.#width, rewrite };
    const values = this.#withNameFilled(choice, options);
    return [this.#dir.fill(values, options), this.#template.fill(values, options)];
  }

  /** Fails where the name is unfit. */
  pathOf(choice: Choice, onName?: (name: string) => void): string {
    const [dir, name] = this.partsOf(choice);
    if (/\p{Cc}/u.test(dir)) throw new RangeError(`the dir '${dir}' holds a control character`);
    if (dir.startsWith("/") && !this.#dir.text.startsWith("/") && !this.#startsAtRoot(choice)) {
      throw new RangeError(`the dir '${dir}' starts with a variable that is empty`);
    }
    const problem = problemWith(this.makesFolders ? name.slice(0, -1) : name);
    if (problem) throw new RangeError(`'${name}' ${problem}`);
    onName?.(name);
    return inFolder(dir, name);
  }

  /** As texts, before any format. */
  variablesOf(choice: Choice): Record<string, string> {
    const all = [...this.#withNameFilled(choice, { width: this.#width })];
    const used = all.filter(([key]) => key !== "n" || this.isNumbered);
    return Object.fromEntries(
      used.map(([key, value]) => [key, typeof value === "string" ? value : asInstant(value)]),
    );
  }

  #startsAtRoot(choice: Choice): boolean {
    const [first] = this.#dir.keys;
    return choice.get(first) !== "";
  }

  #withNameFilled(choice: Choice, options: FillOptions): Choice {
    const template = this.#nameTemplates.get(choice.get("name")!);
    return template ? new Map(choice).set("name", template.fill(choice, options)) : choice;
  }
}
