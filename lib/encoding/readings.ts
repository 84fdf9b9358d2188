// The ways to read a text that is not UTF-8, as jschardet ranks them.
import { chardet } from "jschardet";
import { encodeWindows1252 } from "./decode.ts";
import { decoderFor, findEncoding, hasUnassigned } from "./decoders.ts";
import { isMultiByte } from "./format.ts";

export interface Reading {
  encoding: string;
  /** The words that hold more than ASCII, a line each. Undefined where the encoding has no decoder. */
  words?: string;
  /** From 0 to 1. */
  confidence: number;
  /** The share of those words that no language would spell so. */
  oddness: number;
}

/** The detector names these by an extension, or by a name that the platform lacks. */
const NAMES: Record<string, string> = {
  "big5hkscs": "big5",
  "euc_jis_2004": "euc-jp",
  "euc_kr": "euc-kr",
  "iso8859-16": "iso-8859-16",
  "shift_jis_2004": "shift_jis",
  // One decoder reads both, and few texts need more than GBK.
  "gb18030": "gbk",
};

/** Few files are in these, and each is much like a common one, so it has to do better than that to count. */
const RARE =
  /^(iso-8859-(3|4|10|14|16)$|cp(720|1006|1125|856|858|86[0134-59])|mac-|koi8-t|kz|ptcp|hp-|johab)/;
const RARE_WEIGHT = 0.9;
const MOST_BROKEN = 0.1;
/** With this many characters, chance leaves half of the rows empty in one text of a thousand. */
const LEAST_CHARACTERS = 12;

/** The second byte of a character may look like ASCII. */
const WORD = /[a-zA-Z]*(?:[^\0-\x7f][0-~]?[a-zA-Z]*)+/g;
const SIGN = String.raw`[[\p{S}\p{No}¶§†‡]--\p{ASCII}]`;
/** A capital after a small letter, or a sign in the place of a letter. */
const ODD = new RegExp(String.raw`\p{Ll}\p{Lu}|\p{L}${SIGN}+\p{L}|${SIGN}\p{Ll}{2}`, "v");
const OTHER_SCRIPT = /(?![\p{scx=Latin}\p{scx=Common}])\p{L}/u;

function isOdd(word: string, encoding: string): boolean {
  // Chinese is valid as Korean too, with far more ideographs than that has.
  return encoding === "euc-kr" ? /\p{sc=Han}/u.test(word) : !isMultiByte(encoding) && ODD.test(word);
}

/** Each encoding that can hold these bytes, with the detector's confidence in it. */
function detect(text: string): Map<string, number> {
  const { ALL, MAINFRAME } = chardet.EncodingEra;
  const options = { ignoreThreshold: true, compatNames: false, encodingEra: ALL & ~MAINFRAME };
  const scores = new Map<string, number>();
  for (const { encoding: name, confidence } of chardet.detectAll(encodeWindows1252(text)!, options)) {
    const encoding = name && (findEncoding(NAMES[name] ?? name) ?? name);
    if (encoding && !scores.has(encoding)) {
      scores.set(encoding, confidence * (RARE.test(encoding) ? RARE_WEIGHT : 1));
    }
  }
  return scores;
}

/** One broken character would rule its encoding out, so a few words that have one are left aside. */
function withoutBroken(text: string): string {
  const words = [...new Set(text.match(WORD))];
  const broken = new Set(["shift_jis", "euc-jp", "euc-kr", "gbk", "big5"].flatMap((encoding) => {
    const decoder = decoderFor(encoding);
    const failed = words.filter((word) => hasUnassigned(decoder.decode(encodeWindows1252(word)!)));
    return failed.length <= words.length * MOST_BROKEN ? failed : [];
  }));
  return text.replace(WORD, (word) => broken.has(word) ? "" : word);
}

/** EUC-TW, which the detector lacks, passes for GBK. But it leaves empty the rows with half of GBK's common characters. */
function isEucTw(words: string[]): boolean {
  const characters = new Set(words.flatMap((word) => word.match(/[^\0-\x7f]./g) ?? []));
  const countFrom = (rows: RegExp) => [...characters].filter((character) => rows.test(character)).length;
  return countFrom(/^[\xb0-\xc3]/) === 0 && countFrom(/^[\xc4-\xfd][\xa1-\xfe]/) >= LEAST_CHARACTERS;
}

/** `lines` are bytes, read as Windows-1252. The likeliest reading comes first. */
export function readingsOf(lines: string): Reading[] {
  const text = withoutBroken(lines);
  const words = [...new Set(text.match(WORD))];
  // The lines show the language of Latin text, and the words alone are not drowned by markup.
  const [byLines, byWords] = [detect(text), detect(` ${words.join(" ")} `)];
  const bytes = encodeWindows1252(words.join("\n"))!;
  // Accents stand alone among ASCII, and the letters of other alphabets side by side.
  const hasLoneBytes = words.filter((word) => /[^\0-\x7f]{2}/.test(word)).length < words.length / 10;
  return [...new Set([...byLines.keys(), ...byWords.keys()])].flatMap((encoding): Reading[] => {
    const confidence = ((byLines.get(encoding) ?? 0) + (byWords.get(encoding) ?? 0)) / 2;
    if (encoding === "gbk" && isEucTw(words)) return [{ encoding: "euc-tw", confidence, oddness: 0 }];
    if (!findEncoding(encoding)) return [{ encoding, confidence, oddness: 0 }];
    const read = decoderFor(encoding).decode(bytes);
    if (hasUnassigned(read) || (hasLoneBytes && !isMultiByte(encoding) && OTHER_SCRIPT.test(read))) return [];
    const odd = read.split("\n").filter((word) => isOdd(word, encoding));
    return [{ encoding, words: read, confidence, oddness: odd.length / words.length }];
  }).sort((a, b) => b.confidence - a.confidence);
}
