// Names the encoding of text that is not UTF-8, or says that it cannot. docs/reading-text.md gives the rules.
import { analyse } from "chardet";
import { concatBytes, LF } from "../base/bytes.ts";
import { decodeWindows1252, encodeWindows1252 } from "./decode.ts";
import { encodingNamed, isMultiByte } from "./format.ts";
import { countMisfits, countNonAscii, foreignWords, legacyLines, unusualWords } from "./western.ts";

export interface Guess {
  /** Absent where the evidence is unclear. */
  encoding?: string;
  /** Every likely reading, the likeliest first. */
  candidates: string[];
}

interface Reading {
  encoding: string;
  text: string;
  /** The library's, from 0 to 100. */
  confidence: number;
  /** The share of its words that no language would spell so. */
  oddness: number;
}

const WESTERN: Guess = { encoding: "windows-1252", candidates: ["windows-1252"] };

/** The library names a family by one member, and says nothing of an encoding that it has no evidence for. */
const ENCODINGS = [
  ["windows-1251"],
  ["shift_jis"],
  ["gbk", "gb18030"],
  ["euc-kr"],
  ["big5"],
  ["euc-jp"],
  ["windows-1250", "iso-8859-2"],
  ["windows-1252"],
  ["windows-1254"],
  ["windows-1253", "iso-8859-7"],
  ["koi8-r", "koi8-u"],
  ["windows-1255", "iso-8859-8"],
  ["windows-1256"],
  ["windows-1257"],
  ["windows-874"],
  ["iso-8859-5"],
  ["iso-8859-6"],
  ["ibm866"],
  ["macintosh"],
];

/** The figures come from trials on translated program messages, as docs/reading-text.md describes. */
const LEAST_BYTES = 16;
const LEAST_ACCENTS = 10;
const LEAST_CONFIDENCE = 20;
/** A rival is out of the race below this share of the leader's confidence. */
const RIVALRY = 0.75;
const MOST_ODDNESS = 0.1;
/** Western text has a few odd words: names, units and lists of letters. */
const MOST_FOREIGN = 0.05;

/** Letters of the languages that each Latin code page serves. A text keeps to one language. */
const ALPHABETS: Record<string, string[]> = {
  "windows-1250": ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
  "windows-1254": ["çğıi̇öşüâîû"],
  "windows-1257": ["ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"],
};
ALPHABETS["iso-8859-2"] = ALPHABETS["windows-1250"];

const SCRIPTS = ["Latin", "Cyrillic", "Greek", "Hebrew", "Arabic", "Thai"].map((name) => `\\p{scx=${name}}`);
const ONE_SCRIPT = new RegExp(
  `^[a-zA-Z]*(?:${SCRIPTS.slice(1).map((script) => `${script}+`).join("|")})[a-zA-Z]*$`,
  "u",
);
const IDEOGRAPHIC = /^[a-zA-Z\p{scx=Han}\p{scx=Hangul}\u3000-\u30ff\uff01-\uff5e\p{P}\p{S}]+$/u;
const PUNCTUATION = /[«»“”„‘’‚‹›–—―…•·°№©®™€،؛؟\u00ad\u200e\u200f]/;

function isOddWord(word: string, encoding: string): boolean {
  if (isMultiByte(encoding)) {
    return !IDEOGRAPHIC.test(word) || word.includes("\ufffd") ||
      (encoding === "euc-kr" && /[\p{sc=Han}ㄱ-ㆎ]/u.test(word));
  }
  return word.split(PUNCTUATION).some((part) =>
    /[^a-z]/i.test(part) &&
    (!ONE_SCRIPT.test(part) || /\p{Ll}\p{Lu}|[ךםןףץς]\p{L}/u.test(part))
  );
}

function oddnessOf(text: string, encoding: string): number {
  const words = unusualWords(text);
  const share = (count: number) => count / Math.max(1, words.length);
  if (encoding === "windows-1252" || encoding === "macintosh") return share(countMisfits(text));
  const alphabets = ALPHABETS[encoding];
  if (!alphabets) return share(words.filter((word) => isOddWord(word, encoding)).length);
  const isSpelledWith = (letters: string, word: string) =>
    word.toLowerCase().split(PUNCTUATION).every((part) =>
      !/[^a-z]{5}/.test(part) && [...part].every((letter) => letter <= "z" || letters.includes(letter))
    );
  return share(
    Math.min(...alphabets.map((letters) => words.filter((word) => !isSpelledWith(letters, word)).length)),
  );
}

/** In a script of its own, text is judged without the ASCII around it, which would pass for English. */
function evidenceOf(lines: Uint8Array[]): Uint8Array {
  const text = lines.map(decodeWindows1252).join("\n");
  const words = unusualWords(text).join("");
  const isLatin = words.replace(/[^a-z]/gi, "").length * 2 > words.length;
  return encodeWindows1252(
    isLatin ? text : ` ${text.match(/[^\0- ]+/g)!.filter((word) => /[^ -~]/.test(word)).join(" ")} `,
  )!;
}

function readingsOf(lines: Uint8Array[]): Reading[] {
  const bytes = concatBytes(lines.flatMap((line) => [line, Uint8Array.of(LF)]));
  const scores = new Map<string, number>();
  for (const { name, confidence } of analyse(evidenceOf(lines)).toReversed()) {
    if (!/^(ISO-2022|UTF|ASCII)/.test(name)) scores.set(encodingNamed(name), confidence);
  }
  return ENCODINGS.flatMap((family) => {
    const confidence = Math.max(...family.map((encoding) => scores.get(encoding) ?? 0));
    // The library has checked the structure of these.
    if (confidence === 0 && isMultiByte(family[0])) return [];
    return family.map((encoding) => {
      const text = new TextDecoder(encoding).decode(bytes);
      return { encoding, text, confidence, oddness: oddnessOf(text, encoding) };
    });
  });
}

function isKin(a: Reading, b: Reading): boolean {
  return ENCODINGS.some((family) => family.includes(a.encoding) && family.includes(b.encoding));
}

/** The readings that make sense, each text once, the likeliest first. */
function soundOnes(readings: Reading[]): Reading[] {
  const bar = Math.max(MOST_ODDNESS, Math.min(...readings.map(({ oddness }) => oddness)));
  return readings.filter(({ oddness }) => oddness <= bar)
    .sort((a, b) => b.confidence - a.confidence || a.oddness - b.oddness)
    .filter(({ text }, index, sorted) => sorted.findIndex((other) => other.text === text) === index);
}

function leadsClearly([best, ...others]: Reading[]): boolean {
  const isRival = (other: Reading) =>
    // Within a family, only the spelling tells.
    isKin(other, best) ? other.oddness <= best.oddness : other.confidence > best.confidence * RIVALRY;
  return best.oddness <= MOST_ODDNESS && best.confidence >= LEAST_CONFIDENCE && !others.some(isRival);
}

/** `sample` is whole lines, as far as they can be had. */
export function guessEncoding(sample: Uint8Array): Guess {
  const lines = legacyLines(sample);
  const legacyBytes = lines.reduce((sum, line) => sum + countNonAscii(line), 0);
  const text = lines.map(decodeWindows1252).join("\n");
  const foreign = foreignWords(text);
  const hasOtherScript = foreign.some((word) => /[^a-z]{4}/i.test(word));
  // A stray byte, or UTF-8 with a few broken characters.
  if (legacyBytes <= 1 || (!hasOtherScript && countNonAscii(sample) > legacyBytes * 3)) return WESTERN;

  const readings = readingsOf(lines);
  const sound = soundOnes(readings);
  const [best] = sound;
  const western = readings.find(({ encoding }) => encoding === WESTERN.encoding)!;
  const isEnough = legacyBytes >= (best.encoding in ALPHABETS ? LEAST_ACCENTS : LEAST_BYTES);
  if (isEnough && !(best === western && foreign.length > 0) && leadsClearly(sound)) {
    return { encoding: best.encoding, candidates: [best.encoding] };
  }
  const foreignShare = foreign.length / unusualWords(text).length;
  const isOutdone = sound.some((it) =>
    it.encoding in ALPHABETS && it.oddness < western.oddness && it.confidence > western.confidence
  );
  if (!hasOtherScript && !isOutdone && foreignShare <= MOST_FOREIGN) return WESTERN;
  // With little text the library's figures say nothing, and the commoner encodings come first.
  const likely = isEnough && best.confidence >= LEAST_CONFIDENCE
    ? sound
    : readings.filter((it) => sound.includes(it));
  const candidates = likely.map(({ encoding }) => encoding);
  return { candidates: foreignShare <= 0.5 ? [...new Set([...candidates, western.encoding])] : candidates };
}
