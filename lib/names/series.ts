// Turns settings into names.
import { causeOf } from "../base/errors.ts";
import { Template, today } from "../text/name_template.ts";
import { didYouMean } from "../text/suggest.ts";
import { errorAt, KEYS, type Setting } from "./config.ts";

/** The keys that take a whole number, with its bounds. */
export const NUMBER_KEYS: Record<string, [least: number, most: number]> = {
  count: [0, 1e12],
  start: [-1e15, 1e15],
  step: [-1e9, 1e9],
  width: [0, 255],
};

const DEFAULT_COUNT = 8;

/** The names that a config stands for. A later setting overrides an earlier one. */
export class Series {
  readonly dir: string;
  /** How many names {@linkcode names} gives. */
  readonly size: number;
  readonly #settings: Map<string, Setting>;
  readonly #template: Template;
  /** Each variable that the template uses, with its values. */
  readonly #variables: [string, string[]][];
  readonly #count: number;

  constructor(settings: Setting[]) {
    this.#settings = new Map(settings.map((setting) => [setting.key, setting]));
    const own = [...this.#settings.keys()].filter((key) => !KEYS.includes(key));
    const known = ["name", "n", "ext", "date", ...own];
    const templates = settings.filter(({ key }) => key === "template").map((setting) =>
      parseTemplate(setting, known)
    );
    this.#template = templates.at(-1) ?? new Template("{name}{n}{ext}");
    for (const key of own) {
      if (key === "n") {
        throw errorAt(this.#settings.get(key)!, "'n' cannot be set: it comes from start, step and count");
      }
      if (templates.some((template) => template.keys.has(key))) continue;
      const hint = didYouMean(key, KEYS) || `: it is no setting, and the template has no {${key}}`;
      throw errorAt(this.#settings.get(key)!, `unknown key '${key}'${hint}`);
    }

    const defaults = new Map([["ext", ["txt"]], ["date", [today()]]]);
    this.#variables = [...this.#template.keys].filter((key) => key !== "n").map((key) => {
      const values = this.#settings.get(key)?.values ?? defaults.get(key);
      if (!values?.length) {
        throw errorAt(this.#settings.get(key) ?? {}, `there is no ${key} for the template's {${key}}`);
      }
      return [key, values];
    });
    for (const key of Object.keys(NUMBER_KEYS)) this.#number(key, 0);
    this.dir = this.#settings.has("dir") ? single(this.#settings.get("dir")!) : "";
    this.#count = this.#number("count", this.#template.keys.has("n") ? DEFAULT_COUNT : 1);
    this.size = this.#variables.reduce((product, [, values]) => product * values.length, this.#count);
  }

  /** Every combination, with the template's last variable changing fastest, and `n` faster still. */
  names(): Generator<string> {
    return this.#combine(this.#count);
  }

  /** As {@linkcode names}, but counting on without end unless a count was set. */
  candidates(): Generator<string> {
    const isOpen = !this.#settings.has("count") && this.#template.keys.has("n") &&
      this.#number("step", 1) !== 0;
    return this.#combine(isOpen ? Infinity : this.#count);
  }

  *#combine(count: number): Generator<string> {
    const [start, step, width] = [
      this.#number("start", 0),
      this.#number("step", 1),
      this.#number("width", this.#typedWidth()),
    ];
    for (const chosen of count > 0 ? combinations(this.#variables) : []) {
      for (let index = 0; index < count; index++) {
        yield this.#template.fill(chosen.set("n", `${start + index * step}`), width);
      }
    }
  }

  /** A start such as 001 shows how wide the numbers are meant to be. */
  #typedWidth(): number {
    return /^\+?(-?0\d+)$/.exec(this.#settings.get("start")?.values[0] ?? "")?.[1].length ?? 0;
  }

  #number(key: string, standard: number): number {
    const setting = this.#settings.get(key);
    if (!setting) return standard;
    const [text, [least, most]] = [single(setting), NUMBER_KEYS[key]];
    if (/^[+-]?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw errorAt(setting, `${key} must be a whole number from ${least} to ${most}, not '${text}'`);
  }
}

/** Counts through the variables' values as an odometer does. The same map is given each time. */
function* combinations(variables: [string, string[]][]): Generator<Map<string, string>> {
  const places = variables.map(() => 0);
  const chosen = new Map<string, string>();
  for (let advanced = 0; advanced >= 0;) {
    variables.forEach(([key, values], index) => chosen.set(key, values[places[index]]));
    yield chosen;
    advanced = variables.findLastIndex(([, values], index) => places[index] < values.length - 1);
    places.fill(0, advanced + 1);
    if (advanced >= 0) places[advanced]++;
  }
}

function single(setting: Setting): string {
  if (setting.values.length !== 1) throw errorAt(setting, `'${setting.key}' takes one value, not a list`);
  return setting.values[0];
}

function parseTemplate(setting: Setting, known: string[]): Template {
  const text = single(setting);
  try {
    return new Template(text).checkKeys(known);
  } catch (error) {
    throw errorAt(setting, causeOf(error));
  }
}
