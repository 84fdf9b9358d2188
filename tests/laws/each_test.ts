// Any -j gives each child's bytes unchanged, and its lines whole.
import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { KIB, MIB } from "../../lib/base/bytes.ts";
import { forAll, randomBytes } from "../support/data.ts";
import { install } from "../support/installed.ts";
import { Sandbox } from "../support/sandbox.ts";

const commands = [await install({ tools: ["each"] }), await install({ tools: ["each"], sandbox: true })];
const each = fc.constantFrom(...commands.map((commandOf) => commandOf("each")));
const jobs = fc.constantFrom("-j1", "-j2", "-j2", "-j3", "-j8");

/** Around an atomic write to a pipe, the part of a line that is held back, and the largest pipe. */
const length = fc.constantFrom(1, 9, 80, 4 * KIB + 1, 64 * KIB - 1, 64 * KIB + 1, 70_000, 300_000, MIB + 1);
const children = (child) => fc.array(child, { minLength: 2, maxLength: 5 });
const forAllRuns = (shape, check, runs) => forAll([fc.noShrink(fc.noBias(fc.record(shape)))], check, runs);
const asText = (bytes) => Buffer.from(bytes).toString("latin1");

/** A child that prints a file in three goes, so that the others come between them. */
const WRITER = `third=$(( $(wc -c < "$1") / 3 + 1 ))
for go in 0 1 2; do dd if="$1" bs=$third skip=$go count=1 status=none >&"$(cat "$1.stream")"; sleep 0.01; done`;

/** Runs a child for each output, named by its index. `streams` says which of them write to stderr. */
async function printAll(command, outputs, { streams = [], redirection = "" } = {}) {
  using box = new Sandbox({ writer: WRITER, names: outputs.map((_, index) => `${index}\n`).join("") });
  for (const [index, output] of outputs.entries()) {
    box.write(`${index}`, output);
    box.write(`${index}.stream`, `${streams[index] ?? 1}`);
  }
  const script = `"$@" -a names bash writer ${redirection}`;
  const { code, bytes, stderr } = await box.exec(["bash", "-o", "pipefail", "-c", script, "-", ...command]);
  assertEquals({ code, stderr }, { code: 0, stderr: "" });
  return asText(bytes);
}

/** Fails unless the output is all of these, each in one piece. */
function assertSeriesOf(output, wholes) {
  const left = wholes.toSorted((a, b) => b.length - a.length);
  for (let at = 0; at < output.length;) {
    const index = left.findIndex((whole) => output.startsWith(whole, at));
    assert(index >= 0, `what starts at byte ${at} of ${output.length} is no child's whole output`);
    at += left.splice(index, 1)[0].length;
  }
  assertEquals(left.map((whole) => whole.length), [], "outputs that are missing");
}

const letterOf = (child) => String.fromCharCode(0x61 + child);
/** Short enough to read in a failure. */
const abridged = (line) => line.replace(/a+|b+|c+|d+|e+/g, (run) => `${run[0]}*${run.length}`);

Deno.test("lines stay whole and in their child's order, also where stderr joins stdout", () =>
  forAllRuns({
    each,
    jobs,
    tag: fc.boolean(),
    lengths: children(fc.array(length, { minLength: 1, maxLength: 4 })),
    streams: fc.array(fc.constantFrom(1, 1, 2), { minLength: 5, maxLength: 5 }),
    redirection: fc.constantFrom("2>&1 | cat", "> out 2>&1 && cat out"),
  }, async ({ each, jobs, tag, lengths, ...options }) => {
    const lines = lengths.map((own, child) => own.map((length) => letterOf(child).repeat(length)));
    const outputs = lines.map((own) => own.map((line) => `${line}\n`).join(""));
    const printed = await printAll([each, jobs, ...tag ? ["--tag"] : []], outputs, options);
    const childOf = (line) => /[a-e]/.exec(line)?.[0];
    const expected = lines.flatMap((own, child) => own.map((line) => tag ? `${child}\t${line}` : line));
    assertEquals(
      Object.groupBy(printed.split("\n").map(abridged), childOf),
      Object.groupBy([...expected, ""].map(abridged), childOf),
    );
  }, 24));

Deno.test("an unterminated line gains nothing", () =>
  forAllRuns({ each, jobs, lengths: children(length) }, async ({ each, jobs, lengths }) => {
    const outputs = lengths.map((length, child) => letterOf(child).repeat(length));
    assertSeriesOf(await printAll([each, jobs], outputs), outputs);
  }, 8));

Deno.test("binary output comes in one piece, between the lines of text", () =>
  forAllRuns(
    { each, jobs, kinds: children(fc.tuple(length, fc.constantFrom("\x1f\x8b", "\0", "\xff", "line"))) },
    async ({ each, jobs, kinds }) => {
      const outputs = kinds.map(([length, start], child) =>
        start === "line"
          ? `${letterOf(child).repeat(length)}\n`
          : `${start}${child}\n${asText(randomBytes(length, child))}`
      );
      assertSeriesOf(await printAll([each, jobs], outputs.map((it) => Buffer.from(it, "latin1"))), outputs);
    },
    16,
  ));

Deno.test("with --group any output comes in one piece, even binary data below lines of text", () =>
  forAllRuns({ each, jobs, lengths: children(length) }, async ({ each, jobs, lengths }) => {
    const outputs = lengths.map((length, child) => `P${child}\n`.repeat(length) + "\0\n".repeat(9));
    assertSeriesOf(await printAll([each, jobs, "--group"], outputs), outputs);
  }, 6));

Deno.test("output that has to wait is whole, and held in bounded memory", async () => {
  // The first child keeps the output until the second is done, or has plainly been paused.
  using box = new Sandbox({
    commands:
      `printf '\\0'; touch begun; timeout 4 sh -c 'until [ -e done ]; do sleep 0.1; done'; echo; grep VmHWM /proc/$PPID/status > peak
      until [ -e begun ]; do sleep 0.01; done; sleep 0.1; head -c 300M /dev/zero; touch done`,
  });
  const script =
    `"$0" --shell -j2 commands > out && { printf '\\0\\n'; head -c 300M /dev/zero; } | cmp - out`;
  const { code, stdout, stderr } = await box.exec(["bash", "-c", script, commands[0]("each")]);
  assertEquals([code, stdout, stderr], [0, "", ""]);
  assert(Number(/\d+/.exec(box.text("peak"))) * KIB < 220 * MIB, box.text("peak"));
});
