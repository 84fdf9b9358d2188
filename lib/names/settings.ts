// The settings of a config and of the options that override it, for naming and for renaming.
import { causeOf, ParseError, UsageError } from "../base/errors.ts";
import { parseOption, parseValue } from "../base/options.ts";
import { extensionOf, isWindows } from "../os/paths.ts";
import { Input, type InputSettings } from "../read/input.ts";
import type { Source } from "../read/sources/source.ts";
import { isRecord } from "../text/json.ts";
import { Template } from "../text/name_template.ts";
import { didYouMean } from "../text/suggest.ts";
import { integer } from "../text/values.ts";
import { errorAt, fromObject, KEYS, parseAssignment, parseConfig, type Setting } from "./config.ts";
import type { NameConfig, NameSettings } from "./options.ts";
import { expandRange, RANGE } from "./ranges.ts";

/** The keys that take a whole number, with its bounds. */
const NUMBER_KEYS: Record<string, [least: number, most: number]> = {
  count: [0, 1e12],
  start: [-1e15, 1e15],
  step: [-1e9, 1e9],
  width: [0, 255],
};

const DEFAULT_TEMPLATE = "{name}{n}{ext}";

/** Gives a mistake the line of its setting. */
export function atSetting<T>(setting: Setting, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw errorAt(setting, causeOf(error));
  }
}

function single(setting: Setting): string {
  if (setting.values.length !== 1) throw errorAt(setting, `'${setting.key}' takes one value, not a list`);
  return setting.values[0];
}

/** A later setting overrides an earlier one. */
export class Settings {
  readonly template: Template;
  /** The keys of the config's own variables. */
  readonly own: string[];
  readonly #all: Setting[];
  /** Each one that is set, also where it is overridden. */
  readonly #templates: [Setting, Template][];
  readonly #last: Map<string, Setting>;
  readonly #keys: readonly string[];
  readonly #warn: (message: string) => void;
  /** What any template uses, also one that is overridden. */
  readonly #mentioned: Set<string>;

  /** `keys` are those that are no variables. */
  constructor(settings: Setting[], keys: readonly string[], warn: (message: string) => void) {
    this.#templates = settings.filter(({ key }) => key === "template").map((setting) => {
      const text = single(setting);
      return [setting, atSetting(setting, () => new Template(text))];
    });
    this.template = this.#templates.at(-1)?.[1] ?? new Template(DEFAULT_TEMPLATE);
    this.#mentioned = new Set(this.#templates.flatMap(([, template]) => [...template.keys]));
    this.#keys = keys;
    this.#warn = (message) => warn(`warning: ${message}`);
    this.#all = settings.map((setting) => this.#expanded(setting));
    this.#last = new Map(this.#all.map((setting) => [setting.key, setting]));
    this.#refuseRepeats();
    this.own = [...this.#last.keys()].filter((key) => !keys.includes(key));
    for (const key of Object.keys(NUMBER_KEYS)) this.number(key, 0);
    if (this.has("n")) {
      throw errorAt(this.get("n")!, "'n' cannot be set: it comes from start, step and count");
    }
    if (this.template.text.startsWith("~/")) this.#warn("only in dir is ~ the home folder");
  }

  has(key: string): boolean {
    return this.#last.has(key);
  }

  get(key: string): Setting | undefined {
    return this.#last.get(key);
  }

  text(key: string): string | undefined {
    return this.has(key) ? single(this.get(key)!) : undefined;
  }

  number(key: string, standard: number): number {
    const [text, [least, most]] = [this.text(key), NUMBER_KEYS[key]];
    if (text === undefined) return standard;
    if (/^[+-]?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw errorAt(this.get(key)!, `${key} must be a whole number from ${least} to ${most}, not '${text}'`);
  }

  /** A start such as 001 shows how wide the numbers are meant to be. */
  get width(): number {
    return this.number("width", /^\+?(-?0\d+)$/.exec(this.text("start") ?? "")?.[1].length ?? 0);
  }

  /** The template of `dir`, with the home folder for a leading `~`. */
  dir(known: ReadonlySet<string>): Template {
    const dir = this.inner(this.text("dir") ?? "", known);
    if (/^~\w/.test(dir.text)) {
      this.#warn(`'${dir.text}' is taken as it is written: only ~ alone is a home folder`);
    }
    if (!(isWindows() ? /^~([/\\]|$)/ : /^~(\/|$)/).test(dir.text)) return dir;
    const home = Deno.env.get(isWindows() ? "USERPROFILE" : "HOME");
    if (!home) throw errorAt(this.get("dir")!, "there is no home folder for ~");
    return new Template(doubleBraces(home) + dir.text.slice(1));
  }

  /** The template in a `dir` or a `name`. What is none, such as a name with a GUID in braces, stays as it is. */
  inner(text: string, known: ReadonlySet<string>): Template {
    try {
      return new Template(text).checkKeys(known);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      this.#warn(`'${text}' is taken as it is written: ${error.message}`);
      return new Template(doubleBraces(text));
    }
  }

  /** Fails for a key that is unknown, and warns of one that can have no effect. `inUse` has all templates that count. */
  check(known: ReadonlySet<string>, inUse: Template[]): void {
    for (const [setting, template] of this.#templates) atSetting(setting, () => template.checkKeys(known));
    const used = new Set(inUse.flatMap((template) => [...template.keys]));
    for (const key of this.own.filter((key) => !used.has(key) && !this.#isMentioned(key))) {
      const hint = (key.endsWith(".step") && ": a range's step follows a colon, as in 1..9:2") ||
        didYouMean(key, this.#keys) || `: it is no setting, and the template has no {${key}}`;
      throw errorAt(this.get(key)!, `unknown key '${key}'${hint}`);
    }
    const needs = [
      ...["name", "ext", ...this.own].map((key) => [key, key]),
      ...["start", "step", "width"].map((key) => [key, "n"]),
    ];
    for (const [key] of needs.filter(([, placeholder]) => !used.has(placeholder))) {
      this.warnIfSet(key, `the template has no {${key in NUMBER_KEYS ? "n" : key}}`);
    }
    if (used.has("n") && !inUse.some((template) => template.usesNumberWidth)) {
      this.warnIfSet("width", "{n} has a format of its own");
    }
  }

  warnIfSet(key: string, reason: string): void {
    if (this.has(key)) this.#warn(`${key} has no effect, since ${reason}`);
  }

  /** A config cannot set a key twice, except as a value and as a range. */
  #refuseRepeats(): void {
    const lines = new Map<string, number>();
    for (const setting of this.#all.filter(({ line }) => line !== undefined)) {
      const { key, line } = setting;
      if (lines.has(key)) throw errorAt(setting, `'${key}' is set on line ${lines.get(key)} already`);
      lines.set(key, line!);
    }
  }

  #isMentioned(key: string): boolean {
    const mentions = (value: string) => value.includes(`{${key}}`) || value.includes(`{${key}:`);
    return this.#mentioned.has(key) ||
      this.#all.some((setting) => ["dir", "name"].includes(setting.key) && setting.values.some(mentions));
  }

  /** `seed.range` sets `seed`, unless it is itself a placeholder. */
  #expanded(setting: Setting): Setting {
    const { key, values } = setting;
    if (key.endsWith(".range") && !this.#mentioned.has(key)) {
      const all = atSetting(setting, () => values.flatMap(expandRange));
      return { ...setting, key: key.slice(0, -".range".length), values: all };
    }
    const like = this.#keys.includes(key) ? undefined : values.find((value) => RANGE.test(value));
    if (like) this.#warn(`'${like}' is one value of ${key}; ${key}.range makes a range`);
    return setting;
  }
}

function doubleBraces(text: string): string {
  return text.replace(/[{}]/g, "$&$&");
}

/** What {@linkcode withSettings} takes of a function's options. */
type Overrides = NameSettings & InputSettings & { set?: readonly string[]; range?: readonly string[] };

function overridesOf(options: Overrides, keys: readonly string[]): Setting[] {
  for (const [key, bounds] of Object.entries(NUMBER_KEYS)) {
    parseOption(options, key as keyof NameSettings, integer(...bounds));
  }
  const own = keys.map((key) => ({
    key,
    values: [options[key as keyof NameSettings] ?? []].flat().map(String),
  }));
  const variables = (options.set ?? []).map((text) => parseValue("`set`", text, parseAssignment));
  const ranges = (options.range ?? []).map((text) =>
    parseValue("`range`", text, () => {
      const { key, values } = parseAssignment(text);
      return { key, values: values.flatMap(expandRange) };
    })
  );
  const keysSet = new Set(variables.map(({ key }) => key));
  const both = ranges.find(({ key }) => keysSet.has(key));
  if (both) throw new UsageError(`\`set\` and \`range\` both give '${both.key}'`);
  return [...own.filter(({ values }) => values.length > 0), ...variables, ...ranges];
}

/** `{ text }` is a source, unless the template needs such a variable. */
function isObject(config: Source | NameConfig, template = ""): config is NameConfig {
  if (Object.keys(config ?? {}).join() === "text" && !template.includes("{text")) return false;
  return isRecord(config) && [Object.prototype, null].includes(Object.getPrototypeOf(config)) &&
    !Object.values(config).some((value) => typeof value === "function");
}

/** Reads a config, and has `use` make something of it. A mistake that either finds gets the name of the config. */
export async function withSettings<T>(
  config: Source | NameConfig,
  options: Overrides,
  use: (settings: Settings) => T,
  moreKeys: readonly string[] = [],
): Promise<T> {
  const { encoding, signal, onWarning = () => {} } = options;
  const keys = [...KEYS, ...moreKeys];
  const overrides = overridesOf(options, keys);
  const useWith = (settings: Setting[]) => use(new Settings([...settings, ...overrides], keys, onWarning));
  if (isObject(config, options.template)) {
    try {
      return useWith(fromObject(config));
    } catch (error) {
      throw error instanceof Deno.errors.NotCapable ? error : new UsageError(causeOf(error));
    }
  }
  using input = await Input.open(config, { encoding, signal, onWarning, decompress: true });
  const warn = (message: string) => onWarning(`${input.label}: warning: ${message}`);
  return await input.parseLines(async (lines) =>
    useWith(await parseConfig(lines, extensionOf(input.name).toLowerCase(), warn, moreKeys))
  );
}
