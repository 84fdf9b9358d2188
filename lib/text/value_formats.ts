// What follows the colon in a placeholder.
import { ParseError } from "../base/errors.ts";
import { dateFormat } from "./dates.ts";
import { fixed, parseDecimal, scientific } from "./decimal.ts";

/** A date is an instant, such as that of the run. */
export type Value = string | Date;

const localDay = dateFormat("%F");

export function asText(value: Value): string {
  return typeof value === "string" ? value : localDay(value);
}

/** Pads a number with zeros, after its sign. */
export function zeroPadded(text: string, width: number): string {
  return text.startsWith("-") ? `-${text.slice(1).padStart(width - 1, "0")}` : text.padStart(width, "0");
}

/** Latin letters that Unicode does not take apart. */
const PLAIN: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  þ: "th",
  ı: "i",
};

/** Lower-case words with dashes between them. Only Latin letters lose their marks, which other scripts need. */
function slug(text: string): string {
  return text.replace(/['’]/g, "").normalize("NFKD").toLowerCase()
    .replace(/(\p{Script=Latin})\p{M}*/gu, (_, letter) => PLAIN[letter] ?? letter).normalize()
    .match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu)?.join("-") ?? "";
}

const WORDS = new Map<string, (text: string) => string>([
  ["lower", (text) => text.toLowerCase()],
  ["upper", (text) => text.toUpperCase()],
  ["slug", slug],
]);

function textStep(step: string): (text: string) => string {
  const number = /^(?=.)(\d{0,3})(?:(?<=\d)d|\.(\d\d?)([fe]))?$/.exec(step);
  if (number) {
    const [, width, places, kind] = number;
    const write = kind === "f" ? fixed : scientific;
    return (text) => zeroPadded(kind ? write(parseDecimal(text), Number(places)) : text, Number(width));
  }
  if (WORDS.has(step)) return WORDS.get(step)!;
  if (step.includes("%")) throw new ParseError(`'${step}' has to be the first format`);
  throw new ParseError(`'${step}' is not a format such as 03, .2f, .0e, %Y-%m-%d, utc, lower, upper or slug`);
}

/** Gives the function for a format, whose steps have `|` between them. */
export function parseFormat(format: string): (value: Value) => string {
  const steps = format.split("|");
  const isUtc = steps.includes("utc");
  const rest = steps.filter((step) => step !== "utc");
  const fields = rest[0]?.includes("%") ? rest.shift() : undefined;
  const first = fields || isUtc ? dateFormat(fields ?? "%F", isUtc) : asText;
  const others = rest.map(textStep);
  return (value) => others.reduce((text, step) => step(text), first(value));
}
