// The library takes an input or throws. No types are checked at run time, so it is given what people pass by mistake.
import { assert, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import fs from "node:fs";
import { Readable } from "node:stream";
import { copy } from "../../lib/copy/mod.ts";
import { search } from "../../lib/search/mod.ts";
import * as library from "../../mod.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { forAll, fromUtf8, numberedLines, utf8 } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

const { AsyncByteReader, AtomicFile, BufferedWriter, ByteReader, readLines, readLinesSync, tokenize } =
  library;
const REFUSED = Symbol("refused");

async function attempt(action) {
  try {
    return await action();
  } catch {
    return REFUSED;
  }
}

/** Asserts that `action` gives `expected` or throws, and gives whether it took the input. */
async function takesOrThrows(title, action, expected) {
  const result = await attempt(action);
  if (result !== REFUSED) assertEquals(result, expected, title);
  return result !== REFUSED;
}

Deno.test("each export is under the law", () => {
  const covered =
    "AsyncByteReader AtomicFile BufferedWriter ByteReader LineStream readLines readLinesSync tokenize";
  assertEquals(Object.keys(library).filter((name) => !name.endsWith("Error")), covered.split(" "));
});

/** The things that can hold a text, which is in the file at `path` too. */
function holdersOf(text, path) {
  const bytes = utf8(text);
  const halves = (whole) => [whole.slice(0, whole.length >> 1), whole.slice(whole.length >> 1)];
  async function* later(chunks) {
    for (const chunk of chunks) yield await chunk;
  }
  return {
    "Node's file stream": () => fs.createReadStream(path),
    "Node's stream of buffers": () => Readable.from(halves(Buffer.from(bytes))),
    "Node's stream of strings": () => fs.createReadStream(path, "utf8"),
    "Node's file handle": () => fs.promises.open(path),
    "a reader that ends with 0": (at = 0) => ({
      readSync: (to) => -at + (at += Buffer.from(bytes).copy(to, 0, at)),
    }),
    "a reader that gives chunks": (left = [bytes]) => ({ read: () => Promise.resolve(left.pop() ?? null) }),
    "a reader that gives nothing": () => ({ readSync() {}, read() {} }),
    "a stream's reader": () => new Blob([text]).stream().getReader(),
    "a stream of strings": () => ReadableStream.from(halves(text)),
    "a stream of ArrayBuffers": () => ReadableStream.from([bytes.buffer]),
    "a stream of 16-bit arrays": () =>
      ReadableStream.from([Uint16Array.from(text, (it) => it.charCodeAt(0))]),
    "an async generator": () => later(halves(bytes)),
    "an array of chunks": () => halves(bytes),
    "a Response": () => new Response(text),
    "a Blob": () => new Blob([text]),
    "an ArrayBuffer": () => bytes.buffer,
    "a DataView": () => new DataView(bytes.buffer),
    "a Buffer": () => Buffer.from(text),
    "{ text } of bytes": () => ({ text: bytes }),
    "a descriptor": () => 0,
    "nothing": () => undefined,
  };
}

async function linesBy(reader) {
  const lines = [];
  for (let line; (line = await reader.readLine()) !== null;) lines.push(line);
  return lines;
}

Deno.test(
  "a reader gives all lines of whatever holds them, or throws",
  { sanitizeResources: false },
  async () => {
    const readers = {
      readLines: (source) => Array.fromAsync(readLines(source)),
      LineStream: (source) =>
        Array.fromAsync(ReadableStream.from(source).pipeThrough(new library.LineStream())),
      search: (source) => search(source, "").map(({ text }) => text).toArray(),
      readLinesSync: (source) => readLinesSync(source).toArray(),
      ByteReader: (source) => linesBy(new ByteReader(source)),
      AsyncByteReader: (source) => linesBy(new AsyncByteReader(source)),
    };
    for (const text of ["é\n", `€${numberedLines(20_000)}`]) {
      using box = new Sandbox({ file: text });
      for (const [holder, make] of Object.entries(holdersOf(text, box.path("file")))) {
        for (const [name, read] of Object.entries(readers)) {
          const source = await make();
          const isTaken = await takesOrThrows(
            `${name}: ${holder}`,
            () => read(source),
            text.split("\n").slice(0, -1),
          );
          if (name === "readLines" && /file stream|of buffers|generator/.test(holder)) {
            assert(
              isTaken,
              holder,
            );
          }
          await source?.close?.();
        }
      }
    }
  },
);

Deno.test("readLines reads Node's stdin", async () => {
  using box = new Sandbox();
  const script = `import { readLines } from ${JSON.stringify(projectPath("mod.ts"))};
    console.log((await Array.fromAsync(readLines(process.stdin))).join());`;
  assertEquals((await box.exec([Deno.execPath(), "eval", script], "a\r\nb\n")).stdout, "a,b\n");
});

const NO_NUMBERS = [NaN, -1, "ten", {}];

Deno.test("an option of the wrong kind throws, and is not taken for another value", async () => {
  using box = new Sandbox({ file: "a b\n" });
  const read = (options) => readLinesSync(box.path("file"), options).toArray();
  const copyWith = (options) => copy(box.path("file"), box.path(crypto.randomUUID()), options);
  const wrong = [
    [read, { maxLineBytes: NO_NUMBERS, last: [...NO_NUMBERS, 1.5], delimiter: ["", "ab", "é", 10] }],
    [read, {
      encoding: ["", "nonsense", 8],
      start: NO_NUMBERS,
      signal: [new AbortController()],
      keepEnds: ["crlf"],
      loneCr: ["always", true],
    }],
    [(options) => new ByteReader({ text: "a" }, options), {
      maxLineBytes: NO_NUMBERS,
      encoding: ["nonsense"],
    }],
    [(options) => new BufferedWriter(Deno.stdout, options), { bufferSize: [...NO_NUMBERS, 0] }],
    [(options) => new AtomicFile(box.path("new"), options), { mode: [...NO_NUMBERS, "644"] }],
    [(options) => tokenize("a b", options), { delimiters: [/ /, 32] }],
    [copyWith, { bufferSize: [...NO_NUMBERS, 0], concurrency: [...NO_NUMBERS, 0], strategy: ["nonsense"] }],
    [copyWith, { existing: ["keep", true], preserve: ["mode", true], dereference: [true, "all"] }],
    [copyWith, { overwrite: ["false"], dryRun: ["false"], verify: ["no"] }],
    [read, { raw: ["false"], bytes: ["false"] }],
    [copyWith, { reflink: [false, "no"], sparse: [false, "no"] }],
  ];
  const taken = [];
  for (const [action, values] of wrong) {
    for (const [key, value] of Object.entries(values).flatMap(([key, all]) => all.map((it) => [key, it]))) {
      if (await attempt(() => action({ [key]: value })) !== REFUSED) {
        taken.push(`${key}: ${Deno.inspect(value)}`);
      }
    }
  }
  for (const [action] of wrong) {
    if (await attempt(() => action("latin1")) !== REFUSED) {
      taken.push(`a string for the options of ${action}`);
    }
  }
  for (const text of [12, utf8("a b"), ["a b"], undefined]) {
    if (await attempt(() => tokenize(text)) !== REFUSED) taken.push(`tokenize(${Deno.inspect(text)})`);
  }
  for (const delimiter of [256, -1, "", 1.5]) {
    const until = () => new ByteReader({ text: "a" }).readUntil(delimiter);
    if (await attempt(until) !== REFUSED) taken.push(`readUntil(${Deno.inspect(delimiter)})`);
  }
  assertEquals(taken, []);
});

Deno.test("a filter that answers later does not pass for a yes", async () => {
  using box = new Sandbox({ "s/secret": "" });
  await attempt(() => copy(box.path("s"), box.path("t"), { filter: () => Promise.resolve(false) }));
  assertThrows(() => box.text("t/secret"), Deno.errors.NotFound);
});

/** A call on a writer, and the text that it stands for. */
const writes = fc.tuple(fc.constantFrom("", "é", "abc", "x".repeat(70_000)), fc.nat(9)).map(([text, way]) => {
  const bytes = utf8(text);
  return [
    [(writer) => writer.write(text), text],
    [(writer) => writer.write(bytes), text],
    [(writer) => writer.write(bytes.buffer), text],
    [(writer) => writer.write([...bytes]), text],
    [(writer) => writer.write(bytes, 0, bytes.length + 5), text],
    [(writer) => writer.write(bytes, bytes.length + 1), ""],
    [(writer) => writer.write(42), "42"],
    [(writer) => writer.write("abc", 1), "bc"],
    [(writer) => writer.writeByte("a"), "a"],
    [(writer) => writer.writeByte(0x20ac), "€"],
  ][way];
});

Deno.test("what a writer took is in its file, whatever is called when", async () => {
  using box = new Sandbox();
  const steps = fc.array(fc.oneof(writes, writes, fc.constantFrom("flush", "sync", "commit", "discard")), {
    maxLength: 8,
  });
  await forAll([steps], async (steps) => {
    box.write("file", "old");
    using file = new AtomicFile(box.path("file"));
    let [taken, stored, isOver] = ["", "old", false];
    for (const step of [...steps, "commit"]) {
      const [call, text] = typeof step === "string" ? [(it) => it[step]()] : step;
      if (await attempt(() => call(file)) === REFUSED) continue;
      assert(!isOver || step === "discard" || step === "flush", "it took more after its end");
      taken += text ?? "";
      if (step === "commit") stored = taken;
      isOver ||= step === "commit" || step === "discard";
    }
    assertEquals([box.text("file") === stored, box.list()], [true, ["file"]]);
  });
});

Deno.test("a write after a writer's scope still arrives", () => {
  let written = "";
  const writer = new BufferedWriter({ writeSync: (bytes) => (written += fromUtf8(bytes), bytes.length) });
  writer.write("a");
  writer[Symbol.dispose]();
  writer.write("b");
  writer.writeByte(0x63);
  assertEquals(written, "abc");
});

Deno.test("a file that lost a write cannot be committed", async () => {
  using box = new Sandbox({ "out/file": "old" });
  const script = `import { AtomicFile } from ${JSON.stringify(projectPath("mod.ts"))};
    using file = new AtomicFile("out/file");
    try { file.write(new Uint8Array(2e6)); } catch { console.log("caught"); }
    file.commit();`;
  const limited = ["bash", "-c", 'trap "" XFSZ; ulimit -f 1024; DENO_DIR=cache exec "$@"', "bash"];
  const { stdout, stderr } = await box.exec([...limited, Deno.execPath(), "eval", script]);
  assertEquals([stdout, box.text("out/file"), box.list("out")], ["caught\n", "old", ["file"]], stderr);
});

Deno.test("a target that misreports its writes gets each byte once, or an error", async () => {
  for (
    const answer of [
      () => undefined,
      () => true,
      (bytes) => bytes.length + 1,
      () => -1,
      () => Promise.resolve(1),
    ]
  ) {
    await takesOrThrows(`${answer}`, () => {
      let written = "";
      const writeSync = (bytes) => {
        assert(written.length < 99);
        written += fromUtf8(bytes);
        return answer(bytes);
      };
      const writer = new BufferedWriter({ writeSync });
      for (const text of ["abc", "def"]) {
        writer.write(text);
        writer.flush();
      }
      return written;
    }, "abcdef");
  }
});
