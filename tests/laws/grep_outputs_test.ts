// -q, -l, -L and -c agree with the plain search, by whichever way a file comes.
import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { gzipSync } from "node:zlib";
import { concatBytes, KIB, MIB } from "../../lib/base/bytes.ts";
import { forAll, latin1, SAVED_AS, utf8 } from "../support/data.ts";
import { install } from "../support/installed.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
import { Sandbox } from "../support/sandbox.ts";
import {
  FILE_CHOOSING_OPTIONS,
  grepWith,
  optionsBut,
  parsed,
  PATTERN_OPTIONS,
  runIn,
  runs,
} from "./grep_runs.ts";

const BINARY_HEAD = 96 * KIB;
/** The head that tells the format, the binary head, a read and the sieve, a piece, a range, and two pieces. */
const THRESHOLDS = [64 * KIB, BINARY_HEAD, 512 * KIB, 544 * KIB, MIB, 1088 * KIB];
/** Beyond this a file leaves its batch, and -j divides it. */
const SMALL_FILE = 4 * MIB;

const EXEMPT = [
  ...PATTERN_OPTIONS,
  ...FILE_CHOOSING_OPTIONS,
  // The outputs that are compared.
  ...["count", "countMatches", "total", "filesWithMatches", "filesWithoutMatch", "quiet", "json"],
  // It prints nothing for a line whose match is empty, or under -v.
  "onlyMatching",
];
const options = optionsBut(EXEMPT, {
  favoured: ["invertMatch", "maxCount", "skipBinary", "text", "nullData"],
});

// In Shift JIS, the second bytes of ア and 表 are `A` and `\`.
const patterns = fc.constantFrom(
  ["^ERROR"],
  ["ERROR"],
  ["-F", "-e", "A", "-e", "\\"],
  ["-E", "[0-9]+$"],
  ["-E", "^(.)\\1"],
  ["^$"],
  ["^.\\{3\\}$"],
  ["-e", "café", "-e", "города", "-e", "天気"],
);

const LINES = ["ERROR 42\n", "an ERROR\n", "\n", "abc\n", "ERROR", "x\0ERROR 7\0\0", "ab\0\n", "42\r\n"];

/** Lines that match little, up to a few bytes from a threshold. */
const leadNear = (thresholds) =>
  fc.tuple(
    fc.constantFrom(...thresholds),
    fc.integer({ min: -12, max: 12 }),
    fc.constantFrom(300, 300, 2 * MIB),
  )
    .map(([threshold, shift, width]) => ({ size: Math.max(0, threshold + shift), width }));

function leadText({ size, width }) {
  const line = `${"".padEnd(Math.min(width, size), "no such thing ")}\n`;
  return size === 0 ? "" : `first\n${line.repeat(Math.ceil(size / line.length))}`.slice(0, size - 1) + "\n";
}

const ending = fc.array(fc.constantFrom(...LINES), { maxLength: 5 }).map((lines) => lines.join(""));

/** A file's text, and its bytes. The first line tells that it is not UTF-16, and ends in LF. */
function unicodeFile({ lead, end, savedAs }) {
  const text = `first café\n${leadText(lead)}${end}`;
  return { text, bytes: SAVED_AS[savedAs](text) };
}

function legacyFile({ lead, legacyLead, end, encoding }) {
  const paragraph = `${PARAGRAPHS[encoding]}\n`;
  const text = `first\n${leadText(lead)}${paragraph.repeat(legacyLead)}${end}`;
  return { text, bytes: encodedAs(encoding, text), isGuessed: true };
}

/** So much is Western that no more is asked, and then comes another script. */
function mixedFile({ lead, end }) {
  const western = latin1("le café est fermé à midi\n".repeat(2000) + leadText(lead));
  return {
    bytes: concatBytes([
      western,
      encodedAs("shift_jis", `ERROR ${PARAGRAPHS.shift_jis} 42\n`.repeat(9) + end),
    ]),
  };
}

function filesNear(thresholds) {
  const lead = leadNear(thresholds);
  return fc.oneof(
    fc.record({
      lead,
      end: ending,
      savedAs: fc.constantFrom("UTF-8", "UTF-8", "UTF-8 with a mark", "Windows-1252"),
    }),
    fc.record({
      lead,
      end: ending,
      legacyLead: fc.constantFrom(9, 1500),
      encoding: fc.constantFrom("shift_jis", "windows-1251"),
    }),
    fc.record({ lead, end: ending, savedAs: fc.constantFrom(...Object.keys(SAVED_AS)) }),
  );
}

const fileOf = (plan) =>
  plan.savedAs ? unicodeFile(plan) : plan.encoding ? legacyFile(plan) : mixedFile(plan);

/** How many selected lines of a file were printed, with -Hn. */
function printedCount(stdout, name) {
  const heads = withoutColor(stdout).matchAll(/(?:^|[\n\0])([^\n\0:]+)[:\0] *\d+:/g);
  return heads.filter(([, named]) => named === name).toArray().length;
}

// deno-lint-ignore no-control-regex
const withoutColor = (text) => text.replace(/\x1b\[[\d;]*[mK]/g, "");

/** Of a binary file, the plain search prints some lines and says that there are more. */
function assertAgrees(count, printed, matchedBinary, what) {
  assert(
    matchedBinary ? count > printed : count === printed,
    `${what}: ${count} counted, ${printed} printed`,
  );
}

Deno.test("a count and the presence of a line agree with the lines that are printed", async () => {
  const readSize = fc.constantFrom(Infinity, 64 * KIB, 4099);
  await forAll(
    [patterns, options, filesNear([0, ...THRESHOLDS]), readSize],
    (pattern, options, plan, readSize) => {
      const { bytes } = fileOf(plan);
      const search = (...flags) => grepWith([...options, ...flags, ...pattern])(bytes, readSize);
      const plain = search("-Hn", "--label=in");
      const { selected } = search("-c");
      assertAgrees(selected, printedCount(plain.stdout, "in"), plain.matchedBinary, "-c");
      assertEquals(search("--count-matches").selected, selected, "--count-matches");
      assertEquals(search("-q").selected > 0, selected > 0, "-q");
    },
    runs(30),
  );
});

const grep = (await install({ tools: ["grep"] }))("grep");
/** With a process for each try, shrinking would take minutes. */
const unshrunk = (arbitraries) => arbitraries.map((it) => fc.noShrink(it));
const lineList = (text) => withoutColor(text).split(/[\n\0]/).filter(Boolean);

const countsIn = (json) => lineList(json).map((line) => JSON.parse(line).count);

function assertPrinted(count, { stdout, stderr }, name) {
  assertAgrees(count, printedCount(stdout, name), stderr.includes(`${name}: binary file matches`), name);
}

/** The count of each file, and what the other outputs must then be. */
function assertOutputsAgree(run, names) {
  const counts = countsIn(run("-c", "--json").stdout);
  const plain = run("-Hn");
  for (const [index, name] of names.entries()) assertPrinted(counts[index], plain, name);
  assertEquals(lineList(run("-l").stdout), names.filter((_, index) => counts[index] > 0), "-l");
  assertEquals(lineList(run("-L").stdout), names.filter((_, index) => counts[index] === 0), "-L");
  const code = counts.some(Boolean) ? 0 : 1;
  assertEquals([plain.code, run("-q").code], [code, code], "exit codes");
  return counts;
}

Deno.test("the command's outputs agree, for a tree, operands, stdin and gzip", async () => {
  const plans = fc.array(filesNear([0, 0, ...THRESHOLDS]), { minLength: 4, maxLength: 4 });
  await forAll(unshrunk([patterns, options, plans]), (pattern, options, plans) => {
    const files = plans.map(fileOf);
    const names = files.map((_, index) => `tree/${index}`);
    using box = new Sandbox(Object.fromEntries(names.map((name, index) => [name, files[index].bytes])));
    const command = (...flags) => [grep, ...options, ...flags, ...pattern];
    const counts = assertOutputsAgree((...flags) => runIn(box, [...command("-r", ...flags), "tree"]), names);

    box.write("packed", gzipSync(files[0].bytes, { level: 1 }));
    const operands = [...names, "-", ...parsed(options).raw ? [] : ["packed"]];
    const { stdout } = runIn(box, [
      "sh",
      "-c",
      '"$@" < tree/0',
      "sh",
      ...command("-c", "--json"),
      ...operands,
    ]);
    assertEquals(countsIn(stdout), operands.map((_, index) => counts[index] ?? counts[0]));
  }, runs(3));
});

Deno.test("a NUL near the head's end does the same to a file, to stdin and to gzip", async () => {
  const plans = fc.record({
    lead: leadNear([64 * KIB, 80 * KIB, BINARY_HEAD]),
    end: fc.constant("\0\n"),
    savedAs: fc.constantFrom("UTF-8", "UTF-16BE"),
  });
  await forAll(unshrunk([plans]), (plan) => {
    const { bytes } = fileOf(plan);
    using box = new Sandbox({ file: bytes, packed: gzipSync(bytes, { level: 0 }) });
    const { stdout } = runIn(box, ["sh", "-c", '"$0" -Ic --json first file - packed < file', grep]);
    const [count, ...others] = countsIn(stdout);
    assertEquals(others, [count, count]);
  }, runs(6));
});

Deno.test("a file that threads share gives what one thread finds", async () => {
  const lead = leadNear([SMALL_FILE + KIB]);
  const plans = fc.tuple(filesNear([SMALL_FILE + KIB]), fc.record({ lead, end: ending }));
  await forAll(unshrunk([patterns, options, plans]), (pattern, options, plans) => {
    using box = new Sandbox({ any: fileOf(plans[0]).bytes, mixed: mixedFile(plans[1]).bytes });
    const run = (...flags) => runIn(box, [grep, ...options, ...flags, ...pattern, "any", "mixed"]);
    const [alone, shared] = [run("-Hn", "-j1"), run("-Hn", "-j3")];
    assert(alone.stdout === shared.stdout, "the lines differ");
    for (const [index, count] of countsIn(run("-c", "--json", "-j3").stdout).entries()) {
      assertPrinted(count, alone, ["any", "mixed"][index]);
    }
  }, runs(2));
});

Deno.test("a file has the counts and the lines that GNU grep finds in its text", async () => {
  const flags = fc.constantFrom([], ["-v"], ["-m2"], ["-I"], ["-Iv"], ["-i"], ["-x"]);
  const plans = fc.array(filesNear([0, ...THRESHOLDS]), { minLength: 6, maxLength: 6 });
  await forAll(unshrunk([patterns, flags, plans]), (pattern, flags, plans) => {
    using box = new Sandbox();
    const cases = plans.map((plan) => ({ ...plan, end: plan.end.replaceAll("\r", "") })).map(fileOf)
      .map(({ text, bytes, isGuessed }, index) => {
        // The manual's rules: where the binary part starts, and that its NULs end lines.
        const nul = (isGuessed ? bytes : utf8(text)).indexOf(0);
        const head = nul < 0
          ? text
          : nul < BINARY_HEAD
          ? ""
          : text.slice(0, text.lastIndexOf("\n", text.indexOf("\0")) + 1);
        box.write(`saved/${index}`, bytes);
        box.write(`head/${index}`, head);
        box.write(`all/${index}`, parsed(flags).skipBinary ? head : text.replaceAll("\0", "\n"));
        // Such a file is not guessed for an ASCII pattern, and the size of the head is in no one encoding.
        const isJudged = isGuessed ? head !== "" : nul < 0 || Math.abs(nul - BINARY_HEAD) > KIB;
        return { index, isJudged };
      }).filter(({ isJudged }) => isJudged);
    const run = (program, folder, output) =>
      runIn(box, [
        program,
        ...flags,
        output,
        ...pattern,
        "/dev/null",
        ...cases.map(({ index }) => `${folder}/${index}`),
      ])
        .stdout.replaceAll(`${folder}/`, "");
    assertEquals(run(grep, "saved", "-c"), run("grep", "all", "-c"));
    const numbers = (stdout) => stdout.match(/^\d+:\d+:/gm)?.join(" ");
    assertEquals(numbers(run(grep, "saved", "-n")), numbers(run("grep", "head", "-n")));
  }, runs(6));
});
