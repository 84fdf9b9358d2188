// Whether text that is not UTF-8 makes sense as Windows-1252, judged without a library.
import { CR, LF } from "../base/bytes.ts";
import { decodeWindows1252, kindOfLine } from "./decode.ts";

/** The letters of one language each. Other code pages put letters side by side that none of these has together. */
const ALPHABETS = [
  "àâæçéèêëîïôœùûüÿ",
  "äöüßé",
  "áéíñóúü",
  "àáâãçéêíóôõúü",
  "àçèéíïòóúüìù",
  "åäæöøéóòèê",
  "áéèëíïóöúü",
];
const ICELANDIC = "áðéíóúýþæö";
/** In Central European code pages these are letters, which stand where the Western ones never do. */
const MISPLACED = new RegExp([
  "õ(?!e)|ã(?![oes]|$)|[ìù].|^è..|è[aiouy]|æ[aeiou]|[aeioy]æ|œ(?![ui])|ñ(?![aeiouáéíóú])|.[^aeiouq]ø$",
  "(?<![aeoq])û(?!ch|[tlm])(?<!(^s|m)û(?=r))(?<!^(d|m|cr)û$)",
].join("|"));
/** Signs that may touch a word, and the fewer that may stand inside one. */
const SIGNS = "€£¥¢©®™±÷§¶²³¹½¼¾ºª¡¿‰†‡¬¤¦";
const JOINTS = "‘’´·–—…•°×µ«»“”„‚‹›\u00ad";

const ALL_SIGNS = new RegExp(`[${SIGNS}${JOINTS}]`, "g");
const INNER_SIGN = new RegExp(
  `[a-zà-ÿ][${SIGNS}]+[a-zà-ÿ]|[${SIGNS}${JOINTS}]{4}|[a-z][¿¡]|[a-z]{3}[¹³±¶]|^[ºª³¶][a-z]{2}|^ºi|[a-z][‚„”][a-z]`,
  "i",
);

/** The words that hold more than ASCII. */
export function unusualWords(text: string): string[] {
  return text.split(/[^a-zA-Z\u0080-\u009f\u00a1-\uffff]+/).filter((word) => /[^a-z]/i.test(word));
}

function isWesternWord(word: string, alphabets: string[]): boolean {
  // A rule of dashes or dots.
  if (/^(\P{L})\1*$/u.test(word) && word.replace(ALL_SIGNS, "") === "") return true;
  if (INNER_SIGN.test(word) || /[a-z]Ÿ/.test(word)) return false;
  return word.split(ALL_SIGNS).every((part) => {
    const lower = part.toLowerCase();
    const accented = lower.replace(/[a-z]/g, "");
    if (accented.length === lower.length && lower.length > 1 && !/^(çà|ää|þú|þá|þó)$/.test(lower)) {
      return false;
    }
    if (/[^a-z]{4}/.test(lower) || MISPLACED.test(lower)) return false;
    return alphabets.some((alphabet) => [...accented].every((letter) => alphabet.includes(letter)));
  });
}

function alphabetsFor(text: string): string[] {
  // Turkish and the Baltic languages have their own letters in the places of Icelandic's.
  return /[áíóú]|æð/i.test(text) && !/[çèìøâî]/i.test(text) ? [...ALPHABETS, ICELANDIC] : ALPHABETS;
}

/** The words that no Western language would have. `text` was read as Windows-1252. */
export function foreignWords(text: string): string[] {
  const alphabets = alphabetsFor(text);
  return unusualWords(text).filter((word) => !isWesternWord(word, alphabets));
}

/** How many words are foreign to the one Western language that fits the text best. */
export function countMisfits(text: string): number {
  const words = unusualWords(text);
  let fewest = words.length;
  for (const alphabet of alphabetsFor(text)) {
    if (fewest > 0) {
      fewest = Math.min(
        fewest,
        words.filter((word) => !isWesternWord(word, [alphabet])).length,
      );
    }
  }
  return fewest;
}

/** A sample may be of any kind of lines. */
export function endsSampleLine(byte: number): boolean {
  return byte === LF || byte === CR || byte === 0;
}

/** The lines of a sample that are neither UTF-8 nor UTF-8 with stray bytes. */
export function legacyLines(sample: Uint8Array): Uint8Array[] {
  const lines: Uint8Array[] = [];
  for (let start = 0, end = 0; start < sample.length; start = ++end) {
    let seen = 0;
    for (; end < sample.length && !endsSampleLine(sample[end]); end++) {
      seen |= sample[end];
    }
    if (seen >= 0x80 && kindOfLine(sample.subarray(start, end)) === "windows-1252") {
      lines.push(sample.subarray(start, end));
    }
  }
  return lines;
}

export function countNonAscii(bytes: Uint8Array): number {
  let count = 0;
  for (const byte of bytes) count += byte >> 7;
  return count;
}

/** Whether the lines that are not UTF-8 are in one Western language, or hold no more than a stray byte. */
export function looksWestern(sample: Uint8Array): boolean {
  const lines = legacyLines(sample);
  if (lines.length === 1 && countNonAscii(lines[0]) === 1) return true;
  const text = lines.map(decodeWindows1252).join("\n");
  return (lines.length === 1 ? foreignWords(text).length : countMisfits(text)) === 0;
}

/** Whether text that was read as Windows-1252 has a sign where ISO-8859-15 has the euro, or a letter that would fit. */
export function mayBeLatin9(text: string): boolean {
  return /¤|[¼½](?:u|il)|(?<!\S)[¦¨´¸][a-z]{3}/.test(text) && !/[\x80-\x9f\u0100-\uffff]/.test(text);
}
