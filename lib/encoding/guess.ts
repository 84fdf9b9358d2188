// Names the encoding of text that is not UTF-8, or says that it cannot. docs/reading-text.md gives the rules.
import { decodeWindows1252 } from "./decode.ts";
import { findEncoding } from "./decoders.ts";
import { findIso2022 } from "./iso2022.ts";
import { type Reading, readingsOf } from "./readings.ts";
import { countNonAscii, foreignWords, legacyLines, mayBeLatin9, unusualWords } from "./western.ts";

export interface Guess {
  /** Absent where the evidence is unclear. */
  encoding?: string;
  /** Every likely reading, the likeliest first. Beside `encoding`, they are those that read the sample as it does. */
  candidates: string[];
  /** The encoding, where it is one that has no decoder. */
  unreadable?: string;
}

const LEAST_BYTES = 10;
/** A reading is named where it has this confidence, and no rival has this share of that. */
const LEADS = [{ confidence: 0.1, rival: 0.98 }, { confidence: 0.05, rival: 0.66 }];
/** Within this share of the best confidence, the spelling decides. */
const CLOSE = 0.9;
const MOST_ODDNESS = 0.1;
/** A reading that is as odd as this is no rival. */
const NONSENSE = 0.4;
/** Western text has a few foreign words: names, units and lists of letters. */
const MOST_FOREIGN = 0.05;
/** Text that is spelled as Western is so, unless another reading has this many times the confidence. */
const WESTERN_HANDICAP = 1.3;
/** A list of names from many countries is nearly Western, and fits no language well. */
const NAMES = { foreign: 0.1, confidence: 0.15 };
const MOST_CANDIDATES = 4;

function named(candidates: string[]): Guess {
  const [encoding] = candidates;
  return findEncoding(encoding) ? { encoding, candidates } : { candidates: [], unreadable: encoding };
}

function western(text: string): Guess {
  return mayBeLatin9(text) ? { candidates: ["windows-1252", "iso-8859-15"] } : named(["windows-1252"]);
}

/** Code pages that differ in a few capitals or signs score much alike, but one of them spells oddly. */
function withoutMisspelled(readings: Reading[]): Reading[] {
  const close = readings.filter((it) => it.words && it.confidence >= readings[0].confidence * CLOSE);
  const least = Math.min(...close.map((it) => it.oddness));
  return readings.filter((it) => !close.includes(it) || it.oddness === least);
}

function readAlike(a: Reading, b: Reading | undefined): boolean {
  return a === b || (a.words !== undefined && a.words === b?.words);
}

/** The Windows code page comes first: it is the commonest, and has the most characters. */
function namesOfAlike(reading: Reading, readings: Reading[]): string[] {
  const names = readings.filter((it) => readAlike(it, reading)).map(({ encoding }) => encoding);
  return names.sort((a, b) => Number(b.startsWith("windows")) - Number(a.startsWith("windows")));
}

function leadsClearly(best: Reading, readings: Reading[]): boolean {
  const rival = readings.find((it) => !readAlike(it, best) && it.oddness < NONSENSE)?.confidence ?? 0;
  return best.oddness <= MOST_ODDNESS &&
    LEADS.some((lead) => best.confidence >= lead.confidence && rival < best.confidence * lead.rival);
}

/** `sample` is whole lines, as far as they can be had. */
export function guessEncoding(sample: Uint8Array): Guess {
  const legacy = legacyLines(sample);
  const escaped = legacy.length === 0 && findIso2022(sample);
  if (escaped) return named([escaped.encoding]);

  const legacyBytes = legacy.reduce((sum, line) => sum + countNonAscii(line), 0);
  const text = legacy.map(decodeWindows1252).join("\n");
  const foreign = foreignWords(text);
  const hasOtherScript = foreign.some((word) => /[^a-z]{4}/i.test(word));
  const isBrokenUtf8 = !hasOtherScript && countNonAscii(sample) > legacyBytes * 3;
  const isStrayByte = legacyBytes <= 1 && !foreign.some((word) => /[a-z]{2}/i.test(word));
  if (isBrokenUtf8 || isStrayByte || (foreign.length === 0 && mayBeLatin9(text))) return western(text);

  const readings = withoutMisspelled(readingsOf(text));
  const [best] = readings;
  if (!best) return { candidates: [] };
  const asWestern = readings.find(({ encoding }) => encoding === "windows-1252");
  const isSpelledWestern = !hasOtherScript && foreign.length <= unusualWords(text).length * MOST_FOREIGN;
  const mayBeNames = !hasOtherScript && best.confidence < NAMES.confidence && !readAlike(best, asWestern) &&
    foreign.length <= unusualWords(text).length * NAMES.foreign;
  const isClear = legacyBytes >= LEAST_BYTES && leadsClearly(best, readings) && !mayBeNames;
  const bestReadable = readings.find(({ words }) => words)?.confidence ?? 0;
  if (isSpelledWestern && bestReadable <= (asWestern?.confidence ?? 0) * WESTERN_HANDICAP) {
    return western(text);
  }
  if ((isSpelledWestern || isClear) && readAlike(best, asWestern)) return western(text);
  // Readers take text without a foreign word for Western, so no edit may take it for anything else.
  if (isClear && foreign.length > 0) {
    const tied = readings.filter((it) => it.confidence >= best.confidence * LEADS[0].rival);
    return named(namesOfAlike(best, tied));
  }
  const distinct = new Set(readings.filter(({ words }) => words).map((it) => namesOfAlike(it, readings)[0]));
  const likely = [...distinct].slice(0, MOST_CANDIDATES);
  // The detector can say little about a few accents, and most such files are Western.
  return {
    candidates: hasOtherScript || likely.includes("windows-1252") ? likely : [...likely, "windows-1252"],
  };
}
