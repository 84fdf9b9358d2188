// What a label means in writing, which is what iconv means by it. Browsers, and our readers, take many for a superset.
import { EncodingError } from "../base/errors.ts";
import { encodingNamed, withoutPunctuation } from "./decoders.ts";
import { type Encoder, eucToIso2022, loadEncoder } from "./encode.ts";

/** How a character set differs from the encoding that reads it. A code is a character's bytes as one number. */
interface Differences {
  lacks?: RegExp;
  hasCode?(code: number): boolean;
  /** The characters that it has other codes for. Beyond ASCII, no other character then has such a code. */
  codes?: Record<string, number>;
  /** The label of the superset. */
  wider?: string;
}

export interface Charset extends Differences {
  label: string;
  /** The encoding that reads it. */
  encoding: string;
}

/** `ranges` are in hex, such as `a1-df f0`. */
function within(ranges: string): (code: number) => boolean {
  const bounds = ranges.split(" ").map((range) => range.split("-").map((hex) => parseInt(hex, 16)));
  return (code) => bounds.some(([first, last = first]) => first <= code && code <= last);
}

/** The second byte of EUC is never below A1. */
function withinEuc(ranges: string): (code: number) => boolean {
  const isWithin = within(ranges);
  return (code) => code < 0x80 || (isWithin(code) && (code & 0xff) >= 0xa1);
}

/** Pairs each character with the code at its place. */
function paired(characters: string, codes: string): Record<string, number> {
  return Object.fromEntries(codes.split(" ").map((hex, index) => [characters[index], parseInt(hex, 16)]));
}

/** ISO 8859 has control characters where Windows has more letters. */
const CONTROLS = Object.fromEntries(
  Array.from({ length: 32 }, (_, index) => [String.fromCharCode(0x80 + index), 0x80 + index]),
);

/** Windows gives these codes of JIS X 0208 to other characters that look alike. */
const JIS_SIGNS = "\u301c\u2016\u2212¢£¬";
const JIS = paired(JIS_SIGNS, "a1c1 a1c2 a1dd a1f1 a1f2 a2cc");
const SHIFT_JIS = paired(JIS_SIGNS, "8160 8161 817c 8191 8192 81ca");

/** The edition of 2022 moved these from four bytes to two. */
const GB18030_2022 = paired(
  "龴龵龶龷龸龹龺龻︐︒︑︓︔︕︖︗︘︙",
  "fe59 fe61 fe66 fe67 fe6d fe7e fe90 fea0 a6d9 a6da a6db a6dc a6dd a6de a6df a6ec a6ed a6f3",
);
/** Signs that Windows reads otherwise, and letters that have a second, withdrawn code. */
const HKSCS = paired(
  "¢£¥•‾∼☉♁､／＼仝嘅廐廴悤无猪癶隶",
  "a246 a247 a244 a145 a1c2 a1e3 a1f3 a1f2 a14e a241 a242 c969 9def 9dfb fbfd a0dc fcd3 9975 fec1 90c4",
);

const PRIVATE_USE = /\p{Co}/u;

/** The first that fits counts: an encoding, those of its labels, and what they mean. Null is for what is not written. */
const DIFFERENCES: [string, RegExp, Differences | null][] = [
  ["utf-16le", /ucs2|^(cs)?unicode$/, { lacks: /[^\0-\uffff]/u, wider: "utf-16" }],
  ["windows-1252", /ascii|ansi/, { lacks: /[^\0-\x7f]/ }],
  ["windows-1252", /1252/, { lacks: /[\x80-\x9f]/ }],
  ["windows-1252", /./, { codes: CONTROLS, wider: "windows-1252" }],
  ["windows-1254", /^(?!.*1254)/, { codes: CONTROLS, wider: "windows-1254" }],
  ["windows-1255", /./, { lacks: /\u05ba/ }],
  ["windows-874", /tis/, { hasCode: within("0-7f a1-ff"), wider: "windows-874" }],
  ["windows-874", /8859/, { codes: CONTROLS, wider: "windows-874" }],
  ["koi8-r", /^koi8?$/, null],
  ["koi8-u", /ru/, null],
  ["koi8-u", /./, { codes: { "╝": 0xae, "╬": 0xbe } }],
  ["macintosh", /./, { codes: { "\u0394": 0xc6, "\u03a9": 0xbd, "€": 0xdb } }],
  ["x-mac-cyrillic", /^maccyrillic/, { codes: { "¤": 0xff } }],
  ["euc-kr", /euckr/, { hasCode: withinEuc("a1a1-fefe"), codes: { "㉾": 0xa2e8 }, wider: "cp949" }],
  ["gbk", /2312|chinese|isoir58/, {
    lacks: PRIVATE_USE,
    hasCode: withinEuc("a1a1-a1fe a2b1-a2e2 a2e5-a6d8 a7a1-a8ba a8c5-f7fe"),
    codes: { "\u30fb": 0xa1a4, "\u2015": 0xa1aa },
    wider: "gbk",
  }],
  ["gbk", /./, {
    lacks: PRIVATE_USE,
    hasCode: within("0-a2e2 a2e4-a8bb a8bd-a8be a8c0-a988 a996-fe4f"),
    wider: "gb18030",
  }],
  ["shift_jis", /^ibm/, null],
  ["shift_jis", /932|31j/, { lacks: /\x80/ }],
  ["shift_jis", /./, {
    hasCode: within("0-7f a1-df 8140-84ff 8840-eaff"),
    codes: { ...SHIFT_JIS, "¥": 0x5c, "‾": 0x7e },
    wider: "cp932",
  }],
  ["euc-jp", /./, { hasCode: withinEuc("8ea1-8edf a1a1-a8fe b0a1-f4fe 8fa1a1-8fedfe"), codes: JIS }],
  ["iso-2022-jp", /./, { hasCode: withinEuc("a1a1-a8fe b0a1-f4fe"), codes: JIS }],
  ["gb18030", /./, { codes: GB18030_2022 }],
  ["big5", /hkscs/, { lacks: /[\u02cd\u20ac\u2400-\u2421\u2574\uffe3]/, codes: HKSCS }],
  ["big5", /./, {
    hasCode: within("0-7f a140-a3bf a3e1-c67e c940-f9fe"),
    codes: { "▓": 0xf9fe, "仝": 0xc969 },
    wider: "big5-hkscs",
  }],
];

export function charsetNamed(label: string): Charset {
  const encoding = encodingNamed(label);
  const bare = withoutPunctuation(label);
  const found = DIFFERENCES.find(([name, labels]) => name === encoding && labels.test(bare))?.[2];
  if (found === null) throw new EncodingError(`${label} is read as ${encoding}, and cannot be written`);
  return { ...found, label, encoding };
}

const [UNKNOWN, MISSING] = [0, 0xffffffff];

/** Asks `codeOf` once for each character. */
function tableEncoder(codeOf: (character: string) => number | undefined): Encoder {
  const table = new Uint32Array(0x110000);
  return (text) => {
    const bytes = new Uint8Array(text.length * 4);
    let length = 0;
    for (let at = 0; at < text.length; at++) {
      const point = text.codePointAt(at)!;
      if (point > 0xffff) at++;
      if (table[point] === UNKNOWN) table[point] = codeOf(String.fromCodePoint(point)) ?? MISSING;
      const code = table[point];
      if (code === MISSING) return undefined;
      if (code > 0xffffff) bytes[length++] = code >> 24;
      if (code > 0xffff) bytes[length++] = code >> 16;
      if (code > 0xff) bytes[length++] = code >> 8;
      bytes[length++] = code;
    }
    return bytes.subarray(0, length);
  };
}

function withCodes(wide: Encoder, { hasCode, codes = {} }: Charset, wasReadSo: boolean): Encoder {
  const taken = new Set(wasReadSo ? [] : Object.values(codes).filter((code) => code >= 0x80));
  return tableEncoder((character) => {
    if (Object.hasOwn(codes, character)) return codes[character];
    const code = wide(character)?.reduce((sum, byte) => sum * 256 + byte, 0);
    return code === undefined || taken.has(code) || hasCode?.(code) === false ? undefined : code;
  });
}

/** With `wasReadSo`, the text comes from the same encoding, so what was read from one of its codes gets that back. */
export async function loadCharset(charset: Charset, wasReadSo = false): Promise<Encoder> {
  const { encoding, lacks, hasCode, codes } = charset;
  const isIso2022 = encoding === "iso-2022-jp";
  const wide = await loadEncoder(isIso2022 ? "euc-jp" : encoding);
  const encode = hasCode || codes ? withCodes(wide, charset, wasReadSo) : wide;
  const isUnicode = /^(utf|gb18030)/.test(encoding);
  return (text) => {
    // Elsewhere U+FFFD would pass for a byte that has no character, and ESC would start a sequence.
    if (lacks?.test(text) || (!isUnicode && text.includes("\ufffd"))) return undefined;
    if (isIso2022 && ["\x0e", "\x0f", "\x1b"].some((control) => text.includes(control))) return undefined;
    const bytes = encode(text);
    return bytes && isIso2022 ? eucToIso2022(bytes) : bytes;
  };
}
