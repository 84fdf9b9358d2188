// Reads the forms of a config into one list of settings. They must open unchanged in every later release.
import { attempt, causeOf, isA, ParseError } from "../base/errors.ts";
import { isRecord } from "../text/json.ts";
import { tokenize } from "../text/tokenize.ts";
import { parseJsonAsSpelled, quoteTomlValues } from "./spellings.ts";

export const KEYS: readonly string[] = ["name", "count", "start", "step", "width", "ext", "dir", "template"];

export interface Setting {
  key: string;
  values: string[];
  line?: number;
}

export function errorAt({ line }: { line?: number }, message: string): ParseError {
  return new ParseError(line === undefined ? message : `line ${line}: ${message}`);
}

/** `extension` is the file's, with its dot. Like a template, the value of one of `textKeys` is never a list. */
export async function parseConfig(
  rawLines: string[],
  extension: string,
  warn: (message: string) => void,
  textKeys: readonly string[] = [],
): Promise<Setting[]> {
  // Editors leave BOMs, zero-width spaces, NULs and DOS's end-of-file character around the text.
  // deno-lint-ignore no-control-regex
  const lines = rawLines.map((line) => line.replace(/^[\s\p{Cf}\0\x1a]+|[\s\p{Cf}\0\x1a]+$/gu, ""));
  const text = lines.join("\n");
  if (extension === ".json" || /^\s*\{\s*["}]/.test(text)) {
    return fromObject(parseJson(text), lines);
  }
  if (extension !== ".toml") return fromLines(lines, textKeys);
  return fromObject(await parseToml(text, warn), lines);
}

async function parseToml(text: string, warn: (message: string) => void): Promise<unknown> {
  // The first pass finds the mistakes that quotes would hide.
  const readBy = (parse: (text: string) => unknown) => (parse(text), parse(quoteTomlValues(text)));
  const { parse, TomlError } = await import("smol-toml");
  try {
    return readBy((text) => parse(text, { integersAsBigInt: true }));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split("\n")[0].replace("Invalid TOML document: ", "");
    const mistake = errorAt(error, `not valid TOML: ${cause}`);
    // Earlier releases read with this parser, which lets some mistakes pass.
    const lenient = await import("@std/toml/parse");
    const config = attempt(() => readBy(lenient.parse), isA(SyntaxError));
    if (!config) throw mistake;
    warn(`${mistake.message}; it is read all the same, as by earlier releases`);
    return config;
  }
}

function parseJson(text: string): unknown {
  try {
    return parseJsonAsSpelled(text);
  } catch (error) {
    throw new ParseError(`not valid JSON: ${causeOf(error).split("\n")[0]}`);
  }
}

/** The first line on which each key seems to be set. */
function linesOfKeys(lines: string[]): Map<string, number> {
  const found = new Map<string, number>();
  for (const [index, text] of lines.entries()) {
    for (
      const [, bare, quoted, isKey] of text.matchAll(
        /(?:^([\w-]+)(?:\.range)?|"((?:\\.|[^"\\])*)")(\s*[=:])?/g,
      )
    ) {
      if (isKey && !found.has(bare ?? quoted)) found.set(bare ?? quoted, index + 1);
    }
  }
  return found;
}

export function fromObject(config: unknown, lines: string[] = []): Setting[] {
  if (!isRecord(config)) {
    throw new ParseError("a config is an object of keys and values");
  }
  const keyLines = linesOfKeys(lines);
  return Object.entries(config).filter(([, value]) => value !== undefined).map(([key, value]) => {
    const line = keyLines.get(key);
    if (isRecord(value) && Object.keys(value).join() === "range") {
      [key, value] = [`${key}.range`, value.range];
    }
    if (isRecord(value) && "range" in value) {
      throw errorAt({ line }, `'${key}' has only a range, such as "1..9:2"`);
    }
    const values = [value].flat().map((item) => {
      if (typeof item === "object" || typeof item === "function" || item === undefined) {
        throw errorAt({ line }, `'${key}' must be a text, a number or a list of them`);
      }
      return key === "name" ? `${item}`.trim() : `${item}`;
    });
    return { key, values, line };
  });
}

function fromLines(lines: string[], textKeys: readonly string[]): Setting[] {
  const settings = new Map<string, Setting>();
  for (const [index, whole] of lines.entries()) {
    const line = index + 1;
    const text = /^(?:"[^"]*"|(?<!\w)'[^']*'|(?<=\S)#|[^#])*/.exec(whole)![0].trim();
    if (text === "") continue;
    if (/^\[.*\]$/.test(text)) throw errorAt({ line }, "a config has no sections");
    if (KEYS.includes(/^(\w+)\s*:/.exec(text)?.[1] ?? "")) {
      throw errorAt({ line }, "write key=value, with '=' in place of ':'");
    }
    const setting = text.includes("=")
      ? parseAssignment(text, line, textKeys)
      : { key: "name", values: [unquoted(text)], line };
    const earlier = settings.get(setting.key);
    if (earlier && setting.key !== "name") {
      throw errorAt(setting, `'${setting.key}' is set on line ${earlier.line} already`);
    }
    if (earlier) setting.values.forEach((value) => earlier.values.push(value));
    else settings.set(setting.key, setting);
  }
  return [...settings.values()];
}

/** `key=value`, where a list is `a, b` or `[a, b]`, and quotes keep a comma. */
export function parseAssignment(text: string, line?: number, textKeys: readonly string[] = []): Setting {
  const equals = text.indexOf("=");
  const [key, value] = [text.slice(0, Math.max(0, equals)).trim(), text.slice(equals + 1).trim()];
  if (key === "") throw errorAt({ line }, `'${text}' is not key=value`);
  if (["template", "dir", ...textKeys].includes(key) || value === "") {
    return { key, values: [unquoted(value)], line };
  }
  try {
    const list = (/^\[(.*)\]$/s.exec(value)?.[1] ?? value).trim().replace(
      /("[^"]*"|'[^']*')|\s*,\s*/g,
      (_, quoted) => quoted ?? ",",
    );
    return { key, values: tokenize(list, { delimiters: ",", quotes: true }), line };
  } catch (error) {
    throw error instanceof ParseError ? errorAt({ line }, "a quote is not closed") : error;
  }
}

function unquoted(text: string): string {
  return /^(["'])(.*)\1$/s.exec(text)?.[2] ?? text;
}
