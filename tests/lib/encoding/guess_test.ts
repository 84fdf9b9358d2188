import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { concatBytes } from "../../../lib/base/bytes.ts";
import { guessEncoding } from "../../../lib/encoding/guess.ts";
import { readLinesSync } from "../../../lib/read/lines/read_lines.ts";
import { chunkSizes, forAll, inChunks, latin1, livePipe, utf8 } from "../../support/data.ts";
import { encodedAs, PARAGRAPHS } from "../../support/legacy.ts";

const detectEncoding = (sample) => guessEncoding(sample).encoding;

Deno.test("a paragraph shows its encoding, wherever the reads end and whatever comes before it", async () => {
  const paragraphs = fc.constantFrom(...Object.entries(PARAGRAPHS));
  await forAll(
    [paragraphs, chunkSizes, fc.constantFrom(0, 1, 9000), fc.boolean()],
    ([encoding, paragraph], sizes, before, cut) => {
      const text = `${"plain\r\n".repeat(before)}${
        cut ? paragraph.replace(/(?<=[.。]) ?/g, "\n") : paragraph
      }\nend\n`;
      const bytes = encodedAs(encoding, text);
      const expected = readLinesSync({ text }).toArray();
      assertEquals(
        readLinesSync(inChunks(bytes, before > 1 ? [4093] : sizes), { detectEncoding }).toArray(),
        expected,
      );
    },
    120,
  );
});

Deno.test("lines of UTF-8 among legacy ones stay what they are", () => {
  for (const [encoding, paragraph] of Object.entries(PARAGRAPHS)) {
    const bytes = concatBytes([encodedAs(encoding, `${paragraph}\n`), utf8("日本語 é\n")]);
    assertEquals(readLinesSync(bytes, { detectEncoding }).toArray(), [paragraph, "日本語 é"]);
  }
});

Deno.test("a short line that is valid UTF-8 by chance is read like the lines before it", () => {
  for (const word of ["сад", "тип=1"]) {
    const bytes = encodedAs("ibm866", `${PARAGRAPHS.ibm866}\n${word}\n`);
    assertEquals(readLinesSync(bytes, { detectEncoding }).toArray(), [PARAGRAPHS.ibm866, word]);
  }
  const bytes = concatBytes([encodedAs("shift_jis", `${PARAGRAPHS.shift_jis}\n`), utf8("Müller 20°C\n")]);
  assertEquals(readLinesSync(bytes, { detectEncoding }).toArray(), [PARAGRAPHS.shift_jis, "Müller 20°C"]);
});

Deno.test("Western text and stray bytes ask no detector, and keep no pipe waiting", () => {
  const unwanted = () => assert(false, "the detector was asked");
  for (
    const line of [
      "café",
      "Größe: 5 µm ± 2°",
      "¿Qué año?",
      "«Ça, c'est sûr»",
      "São João, coração",
      "£5 © 2020",
      "\xff",
      "blåbærsyltetøy",
    ]
  ) {
    const lines = readLinesSync(livePipe(latin1(`${line}\n`)), { detectEncoding: unwanted });
    assertEquals(lines.next().value, line);
  }
  assertEquals(
    readLinesSync(concatBytes([utf8("Привет мир"), latin1("\xe9\n")]), { detectEncoding: unwanted })
      .toArray(),
    ["Привет мирé"],
  );
});

Deno.test("a word is too little to tell, and its encoding is among the candidates", () => {
  for (
    const [encoding, word] of [["windows-1251", "Привет"], ["shift_jis", "アイス"], ["gbk", "北京"], [
      "euc-kr",
      "안녕",
    ]]
  ) {
    const guess = guessEncoding(encodedAs(encoding, `${word}\n`));
    assertEquals(guess.encoding, undefined);
    assert(guess.candidates.slice(0, 5).includes(encoding), `${encoding}: ${guess.candidates}`);
  }
});

Deno.test("without a detector, the library reads Windows-1252 and says so", () => {
  let calls = 0;
  assertEquals(readLinesSync(encodedAs("windows-1251", "Привет"), { onFallback: () => calls++ }).toArray(), [
    "Ïðèâåò",
  ]);
  assertEquals(calls, 1);
});
