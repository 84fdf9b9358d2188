import { assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import iconv from "iconv-lite";
import { CODE_PAGES } from "../../../lib/encoding/code_pages.ts";
import { decoderFor, encodingNamed } from "../../../lib/encoding/decoders.ts";
import { loadEncoder } from "../../../lib/encoding/encode.ts";
import { forAll } from "../../support/data.ts";

const ALL_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => byte);

Deno.test("each code page reads as in iconv-lite, and writes back", async () => {
  const names = { "kz-1048": "rk1048", "ptcp154": "pt154", "mac-centraleurope": "maccenteuro" };
  for (const encoding of Object.keys(CODE_PAGES)) {
    const text = decoderFor(encoding).decode(ALL_BYTES);
    assertEquals(text, iconv.decode(ALL_BYTES, names[encoding] ?? encoding), encoding);
    const assigned = ALL_BYTES.filter((byte) => text[byte] !== "\ufffd");
    assertEquals([...(await loadEncoder(encoding))(text.replaceAll("\ufffd", ""))], [...assigned], encoding);
  }
  assertThrows(() => decoderFor("cp857", { fatal: true }).decode(ALL_BYTES), TypeError);
});

Deno.test("property: UTF-32 reads as in iconv-lite, wherever a read ends", async () => {
  const encodings = fc.constantFrom("utf-32le", "utf-32be");
  await forAll([fc.string({ unit: "binary" }), encodings, fc.nat(40)], async (text, encoding, cut) => {
    const bytes = iconv.encode(text, encoding);
    const decoder = decoderFor(encoding, { fatal: true });
    assertEquals(
      decoder.decode(bytes.subarray(0, cut), { stream: true }) + decoder.decode(bytes.subarray(cut)),
      text,
    );
    assertEquals([...(await loadEncoder(encoding))(text)], [...bytes]);
  });
});

Deno.test("an encoding is known by the names that iconv and Python give it", () => {
  assertEquals(
    ["IBM855", "CP-852", "cp932", "MacCyrillic", "mac_latin2", "UTF32BE", "latin9"].map(encodingNamed),
    ["cp855", "cp852", "shift_jis", "x-mac-cyrillic", "mac-centraleurope", "utf-32be", "iso-8859-15"],
  );
  assertThrows(() => encodingNamed("constructor"), Error, "unknown encoding");
});
