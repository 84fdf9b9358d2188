import * as fc from "fast-check";

export const utf8 = (text) => new TextEncoder().encode(text);
export const fromUtf8 = (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
/** One byte for each character. */
export const latin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));
export const toBytes = (data) => typeof data === "string" ? utf8(data) : data;

export function utf32(text, littleEndian = true) {
  const bytes = Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
  return new Uint8Array(littleEndian ? bytes : bytes.swap32());
}

export function utf16(text, littleEndian = true) {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let index = 0; index < text.length; index++) {
    view.setUint16(index * 2, text.charCodeAt(index), littleEndian);
  }
  return new Uint8Array(view.buffer);
}

const crlf = (text) => text.replaceAll("\n", "\r\n");
const cr = (text) => text.replaceAll("\n", "\r");

/** The ways in which people save a text that has LF line ends and no character beyond Latin-1. */
export const SAVED_AS = {
  "UTF-8": utf8,
  "UTF-8 with a mark": (text) => utf8(`\ufeff${text}`),
  "UTF-16LE with CRLF": (text) => utf16(`\ufeff${crlf(text)}`),
  "UTF-16BE": (text) => utf16(`\ufeff${text}`, false),
  "UTF-16LE without a mark": (text) => utf16(text),
  "UTF-16BE with CR": (text) => utf16(`\ufeff${cr(text)}`, false),
  "UTF-32BE with CRLF": (text) => utf32(`\ufeff${crlf(text)}`, false),
  "Windows-1252": latin1,
  "CRLF": (text) => utf8(crlf(text)),
  "CR": (text) => utf8(cr(text)),
};

export function seededRandom(seed) {
  return (below) => {
    seed = Math.imul(seed, 1103515245) + 12345 >>> 0;
    return Math.floor(seed / 2 ** 32 * below);
  };
}

export function randomBytes(length, seed = 1) {
  const random = seededRandom(seed);
  return new Uint8Array(length).map(() => random(256));
}

const WORDS = "the a of and cat dog Cat catalog foo foobar x_1 42 café naïve 한국어 😀 (a+b) end. -2".split(
  " ",
);

/** Lines of mixed words, some of them empty or indented. */
export function prose(lineCount, seed = 1) {
  const random = seededRandom(seed);
  const line = () =>
    ["", "", "\t", "  "][random(4)] +
    Array.from({ length: random(9) }, () => WORDS[random(WORDS.length)]).join(" ");
  return Array.from({ length: lineCount }, () => `${line()}\n`).join("");
}

export function numberedLines(count) {
  return Array.from({ length: count }, (_, index) => `line ${index + 1}\n`).join("");
}

/** A reader that gives `data` in reads of these sizes, over and over. */
export function inChunks(data, sizes) {
  let bytes = toBytes(data);
  let turn = 0;
  return {
    readSync(buffer) {
      const count = Math.min(sizes[turn++ % sizes.length], bytes.length, buffer.length);
      buffer.set(bytes.subarray(0, count));
      bytes = bytes.subarray(count);
      return count || null;
    },
  };
}

/** A pipe that has delivered `data` and would now block. */
export function livePipe(data) {
  const chunks = inChunks(data, [1]);
  return {
    readSync(buffer) {
      const count = chunks.readSync(buffer);
      if (count === null) throw new Error("waited for more input");
      return count;
    },
  };
}

export const chunkSizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 6 });

/** Strings made of these pieces. */
export function stringOf(pieces, maxLength = 40) {
  return fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((chosen) => chosen.join(""));
}

/** Checks a property, the same way on every run, unless SEED draws other cases. Await it. */
export function forAll(arbitraries, check, numRuns = 300) {
  return fc.assert(fc.property(...arbitraries, check), {
    seed: Number(Deno.env.get("SEED") ?? 20261220),
    numRuns,
  });
}
