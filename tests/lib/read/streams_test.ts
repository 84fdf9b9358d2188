import { assert, assertEquals, assertInstanceOf, assertRejects, assertThrows } from "@std/assert";
import { ByteSliceStream, concatReadableStreams, LimitedTransformStream, TextLineStream } from "@std/streams";
import * as fc from "fast-check";
import { Readable } from "node:stream";
import { AtomicFile, EncodingError, LineStream, readLines, readLinesSync } from "../../../mod.ts";
import { projectPath } from "../../../tools/tasks/project.ts";
import { chunkSizes, forAll, latin1, prose, SAVED_AS, stringOf, utf16, utf8 } from "../../support/data.ts";
import { encodedAs } from "../../support/legacy.ts";
import { Sandbox, until } from "../../support/sandbox.ts";

function piecesOf(data, sizes) {
  const pieces = [];
  for (let at = 0; at < data.length; at += pieces.at(-1).length) {
    pieces.push(data.slice(at, at + sizes[pieces.length % sizes.length]));
  }
  return pieces;
}

const through = (chunks, ...streams) =>
  Array.fromAsync(
    streams.reduce((source, stream) => source.pipeThrough(stream), ReadableStream.from(chunks)),
  );
const check = (arbitraries, test) => forAll(arbitraries, test, 200);

Deno.test("property: LineStream gives what readLinesSync gives, wherever the chunks end", async () => {
  const texts = stringOf(["a", "é", " ", "\n", "\r\n", "\r"]);
  await check(
    [texts, fc.constantFrom(...Object.values(SAVED_AS)), chunkSizes, fc.boolean()],
    async (text, save, sizes, keepEnds) => {
      const bytes = save(text);
      assertEquals(
        await through(piecesOf(bytes, sizes), new LineStream({ keepEnds })),
        readLinesSync(bytes, { keepEnds }).toArray(),
      );
    },
  );
});

Deno.test("property: strings give the lines of TextLineStream, also where a chunk ends inside a character", async () => {
  await check([stringOf(["a", "\0", "é", "😀", "\n", "\r\n"]), chunkSizes], async (text, sizes) => {
    const pieces = piecesOf(text, sizes);
    const expected = await through(pieces, new TextLineStream());
    assertEquals(await through(pieces, new LineStream({ encoding: "koi8-r" })), expected);
    assertEquals(await readLines(ReadableStream.from(pieces)).toArray(), expected);
    assertEquals(readLinesSync({ text }).toArray(), expected);
  });
});

Deno.test("LineStream is a TransformStream, and works among those of @std/streams", async () => {
  assertInstanceOf(new LineStream(), TransformStream);
  assertInstanceOf(new LineStream(), LineStream);
  const text = prose(20_000);
  const source = concatReadableStreams(
    new Blob(["junk"]).stream(),
    ReadableStream.from([utf16(`\ufeff${text}`)]),
  );
  const lines = await through(
    source,
    new ByteSliceStream(4),
    new LineStream(),
    new LimitedTransformStream(15_000),
  );
  assertEquals(lines, text.split("\n").slice(0, 15_000));
  await assertRejects(
    () => through([latin1("a\n\xe9\n")], new LineStream({ fatal: true })),
    EncodingError,
    "line 2",
  );
  await assertRejects(() => through([7], new LineStream()), TypeError);
  assertThrows(() => new LineStream({ last: 1 }), RangeError, "readLines");
});

Deno.test("readLines takes a Response, a Blob, and iterables of bytes or strings", async () => {
  async function* generate() {
    yield* ["é\r", "\nb"];
  }
  const headers = (charset) => ({ headers: { "content-type": `text/plain; charset=${charset}` } });
  const sources = [
    new Response(utf16("\ufeffé\nb")),
    new Response(encodedAs("cp850", "é\nb"), headers("cp850")),
    new Response(utf8("é\nb"), headers("ISO-8859-1")),
    new File([latin1("\xe9\nb")], "name"),
    generate(),
    Readable.from([utf8("é\nb")]),
  ];
  for (const source of sources) assertEquals(await readLines(source).toArray(), ["é", "b"]);
  assertEquals(await readLines(new Response(null)).toArray(), []);
  await assertRejects(() => readLines(new Response("Not here", { status: 404 })).toArray(), Error, "404");
});

Deno.test("the helpers give what the synchronous ones do, and close the source", async () => {
  const text = prose(50);
  const chain = (lines) =>
    lines.filter((line, index) => line && index % 2).map((line, index) => index + line).take(9).toArray();
  assertEquals(await chain(readLines({ text })), chain(readLinesSync({ text })));
  assertEquals(
    await readLines({ text: "1\n2" }).filter((line) => Promise.resolve(line > 1)).map((line) =>
      Promise.resolve(+line)
    ).toArray(),
    [2],
  );
  assertThrows(() => readLines({ text }).take(-1), RangeError);

  const failing = () => Promise.reject(new Error("mine"));
  for (
    const use of [
      (lines) => lines.take(1).toArray(),
      (lines) => assertRejects(() => lines.map(failing).toArray(), Error, "mine"),
    ]
  ) {
    let isCancelled = false;
    const live = new ReadableStream({
      start: (controller) => controller.enqueue("a\n"),
      cancel: () => isCancelled = true,
    });
    await use(readLines(live));
    assert(isCancelled);
  }
});

Deno.test("a signal ends a read that is waiting, and the lines that are held", async () => {
  async function* stalling() {
    yield "a\n";
    await new Promise(() => {});
  }
  for (
    const source of [
      ReadableStream.from(["a\nb\n"]),
      new ReadableStream({ start: (it) => it.enqueue("a\n") }),
      stalling(),
    ]
  ) {
    const stop = new AbortController();
    const lines = readLines(source, { signal: stop.signal });
    await lines.next();
    queueMicrotask(() => stop.abort(new Error("enough")));
    await null;
    await assertRejects(() => lines.next(), Error, "enough");
  }
  assertThrows(() => readLinesSync({ text: "a" }, { signal: AbortSignal.abort() }).toArray(), DOMException);
});

Deno.test("after a signal, a program that waited for stdin or a FIFO ends", async () => {
  using box = new Sandbox({
    "wait.ts": `import { readLines } from ${JSON.stringify(projectPath("mod.ts"))};
      const stop = new AbortController();
      const source = { deno: Deno.stdin, path: "fifo" }[Deno.args[0]] ?? process.stdin;
      const lines = readLines(source, { signal: stop.signal });
      await lines.map(() => setTimeout(() => stop.abort(), 50)).toArray().catch((error) => console.log(error.name));`,
  });
  for (const source of ["deno", "node", "path"]) {
    const { stdout, code } = await box.shell(
      `rm -f fifo; mkfifo fifo; exec 3<> fifo; echo a >&3; exec ${Deno.execPath()} run -R wait.ts ${source} <&3`,
    );
    assertEquals([stdout, code], ["AbortError\n", 0], source);
  }
});

Deno.test("follow gives whole lines through growth, rotation and truncation", async () => {
  using box = new Sandbox({ log: "old\none\ntw" });
  const append = (name, data) => box.write(name, data, { append: true });
  const stop = new AbortController();
  const lines = readLines(box.path("log"), { follow: true, start: 4, signal: stop.signal });
  const seen = [];
  const reading = assertRejects(
    () => lines.map((line) => seen.push([line, lines.position])).toArray(),
    DOMException,
  );
  const sees = (count) => until(() => seen.length >= count);
  await sees(1);
  append("log", "o\nthr");
  await sees(2);
  Deno.renameSync(box.path("log"), box.path("log.1"));
  append("log", utf16("\ufeffnew\r\nhalf"));
  await sees(3);
  append("log.1", "ee\n");
  await sees(4);
  box.write("log", "cut, and longer than it was before\n");
  await sees(5);
  stop.abort();
  await reading;
  assertEquals(seen, [["one", 8], ["two", 12], ["new", 12], ["three", 18], [
    "cut, and longer than it was before",
    35,
  ]]);
});

Deno.test("follow starts at the last lines or far into a file, and takes only a regular file", async () => {
  const text = prose(9000);
  using box = new Sandbox({ log: text, empty: "" });
  for (
    const [name, options] of [["log", { start: utf8(text).length }], ["log", { last: 0 }], ["empty", {
      last: 3,
    }]]
  ) {
    await using lines = readLines(box.path(name), { ...options, follow: true });
    const first = lines.next();
    await until(() => lines.position === box.bytes(name).length);
    await new Promise((resolve) => setTimeout(resolve, 50));
    box.write(name, "more\n", { append: true });
    assertEquals((await first).value, "more");
  }
  await assertRejects(() => readLines({ text: "a" }, { follow: true }).next(), RangeError, "regular file");
  assertThrows(() => readLinesSync(box.path("log"), { follow: true }), RangeError, "readLines");
});

Deno.test("AtomicFile's writable commits on close, and discards on abort", async () => {
  using box = new Sandbox({ file: "old" });
  async function* failing() {
    yield "half";
    throw new Error("the source broke");
  }
  for (const [chunks, cause] of [[failing(), "broke"], [[7], "chunks"]]) {
    await assertRejects(
      () => ReadableStream.from(chunks).pipeTo(new AtomicFile(box.path("file")).writable),
      Error,
      cause,
    );
    assertEquals([box.list(), box.text("file")], [["file"], "old"]);
  }
  await ReadableStream.from([utf8("a"), "\ud83d", "\ude00"]).pipeTo(
    new AtomicFile(box.path("file")).writable,
  );
  assertEquals([box.list(), box.text("file")], [["file"], "a😀"]);
});

Deno.test("follow waits for the rest of a last line, and not for a larger sample of an encoding", async () => {
  using box = new Sandbox({ log: "one\ntw", russian: encodedAs("windows-1251", "Привет, мир\n") });
  await using lines = readLines(box.path("log"), { follow: true, last: 0 });
  const first = lines.next();
  await until(() => lines.position === 4);
  box.write("log", "o\n", { append: true });
  assertEquals((await first).value, "two");
  const options = { follow: true, detectEncoding: () => "windows-1251", signal: AbortSignal.timeout(10_000) };
  assertEquals(await readLines(box.path("russian"), options).take(1).toArray(), ["Привет, мир"]);
});

Deno.test("a signal between two lines closes the source, and strings do not follow other bytes", async () => {
  const stop = new AbortController();
  let isCancelled = false;
  const live = new ReadableStream({ start: (it) => it.enqueue("a\nb\n"), cancel: () => isCancelled = true });
  const lines = readLines(live, { signal: stop.signal });
  await lines.next();
  stop.abort();
  await until(() => isCancelled);
  await assertRejects(() => lines.next(), DOMException);
  await assertRejects(() => through([utf16("\ufeffa\n"), "b\n"], new LineStream()), TypeError, "utf-16le");
  const declared = new Response(latin1("é"), { headers: { "content-type": "text/plain; charset=latin1" } });
  assertEquals(await readLines(declared, { fatal: true }).toArray(), ["é"]);
});

Deno.test("follow fails where what has taken the name cannot be read", async () => {
  using box = new Sandbox({ log: "1\n" });
  await using lines = readLines(box.path("log"), { follow: true });
  assertEquals((await lines.next()).value, "1");
  Deno.removeSync(box.path("log"));
  Deno.mkdirSync(box.path("log"));
  await assertRejects(() => lines.next(), Error, "log: is no longer a regular file");
});
