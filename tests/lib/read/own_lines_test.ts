import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { editLines } from "../../../lib/cli/mod.ts";
import { copy, copySync } from "../../../lib/copy/mod.ts";
import { countText, search } from "../../../lib/search/mod.ts";
import { splitFile } from "../../../lib/split/mod.ts";
import * as byteline from "../../../mod.ts";
import { forAll, latin1, numberedLines, stringOf } from "../../support/data.ts";
import { Sandbox } from "../../support/sandbox.ts";

const { AsyncByteReader, AtomicFile, ByteReader, LineStream, readLines, readLinesSync, tokenize } = byteline;

Deno.test("our own lines stay lines in every function, also after the helpers", async () => {
  const text = numberedLines(30_000);
  const isEven = (_, index) => index % 2 === 1;
  const even = readLinesSync({ text }).filter(isEven).toArray();
  const sources = [
    () => readLines({ text }).filter(isEven).map((line) => line).take(Infinity),
    () => readLines({ text }).filter(isEven).map((line) => `${line}\n`),
    () => readLines({ text }, { bytes: true }).filter(isEven),
    () => readLines({ text }, { keepEnds: true }).filter(isEven),
    () => readLinesSync({ text }).filter(isEven).map((line) => line).drop(0),
    () => ReadableStream.from([even.join("\r\n")]).pipeThrough(new LineStream()),
  ];
  for (const source of sources) {
    using box = new Sandbox();
    assertEquals((await countText(source())).total.lines, 15_000);
    assertEquals((await search(source(), `^${even[9999]}$`).toArray()).map(({ line }) => line), [10_000]);
    await splitFile(source(), { lines: 10_000, outDir: box.root });
    assertEquals(box.text(box.list()[1]), `${even.slice(10_000).join("\n")}\n`);
  }
});

Deno.test("property: lines that are read again are the same lines", async () => {
  await forAll([stringOf(["a", "é", "\n", "\r\n", "\r\r\n"]), fc.boolean()], (text, keepEnds) => {
    const read = (source) => readLinesSync(source, { keepEnds });
    const expected = read({ text }).toArray();
    assertEquals(read(read({ text })).toArray(), expected);
    assertEquals(read(read({ text }).map((line) => line.trim())).toArray().length, expected.length);
  });
});

Deno.test("a live line is passed on at once, a failure arrives, and the source is closed", async () => {
  let isCancelled = false;
  const live = new ReadableStream({
    start: (it) => it.enqueue("a\nb\n"),
    cancel: () => void (isCancelled = true),
  });
  assertEquals([await readLines(readLines(live)).take(2).toArray(), isCancelled], [["a", "b"], true]);
  await assertRejects(
    () => countText(readLines({ text: "1\n{" }).map((line) => `${JSON.parse(line)}`)),
    SyntaxError,
  );
  await assertRejects(() => countText(readLines({ text: "1" }).map(Number)), TypeError, "A line is a string");
  assertEquals(await readLines(ReadableStream.from(["a", "b"])).toArray(), ["ab"]);
  assertThrows(() => readLinesSync(["a", "b"].values()), TypeError, "only if it is readLinesSync's");
});

Deno.test("what `lossless` has read is written back unchanged", async () => {
  const bytes = latin1(`caf\xe9\n${"\xff\xc3\xa9".repeat(50_000)}\n`);
  const read = () => readLinesSync(bytes, { raw: true, lossless: true, keepEnds: true });
  using box = new Sandbox();
  using file = new AtomicFile(box.path("a"));
  for (const line of read()) file.write(line);
  file.commit();
  await ReadableStream.from(read()).pipeTo(new AtomicFile(box.path("b")).writable);
  await splitFile(read(), { lines: 9, outDir: box.root });
  assertEquals(box.list().map((name) => box.bytes(name)), [bytes, bytes, bytes]);
});

Deno.test("an option in the wrong case, or a sister function's, is refused; any other passes", async () => {
  using box = new Sandbox({ a: "a\n" });
  const [a, b] = [box.path("a"), box.path("b")];
  const cases = [
    [(options) => copySync(a, b, options), "dryrun", "dry_run", "exclude"],
    [(options) => readLinesSync(a, options).toArray(), "keepends", "completeonly", "maxLine"],
    [(options) => new LineStream(options), "Fatal"],
    [(options) => new ByteReader(a, options).close(), "start", "fatal", "delimiter", "maxlinebytes"],
    [(options) => new AsyncByteReader(a, options), "follow", "last"],
    [(options) => new AtomicFile(b, options).discard(), "createnew", "append"],
    [(options) => new byteline.BufferedWriter(Deno.stdout, options), "buffersize", "createNew"],
    [(options) => tokenize("a", options), "keepempty", "delimiter"],
  ];
  for (const [call, ...names] of cases) {
    for (const name of names) assertThrows(() => call({ [name]: 1 }), TypeError, `\`${name}\``);
  }
  await assertRejects(() => editLines(a, { dryRun: true }, () => null), TypeError, "`dryRun`");
  await assertRejects(() => copy(a, b, { dryrun: true }), TypeError, "did you mean `dryRun`");
  assertEquals(box.list(), ["a"]);
  for (const [call] of cases) call({ colour: true, start: undefined });
});
