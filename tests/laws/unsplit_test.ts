// unsplit notices a lost part or a stranger, or says that it cannot tell.
import { assert, assertEquals, assertMatch } from "@std/assert";
import * as fc from "fast-check";
import { orderParts } from "../../tools/unsplit.ts";
import { LETTERS, parsePartTemplate, suffixNames, templateNames } from "../../lib/split/part_names.ts";
import { forAll, numberedLines } from "../support/data.ts";
import { install } from "../support/installed.ts";
import { Sandbox } from "../support/sandbox.ts";

const commandOf = await install({ tools: ["split", "unsplit"] });

const DIGITS = { "": LETTERS, "-d": "0123456789", "-x": "0123456789abcdef" };
const stem = fc.constantFrom(
  "x",
  "clip.mp4",
  "v2",
  "part_",
  "a",
  "zz",
  "2024-09",
  "cafe",
  "né 😀",
  "f9",
  "0",
);

const suffixNaming = fc.record({
  stem,
  kind: fc.constantFrom(...Object.keys(DIGITS)),
  length: fc.constantFrom(undefined, undefined, 1, 3, 20),
  from: fc.constantFrom(undefined, undefined, undefined, "1", "7"),
  ending: fc.constantFrom("", "", "", ".txt", ".mp3", "a", "0", "-1", ".json"),
}).map((naming) => naming.kind ? naming : { ...naming, from: undefined });

const templateNaming = fc.record({
  stem,
  template: fc.constantFrom(
    "{name}_part{n}{ext}",
    "{name}{n}{ext}",
    "{n}",
    "{name}.{n:03}",
    "{name}-{n:1}{ext}",
    "{date}_{n}",
    "{n}{date}",
    "{n}/{name}{ext}",
    "{n}/part{n:03}",
    "{n}-{name}-{n}",
  ),
});

/** Around the counts at which a number gains a digit, a letter carries, or GNU's suffixes grow. */
const COUNTS = [2, 3, 5, 9, 10, 11, 12, 16, 17, 26, 27, 28, 90, 91, 92, 101, 240, 241, 650, 651, 653, 992];

/** The names that split gives, from its own code. */
function namesOf({ stem, template, kind, ...suffixes }, count) {
  const names = template
    ? templateNames(parsePartTemplate(template), stem)
    : suffixNames({ prefix: stem, digits: DIGITS[kind], ...suffixes });
  return Array.from({ length: count }, (_, index) => names.nameOf(index, count));
}

function argumentsOf({ stem, template, kind, length, from, ending }) {
  if (template) return ["--name", template, stem];
  const counter = from ? `--${kind === "-d" ? "numeric" : "hex"}-suffixes=${from}` : kind;
  return [counter, length && `-a${length}`, `--additional-suffix=${ending}`, stem, stem].filter(Boolean);
}

/** Names that look just as if parts were lost: they start late, or other digits touch their numbers. */
function looksGapped({ stem, template, kind, length, from, ending }) {
  if (template) {
    return template === "{n}{date}" || (template.startsWith("{name}{n}") && /^[^.]*\d$/.test(stem));
  }
  return !!kind && (from > 1 || /^\d/.test(ending) || (/\d$/.test(stem) && (!!from || length === 1)));
}

/** Suffixes grow only where neither their length nor the first is given. */
function roomIn({ kind, length, from }) {
  return length || from ? DIGITS[kind].length ** (length ?? 2) - Number(from ?? 0) : Infinity;
}

const series = (counts) =>
  fc.record({ naming: fc.oneof(suffixNaming, templateNaming), count: fc.constantFrom(...counts) })
    .filter(({ naming, count }) => count <= roomIn(naming));

/** What else lies beside parts, by the name of one of them. */
const STRANGERS = [
  () => "README",
  () => "foo",
  () => "xylophone",
  () => "SHA256SUMS",
  (part) => `${part}.bak`,
  (part) => `${part}~`,
  (part) => `${part} (1)`,
  (part) => `other_${part.replaceAll("/", "_")}`,
];

Deno.test("by names alone: the order is split's, and a loss or a stranger is noticed", () =>
  forAll(
    [series(COUNTS), fc.nat(), fc.constantFrom(...STRANGERS)],
    ({ naming, count }, place, strangerBy) => {
      const names = namesOf(naming, count);
      const whole = orderParts(names.toSorted().reverse());
      assertEquals(whole.ordered, names);
      if (!looksGapped(naming)) assertEquals(whole.gaps, []);

      const lost = place % count;
      const rest = orderParts(names.toSpliced(lost, 1));
      const isInner = lost > 0 && lost < count - 1;
      const neighbour = lost === 0 ? `${names[1]} is the first` : `${names.at(-2)} is the last`;
      const admitsIt = !isInner && (count === 2 ? !!rest.doubt : rest.doubt?.includes(neighbour));
      assert(rest.gaps.length > 0 || admitsIt, `${names[lost]} is lost: ${rest.doubt}`);

      const stranger = strangerBy(names[lost]);
      const { gaps, doubt } = orderParts([...names, stranger]);
      const admitsThat = looksGapped(naming) && doubt.includes("belong together");
      assert(gaps.length > 0 || admitsThat, `${stranger} is not noticed among ${names.slice(0, 3)}`);
    },
    3000,
  ));

const ACCIDENTS = ["none", "first lost", "inner lost", "last lost", "stranger", "source"];

Deno.test("unsplit p/* gives the source, or fails, or says what it cannot tell", () =>
  forAll([fc.noShrink(fc.noBias(fc.record({
    series: series([3, 5, 12, 28, 92]),
    accident: fc.constantFrom(...ACCIDENTS),
    strangerBy: fc.constantFrom(...STRANGERS),
    manifest: fc.constantFrom(undefined, undefined, undefined, "m.json", "MANIFEST"),
  })))], async ({ series: { naming, count }, accident, strangerBy, manifest }) => {
    const source = numberedLines(count);
    using box = new Sandbox({ [naming.stem]: source });
    const run = (name, ...args) => box.exec([commandOf(name), ...args]);
    const saving = manifest ? [`--manifest=p/${manifest}`] : [];
    assertEquals((await run("split", "-l1", "--out-dir=p", ...saving, ...argumentsOf(naming))).code, 0);
    const names = namesOf(naming, count);
    const lost = { "first lost": 0, "inner lost": count >> 1, "last lost": count - 1 }[accident];
    if (lost !== undefined) Deno.removeSync(box.path(`p/${names[lost]}`));
    if (accident === "stranger") box.write(`p/${strangerBy(names[1])}`, "strange\n");
    if (accident === "source") box.write(`p/${naming.stem}.orig`, source);

    const operands = (await box.exec(["find", "p", "-type", "f"])).stdout.trim().split("\n").sort();
    const [joined, checked] = await Promise.all([
      run("unsplit", "-o", "out", ...operands),
      run("unsplit", "--check", ...operands),
    ]);
    assertEquals(checked.code, joined.code);
    if (joined.code !== 0) {
      assertEquals([joined.code, checked.stdout, box.list().includes("out")], [1, "", false]);
      return assert(accident !== "none" || (!manifest && looksGapped(naming)), joined.stderr);
    }
    if (accident === "none") return assertEquals(box.text("out"), source);
    assert(!manifest && ["first lost", "last lost"].includes(accident), `not noticed: ${checked.stdout}`);
    for (const { stderr } of [joined, checked]) assertMatch(stderr, /cannot tell/);
  }, 40));
