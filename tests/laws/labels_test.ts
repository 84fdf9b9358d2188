// Under each label that iconv knows too, we write what it reads back, and lack nothing that it can write and read.
import { assert, assertEquals } from "@std/assert";
import { attempt, EncodingError, isA } from "../../lib/base/errors.ts";
import { charsetNamed, loadCharset } from "../../lib/encoding/charsets.ts";
import { needs } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";

const CHARACTERS = Array.from({ length: 0x30000 }, (_, code) => String.fromCodePoint(code))
  .filter((it) => /[^\n\p{Cs}\p{Co}\p{Cn}\u{10000}-\u{1ffff}]|😀/u.test(it));

/** What we refuse although iconv has it: control characters, and letters that it takes apart or switches sets for. */
const REFUSED = {
  "windows-1255": /[\ufb1d-\ufb4f]/,
  "windows-1258": /\p{Script=Latin}|\p{Script=Greek}|[\u0340\u0341\u0385\u1fed\u1fee]/u,
  "iso-2022-jp": /[¥‾]/,
};

Deno.test("every label means in writing what iconv means", needs("GNU"), async () => {
  using box = new Sandbox();
  const iconv = (from, to, lines) => {
    box.write(
      "in",
      Buffer.from(lines.map((line) => `${line}\n`).join(""), from === "utf-8" ? "utf8" : "latin1"),
    );
    const { stdout } = new Deno.Command("iconv", { args: ["-c", "-f", from, "-t", to, box.path("in")] })
      .outputSync();
    return Buffer.from(stdout).toString(to === "utf-8" ? "utf8" : "latin1").split("\n");
  };
  const labels = (await box.exec(["iconv", "-l"])).stdout.split(/\/*\s+/);
  const charsets = labels.map((label) => attempt(() => charsetNamed(label), isA(EncodingError)))
    .filter((charset) => charset && !charset.encoding.startsWith("utf"));
  assert(charsets.length > 150);
  const checked = new Set();
  const wrong = {};
  for (const charset of charsets) {
    const { label, ...rules } = charset;
    const theirs = iconv("utf-8", label, CHARACTERS);
    // Most labels are other names of one that has been checked.
    const key = `${Deno.inspect(rules)}${theirs}`;
    if (checked.has(key)) continue;
    checked.add(key);
    const encode = await loadCharset(charset);
    const ours = CHARACTERS.map((it) => Buffer.from(encode(it) ?? []).toString("latin1"));
    const [oursRead, theirsRead] = [ours, theirs].map((lines) => iconv(label, "utf-8", lines));
    const faults = CHARACTERS.filter((character, at) => {
      if (ours[at]) return ours[at] !== theirs[at] && oursRead[at] !== character;
      return theirsRead[at] === character && !/\p{Cc}/u.test(character) &&
        !REFUSED[charset.encoding]?.test(character);
    });
    if (faults.length > 0) wrong[label] = faults.slice(0, 20).map((it) => it.codePointAt(0).toString(16));
  }
  assertEquals(wrong, {});
});
