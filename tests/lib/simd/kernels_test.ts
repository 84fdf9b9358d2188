// Each kernel against a plain version of what it does.
import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { Literal } from "../../../lib/scan/literal.ts";
import { LiteralSet } from "../../../lib/scan/literal_set.ts";
import { Arena } from "../../../lib/simd/arena.ts";
import {
  countByte,
  findByte,
  findInvalidUtf8,
  findNonAscii,
  findNulOrInvalidUtf8,
  passBytes,
} from "../../../lib/simd/bytes.ts";
import { LineEnds } from "../../../lib/tools/eol/line_ends.ts";
import { chunkSizes, forAll, fromUtf8, latin1, stringOf, utf16, utf8 } from "../../support/data.ts";

const positions = (bytes, test) => [...bytes.keys()].filter((index) => test(bytes[index], index));

/** Puts bytes in an arena with `around` before and after them, which a kernel must not take for its input. */
function place(arena, bytes, around) {
  const window = arena.window(bytes.length + 300);
  window.set(latin1(around.repeat(window.length).slice(0, window.length)));
  window.set(bytes, 7);
  return {
    view: window.subarray(7, 7 + bytes.length),
    start: window.byteOffset + 7,
    end: window.byteOffset + 7 + bytes.length,
  };
}

Deno.test("property: counting, finding, passing, indexing and replacing bytes", async () => {
  const arena = new Arena();
  const out = arena.reserve(4096);
  await forAll(
    [stringOf(["\n", ",", "a", "\xff", "x".repeat(50)], 18).map(latin1), fc.nat(8)],
    (bytes, count) => {
      const { view, start, end } = place(arena, bytes, "\n\xff");
      const ends = positions(bytes, (byte) => byte === 10);
      for (const input of [view, bytes]) {
        assertEquals([countByte(input, 10), findByte(input, 10)], [ends.length, bytes.indexOf(10)]);
        assertEquals(findNonAscii(input), bytes.indexOf(0xff));
        assertEquals(passBytes(input, 10, count + 1), {
          passed: Math.min(count + 1, ends.length),
          end: (ends[count] ?? bytes.length - 1) + 1,
        });
      }
      const found = arena.kernels.indexBytes(start, end, 10, 44, out);
      assertEquals(
        [...arena.integers.subarray(out / 4, out / 4 + found)],
        positions(bytes, (byte) => byte === 10 || byte === 44),
      );
      const after = arena.bytes.slice(end, end + 16);
      arena.kernels.replaceByte(start, end, 10, 0xfe);
      assertEquals(view, bytes.map((byte) => byte === 10 ? 0xfe : byte));
      assertEquals(arena.bytes.slice(end, end + 16), after);
    },
  );
  assertEquals(countByte(new Uint8Array(100_001).fill(10), 10), 100_001);
});

Deno.test("property: UTF-8 validation", async () => {
  const pieces = [
    "a".repeat(31),
    "\xc3\xa9",
    "\xe2\x82\xac",
    "\xf0\x9f\x98\x80",
    ...latin1("\x80\x8f\x90\x9f\xa0\xbf\xc1\xc2\xe0\xed\xf0\xf4\xf5").values().map((byte) =>
      String.fromCharCode(byte)
    ),
  ];
  const arena = new Arena();
  await forAll([stringOf(pieces, 7).map(latin1)], (bytes) => {
    const text = fromUtf8(bytes);
    const expected = text.includes("\ufffd") ? utf8(text.slice(0, text.indexOf("\ufffd"))).length : -1;
    assertEquals(findInvalidUtf8(place(arena, bytes, "\x80").view), expected);
  }, 3000);
});

Deno.test("property: words and characters, in two calls", async () => {
  const arena = new Arena();
  const state = arena.reserve(16);
  const text = stringOf([
    " ",
    "\n",
    "\t\r",
    "word",
    "ab ".repeat(30),
    "x".repeat(70),
    "é",
    "😀",
    "\u3000",
    "\xa0",
    "\x01",
    "\x7f",
  ], 12);
  await forAll([text, text], (first, second) => {
    const totals = [0, 0];
    arena.integers[state / 4 + 3] = 0;
    for (const part of [first, second]) {
      const { start, end } = place(arena, utf8(part), "a ");
      arena.kernels.countText(start, end, state);
      totals.forEach((_, index) => totals[index] += arena.integers[state / 4 + index]);
    }
    const words = (first + second).replaceAll("\x01", "").replaceAll("\x7f", "").match(/\S+/g) ?? [];
    assertEquals(totals, [words.length, [...first + second].length]);
  });
});

Deno.test("property: one fault, or a NUL, anywhere in a long text beyond ASCII", async () => {
  const arena = new Arena();
  const text = stringOf(["é", "я".repeat(40), "€", "😀", "語".repeat(30), " ", "a".repeat(300)], 25).map(
    utf8,
  );
  await forAll(
    [text, text, fc.constantFrom("", "\0", "\x80", "\xd1", "\xe2\x82", "\xed\xa0\x80")],
    (head, tail, fault) => {
      const { view } = place(arena, Uint8Array.from([...head, ...latin1(fault), ...tail]), "\x80\0");
      assertEquals(findNulOrInvalidUtf8(view), fault ? head.length : -1);
      assertEquals(findInvalidUtf8(view), fault > "\0" ? head.length : -1);
    },
    1500,
  );
});

const haystack = stringOf([
  "a",
  "b",
  "A",
  "ab",
  " ",
  "@",
  "`",
  "\xe1",
  "\n",
  "c".repeat(20),
  "-".repeat(1500),
], 60);
const needle = stringOf(["a", "b", "B", "@", "\xe1", "c".repeat(17)], 4).filter(Boolean);
const folded = (text, foldCase) => foldCase ? text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : text;

/** Checks the lines that a finder lists against those for which `isWanted` holds. */
function assertFindsLines(arena, finder, out, text, around, isWanted) {
  const { start, end } = place(arena, latin1(text), around);
  const expected = [...text.matchAll(/[^\n]+/g)].filter(([line]) => isWanted(line)).map((it) =>
    start + it.index + it[0].length
  );
  const count = finder.findLines(start, end, 10, out);
  assertEquals([...arena.integers.subarray(out / 4, out / 4 + count)], expected);
}

Deno.test("property: the lines with one literal", async () => {
  const arena = new Arena();
  const out = arena.reserve(400);
  await forAll([haystack, needle, fc.boolean()], (text, literal, foldCase) => {
    const finder = new Literal(arena, latin1(literal), foldCase);
    assertFindsLines(
      arena,
      finder,
      out,
      text,
      literal,
      (line) => folded(line, foldCase).includes(folded(literal, foldCase)),
    );
  }, 1000);
});

Deno.test("property: the lines with one of some literals, of three bytes or more", async () => {
  const long = fc.array(fc.constantFrom(..."abAB@`c-\xe1"), { minLength: 3, maxLength: 7 }).map((it) =>
    it.join("")
  );
  await forAll(
    [haystack, haystack, fc.array(long, { minLength: 1, maxLength: 12 }), fc.boolean()],
    (head, tail, literals, foldCase) => {
      const arena = new Arena();
      const out = arena.reserve(400);
      const finder = new LiteralSet(arena, literals.map(latin1), { foldCase });
      const isWanted = (line) => literals.some((it) => folded(line, foldCase).includes(folded(it, foldCase)));
      assertFindsLines(
        arena,
        finder,
        out,
        head + literals.at(-1) + tail + literals[0].toUpperCase(),
        literals[0],
        isWanted,
      );
    },
    600,
  );
});

Deno.test("property: many literals", async () => {
  await forAll(
    [haystack, fc.array(needle, { maxLength: 12 }), fc.boolean(), fc.boolean()],
    (long, given, foldCase, wholeWords) => {
      const text = long.replace(/-+/g, "-");
      const literals = [...new Set(given.map((literal) => folded(literal, foldCase)))].sort((a, b) =>
        a.length - b.length
      );
      const arena = new Arena();
      const set = new LiteralSet(arena, literals.map(latin1), { foldCase, wholeWords });
      const { start, end } = place(arena, latin1(text), "ab");
      const expected = [...text].flatMap((_, at) =>
        literals.flatMap((literal, index) => {
          const isTouched = /\w/.test((text[at - 1] ?? "") + (text[at + literal.length] ?? ""));
          return folded(text, foldCase).startsWith(literal, at) && !(wholeWords && isTouched)
            ? [[at, index]]
            : [];
        })
      );
      const found = [];
      set.forEach(start, end, (at, index) => found.push([at - start, index]));
      assertEquals(found, expected);
    },
    600,
  );
});

Deno.test("more hits than one batch holds", () => {
  const arena = new Arena();
  const set = new LiteralSet(arena, [utf8("a"), utf8("aa")]);
  const { start, end } = place(arena, utf8("a".repeat(10_000)), "a");
  let count = 0;
  set.forEach(start, end, () => count++);
  assertEquals(count, 19_999);
});

Deno.test("property: line feeds in quoted fields are masked, across calls", async () => {
  const arena = new Arena();
  const out = arena.reserve(4096);
  await forAll([stringOf(['"', '"', ",", "\n", "a", "b".repeat(29)], 60), chunkSizes], (text, sizes) => {
    const expected = text.replace(/(?<=^|[,\n])(?:"[^"]*(?:"|$))+/g, (field) => field.replaceAll("\n", "\0"));
    let masked = "";
    arena.kernels.csvReset();
    for (let turn = 0; masked.length < text.length; turn++) {
      const piece = text.substr(masked.length, sizes[turn % sizes.length] ** 3);
      const { start, end } = place(arena, utf8(piece), '"\n');
      arena.kernels.maskQuoted(start, end, 44, out);
      masked += fromUtf8(arena.bytes.subarray(out, out + piece.length));
    }
    assertEquals(masked, expected);
  }, 2000);
});

Deno.test("property: numbering lines", async () => {
  const arena = new Arena();
  const [label, out] = [arena.reserve(16), arena.reserve(8192)];
  await forAll(
    [stringOf(["\n", "a", "b".repeat(45)], 60), fc.constantFrom(1, 95, 9990, 99_999)],
    (text, first) => {
      const prefix = (number) => `${`${number}`.padStart(6)}\t`;
      arena.bytes.set(utf8(prefix(first)), label);
      const { start, end } = place(arena, utf8(`${text}\n`), "\n");
      const result = arena.bytes.subarray(out, arena.kernels.numberLines(start, end, out, label, 6));
      assertEquals(
        fromUtf8(result),
        text.split("\n").map((line, index) => `${prefix(first + index)}${line}\n`).join(""),
      );
    },
  );
});

Deno.test("property: converting line ends, by the kernel and in UTF-16", async () => {
  const endings = { lf: "\n", crlf: "\r\n", cr: "\r" };
  const text = stringOf(["\n", "\r", "\r\n", "a", "b".repeat(61)], 20).filter(Boolean);
  await forAll([text, fc.constantFrom("lf", "crlf", "cr"), fc.boolean()], (text, to, crEndsLine) => {
    const lineEnd = to === "crlf" ? /\r?\n/g : /\r*\n/g;
    const expected = text.replace(crEndsLine ? /\r\n|\n|\r/g : lineEnd, endings[to]);
    const count = (pattern) => text.match(pattern)?.length ?? 0;
    for (const [encoding, encode] of [["utf-8", utf8], ["utf-16le", utf16]]) {
      const ends = new LineEnds({ encoding, crEndsLine });
      assertEquals(ends.convert(encode(text), to), encode(expected));
      assertEquals(ends.counts, { lf: count(/(?<!\r)\n/g), crlf: count(/\r\n/g), cr: count(/\r(?!\n)/g) });
    }
  }, 1000);
});
