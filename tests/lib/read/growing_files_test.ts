import { assert, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { CheckpointError, LineStream, readLines, readLinesSync } from "../../../mod.ts";
import { projectPath } from "../../../tools/tasks/project.ts";
import { forAll, inChunks, SAVED_AS, seededRandom, stringOf, utf8 } from "../../support/data.ts";
import { Sandbox } from "../../support/sandbox.ts";

const APPEND = { append: true };

function checkpointAfter(path, count) {
  using lines = readLinesSync(path, { completeOnly: true });
  for (let index = 0; index < count; index++) lines.next();
  return lines.checkpoint;
}

Deno.test("property: a file that is cut at any bytes and resumed gives each line once, with its number", async () => {
  using box = new Sandbox();
  const ways = Object.keys(SAVED_AS).filter((name) => !/CR(?!LF)/.test(name));
  const line = stringOf(["a", "é", " ", "{", "\r."], 12).map((text) => `line ${text}`);
  await forAll(
    [fc.array(line, { minLength: 1 }), fc.constantFrom(...ways), fc.array(fc.nat())],
    (lines, way, cuts) => {
      const bytes = SAVED_AS[way](lines.map((text) => `${text}\n`).join(""));
      const read = [];
      let [start, written] = [undefined, 0];
      box.write("log", "");
      for (const end of [...cuts.map((cut) => cut % bytes.length).sort((a, b) => a - b), bytes.length]) {
        box.write("log", bytes.subarray(written, written = end), APPEND);
        const now = readLinesSync(box.path("log"), { start, completeOnly: true });
        for (const text of now) read.push([now.lineNumber, text]);
        start = now.checkpoint;
      }
      assertEquals(read, lines.map((text, index) => [index + 1, text]));
    },
  );
});

Deno.test("property: completeOnly takes nothing from a text that is complete", async () => {
  const texts = stringOf(["a", "é", "日", "\n", "\r\n", "\r", "\ufeff"], 6);
  await forAll([texts, fc.constantFrom("\n", "\0", ";"), fc.boolean()], (text, end, isNamed) => {
    // A lone NUL may be the start of a BOM.
    fc.pre(text + end !== "\0");
    const bytes = utf8(text + end);
    const options = { delimiter: end === "\n" ? undefined : end, encoding: isNamed ? "utf-8" : undefined };
    const read = (completeOnly) => readLinesSync(bytes, { ...options, completeOnly }).toArray();
    assertEquals(read(true), read(false));
  }, 2000);
});

Deno.test("completeOnly holds in a stream, with `last`, and for a cut character", async () => {
  using box = new Sandbox({ log: utf8("a\nb\né").subarray(0, -1) });
  const options = { completeOnly: true, fatal: true, detectEncoding: () => assert(false) };
  const lines = readLinesSync(box.path("log"), options);
  assertEquals([lines.toArray(), lines.position, lines.encoding], [["a", "b"], 4, "utf-8"]);
  for (const source of [box.path("log"), box.bytes("log")]) {
    assertEquals(readLinesSync(source, { ...options, last: 1 }).toArray(), ["b"]);
  }
  const piped = new Blob([box.bytes("log")]).stream().pipeThrough(new LineStream(options));
  assertEquals(await Array.fromAsync(piped), ["a", "b"]);
  assertEquals(readLinesSync(inChunks("a\rb\rc", [2]), { ...options, delimiter: "\r" }).toArray(), [
    "a",
    "b",
  ]);
  assertEquals(readLinesSync(inChunks("\na", [1]), options).toArray(), [""]);
  assertEquals(readLinesSync({ text: "a\0b\n" }, { ...options, delimiter: "\0" }).toArray(), ["a"]);
});

Deno.test("a checkpoint refuses any other file, and says from where on lines are missed", () => {
  using box = new Sandbox({ log: "ok\nok\nok\n" });
  const [log, start] = [box.path("log"), checkpointAfter(box.path("log"), 2)];
  const refusal = (path) => assertThrows(() => readLinesSync(path, { start }).next(), CheckpointError);
  Deno.renameSync(log, `${log}.1`);
  box.write("log", "ok\nok\nok\nok\n");
  const { line, offset, message } = refusal(log);
  assertEquals([line, offset], [2, 6]);
  assertMatch(message, /rotated.* after line 2 \(byte 6\) are unread.*`start: 6`/);
  assertEquals(readLinesSync(`${log}.1`, { start }).toArray(), ["ok"]);
  for (const text of ["ok\n", "no\nno\nno\n"]) {
    box.write("log.1", text);
    assertMatch(refusal(`${log}.1`).message, /truncated or rewritten/);
  }
  assertThrows(() => readLinesSync({ text: "a" }, { start }).next(), RangeError, "regular file");
  assertThrows(() => readLinesSync(log, { start: "6" }), RangeError, "is a checkpoint or a whole number");
  assertThrows(() => readLinesSync(log, { start: '{"version":2}' }), RangeError, "not version 2");
});

Deno.test("a truncation under a reader that is behind is an error, and splices no line", async () => {
  const linesOf = (word) => Array.from({ length: 20_000 }, (_, index) => `${word} ${index}....\n`).join("");
  for (const options of [{ completeOnly: true }, {}, { follow: true }]) {
    using box = new Sandbox({ log: linesOf("old") });
    const lines = readLines(box.path("log"), options);
    let [count, checkpoint] = [0];
    const error = await assertRejects(
      async () => {
        for await (const line of lines) {
          assertEquals(line, `old ${count++}....`);
          if (!options.completeOnly) checkpoint = lines.checkpoint;
          if (count === 1) box.write("log", linesOf("newer"));
        }
      },
      CheckpointError,
      "truncated",
    );
    const offset = linesOf("old").indexOf(`old ${count}.`);
    assertEquals([error.line, error.offset, JSON.parse(checkpoint ?? lines.checkpoint).offset], [
      count,
      offset,
      offset,
    ]);
  }
});

Deno.test("a checkpoint of version 1 opens", () => {
  const path = projectPath("fixtures/text.txt");
  const { ino: inode, birthtime } = Deno.statSync(path);
  const saved = JSON.parse(Deno.readTextFileSync(projectPath("fixtures/formats/checkpoint-1.json")));
  const lines = readLinesSync(path, {
    start: JSON.stringify({ ...saved, inode, created: birthtime?.getTime() ?? null }),
  });
  assertEquals([lines.toArray(), lines.lineNumber], [["50 The end."], 50]);
});

Deno.test("property: a follower that is killed while the log rotates gets each line once, or an error", async () => {
  using box = new Sandbox();
  const outcomes = new Set();
  await Promise.all(Array.from({ length: 40 }, async (_, round) => {
    const random = seededRandom(Number(Deno.env.get("SEED") ?? 1) * 1000 + round + 1);
    const [name, log] = [`log${round}`, box.path(`log${round}`)];
    let [written, taken, half] = [0, 0, ""];
    /** How many lines were written before the present file. */
    let before = 0;
    const append = (count, leavesHalf) => {
      let text = half;
      for (; count > 0; count--) text += `${++written} ${"x".repeat(random(3000))}\n`;
      half = leavesHalf ? text.slice(-1 - random(2)) : "";
      box.write(name, text.slice(0, text.length - half.length), APPEND);
    };
    append(1);
    let [lines, start] = [];
    for (let step = 0; step < 14; step++) {
      lines ??= readLines(log, { follow: true, start });
      append(2 + random(3), random(2));
      const next = await lines.next().catch((error) => error);
      if (next instanceof CheckpointError) {
        // The file that it names is the rotated one.
        const rest = readLinesSync(`${log}.1`, { start }).map(parseFloat).toArray();
        assertEquals(rest, Array.from({ length: before - taken }, (_, index) => taken + index + 1));
        [lines, start, taken] = [undefined, undefined, before];
        outcomes.add("error");
        continue;
      }
      assertEquals(parseFloat(next.value), ++taken, next.stack);
      for (let more = random(written - taken); more > 0; more--) {
        assertEquals(parseFloat((await lines.next()).value), ++taken);
      }
      start = lines.checkpoint;
      if (taken > before && before > 0) outcomes.add("went on");
      if (taken > before && random(3) === 0) {
        append(0);
        Deno.renameSync(log, `${log}.1`);
        before = written;
      }
      if (random(3) === 0) lines = void await lines.return();
    }
    await lines?.return();
  }));
  assertEquals([...outcomes].sort(), ["error", "went on"]);
});

Deno.test("a late line of a rotated log leaves the checkpoint in the new one", async () => {
  using box = new Sandbox({ log: "old\n" });
  const log = box.path("log");
  await using lines = readLines(log, { follow: true });
  await lines.next();
  Deno.renameSync(log, `${log}.1`);
  box.write("log", "new\n");
  await lines.next();
  box.write("log.1", "late\n", APPEND);
  assertEquals([(await lines.next()).value, lines.lineNumber], ["late", 2]);
  box.write("log", "newer\n", APPEND);
  assertEquals(readLinesSync(log, { start: lines.checkpoint }).toArray(), ["newer"]);
});

Deno.test("follow waits for a log that is not there yet, until it is closed or aborted", async () => {
  using box = new Sandbox();
  const options = { follow: true, waitForFile: true, last: 1 };
  const [log, absent] = [box.path("logs/app"), box.path("absent")];
  await assertRejects(() => readLines(log, { follow: true }).next(), Deno.errors.NotFound);
  assertThrows(() => readLines(log, { waitForFile: true }), TypeError, "needs `follow`");
  const coming = readLines(log, options).take(2).toArray();
  const closed = readLines(absent, options);
  const waiting = closed.next();
  const signal = AbortSignal.timeout(300);
  await assertRejects(() => readLines(absent, { ...options, signal }).next(), DOMException);
  await closed.return();
  box.write("logs/app", "a\nb\n");
  assertEquals([await coming, (await waiting).done], [["a", "b"], true]);
});
