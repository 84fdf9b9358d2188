// split's records are those that Python, awk and csplit find, and its parts lose none of them.
import { assert, assertEquals } from "@std/assert";
import { checkParts, joinParts, readManifest, splitFile } from "../../lib/split/mod.ts";
import { SAVED_AS } from "../support/data.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
import { needs } from "../support/needs.ts";
import { csvText, dice, FORMS, logText, partBytes, python, sourceOf, textOf } from "../support/records.ts";
import { Sandbox } from "../support/sandbox.ts";

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
const lengthFor = (seed) => seed % 20 === 19 ? 40_000 : 60;

/** Gives the header, and each record as its text and its key. */
const RECORDS = `
def judge(text, options):
    lines = re.findall(r"[^\\n]*\\n|[^\\n]+", text)
    if options.get("csv"):
        reader, start, records = csv.reader(lines), 0, []
        for row in reader:
            if row:
                records.append(["".join(lines[start:reader.line_num]), row[1] if len(row) > 1 else None])
                start = reader.line_num
        records[-1][0] += "".join(lines[start:])
        return [records[0][0], records[1:]]
    starts = [at for at, line in enumerate(lines)
        if (at == 0 or re.search(options["recordStart"], line) if "recordStart" in options else at % options.get("recordLines", 1) == 0)]
    texts = ["".join(lines[start:end]) for start, end in zip(starts, starts[1:] + [None])]
    return ["", [[text, (re.findall(r"id=(\\d+)", text) + [None])[0]] for text in texts]]
`;

/** Each has a text, its records, and a function that splits it in one of its forms. */
async function casesOf(box, count, { kinds, csv = csvText }) {
  const cases = seeds(count).map((seed) => {
    const random = dice(seed);
    const records = random.pick(kinds);
    return { seed, random, options: records, text: (records.csv ? csv : logText)(random, lengthFor(seed)) };
  });
  const judged = await python(box, RECORDS, cases.map(({ text, options }) => [text, options]));
  return cases.map(({ seed, random, options, text }) => {
    const form = random.pick(FORMS);
    const bytes = SAVED_AS[form](text);
    const manifest = box.path(`${seed}/manifest`);
    async function split(more) {
      const gzip = random.below(4) === 0;
      const source = sourceOf(box, "in", bytes, random);
      const { parts } = await splitFile(source, {
        decompress: true,
        ...options,
        ...more,
        gzip,
        manifest,
        outDir: box.path(`${seed}`),
      });
      return parts.map(partBytes).map((bytes) => ({ size: bytes.length, text: textOf(bytes, form) }));
    }
    const [header, records] = judged[seed];
    return {
      random,
      options,
      header,
      records,
      bytes,
      manifest,
      split,
      title: `${seed}, ${form}, ${JSON.stringify(options)}`,
    };
  }).filter(({ records }) => records.length > 0);
}

const CSV = { csv: true, delimiter: ",", header: 1 };
const GROUPS = [{ recordLines: 3 }, { recordStart: "^>" }, { recordStart: "café\\s" }];
const textsOf = (records) => records.map(([text]) => text);

/** Without rows that are blank, which a part without a key counts with their neighbour. */
const filledCsv = (random, most) => csvText(random, most).replace(/^(?=[, ]*(\n|$))(?!$(?![^]))/gm, "x");

function inGroups(records, size) {
  return seeds(Math.ceil(records.length / size)).map((index) =>
    records.slice(index * size, (index + 1) * size)
  );
}

/** The records of each part, which fails unless they are all whole and in order. */
function recordsIn(parts, header, records) {
  let next = 0;
  const groups = parts.map(({ text }) => {
    const group = [];
    for (let length = header.length; length < text.length; length += group.at(-1).length) {
      group.push(records[next++]);
    }
    assertEquals(text, header + group.join(""));
    return group;
  });
  assertEquals(next, records.length);
  return groups;
}

Deno.test("each way of cutting keeps records whole, and the parts rejoin", needs("python3"), async () => {
  using box = new Sandbox();
  for (
    const { random, header, records, bytes, manifest, split, title } of await casesOf(box, 300, {
      kinds: [CSV, ...GROUPS],
      csv: filledCsv,
    })
  ) {
    const texts = textsOf(records);
    const count = 1 + random.below(6);
    const lines = Math.ceil(texts.length / count);
    const lineBytes = 8 * (header.length + texts.reduce((most, text) => Math.max(most, text.length), 0)) +
      (bytes.length >> 3);
    const mode = random.pick([{ lines }, { parts: count }, { lineBytes }, { lines, lineBytes }, {
      number: `l/${count}`,
    }, { number: `r/${count}` }]);
    const parts = await split(mode);
    const message = `${title}, ${JSON.stringify(mode)}`;
    assertEquals(new Uint8Array(await new Response(joinParts(manifest)).arrayBuffer()), bytes, message);
    if (mode.number?.startsWith("r")) {
      const dealt = seeds(count).map((part) =>
        header + texts.filter((_, index) => index % count === part).join("")
      );
      assertEquals(parts.map(({ text }) => text), dealt, message);
      continue;
    }
    const lengths = recordsIn(parts, header, texts).map((group) => group.length);
    if (mode.lineBytes) {
      assert(
        parts.every(({ size }, index) => size <= lineBytes && lengths[index] <= (mode.lines ?? Infinity)),
        message,
      );
    } else if (mode.lines) {
      assertEquals(
        lengths,
        inGroups(texts, lines).map((group) => group.length),
        message,
      );
    } else if (mode.parts) {
      assert(lengths.length === Math.min(count, texts.length) && lengths[0] - lengths.at(-1) <= 1, message);
    }
  }
});

const keyOf = ({ csv }) => csv ? { key: ["b"] } : { match: "id=(\\d+)" };

Deno.test("each key's parts have its records in order, below the header", needs("python3"), async () => {
  using box = new Sandbox();
  for (
    const { random, options, header, records, manifest, split, title } of await casesOf(box, 240, {
      kinds: [CSV, CSV, {}, ...GROUPS],
    })
  ) {
    const lines = random.pick([undefined, Math.ceil(records.length / 9)]);
    const lineBytes = random.pick([undefined, undefined, 2 ** 30]);
    const parts = await split({ ...keyOf(options), lines, lineBytes });
    const keys = (await readManifest(manifest)).parts.map(({ key }) =>
      key?.[0].replace("\r\n", "\n") ?? null
    );
    const found = Map.groupBy(parts.map(({ text }) => text), (_, index) => keys[index]);
    const expected = [...Map.groupBy(records, ([, key]) => key)].map(([key, all]) => [
      key,
      inGroups(textsOf(all), lines ?? all.length).map((group) => header + group.join("")),
    ]);
    assertEquals([...found], expected, title);
    await checkParts(manifest);
  }
});

Deno.test("a ratio deals each record once: in exact shares, or with its key", needs("python3"), async () => {
  using box = new Sandbox();
  for (
    const { random, options, header, records, manifest, split, title } of await casesOf(box, 100, {
      kinds: [CSV, {}, ...GROUPS],
      csv: filledCsv,
    })
  ) {
    const isByKey = random.below(2) === 0;
    const dealing = { ratio: [6, 3, 1], seed: random.below(9), force: true, ...isByKey && keyOf(options) };
    const parts = (await split(dealing)).map(({ text }) => text);
    assertEquals((await split(dealing)).map(({ text }) => text), parts, title);
    await checkParts(manifest);
    if (options.recordStart) continue;
    const judged = await python(box, RECORDS, parts.map((text) => [text || "\n", options]));
    const groups = judged.map(([, records], index) => parts[index] === header ? [] : records);
    assert(parts.every((text) => text.startsWith(header)), title);
    assertEquals(textsOf(groups.flat()).sort(), textsOf(records).sort(), title);
    const keys = groups.flatMap((group) => [...new Set(group.map(([, key]) => key))]).filter((key) =>
      key !== null
    );
    if (isByKey) assertEquals(keys.length, new Set(keys).size, title);
    else {assert(
        groups.every(({ length }, index) =>
          Math.abs(length - records.length * dealing.ratio[index] / 10) <= 1
        ),
        title,
      );}
  }
});

Deno.test("the command's parts are those of csplit, awk and Miller", needs("GNU", "awk", "mlr"), async () => {
  const random = dice(3);
  const rows = seeds(30_000).map((row) =>
    `${row},${random.pick(["FR", "DE", "日本"])},${random.pick(["x", '"a,b"', '"two\nlines"'])}\n`
  );
  using box = new Sandbox({
    log: `${logText(random, 3000)}\n>seq\n`,
    "in.csv": `n,c,note\n${rows.join("")}`,
  });
  const { code, stdout, stderr } = await box.shell(`set -e; mkdir theirs
    csplit -s -n 4 -f theirs/x log '/^>/' '{*}'; bl split --record-start '^>' -l 1 -d -a 4 --out-dir ours log x
    awk 'NF { print > ("theirs/awk_" $1) }' <(grep -E '^ ?[A-Z1]' log); grep -E '^ ?[A-Z1]' log | bl split --key 1 --name 'awk_{key}' --out-dir ours
    mlr --csv --from in.csv put -q 'tee > "theirs/in_".$c.".csv", $*'; bl split --csv --key c --out-dir ours in.csv
    diff -r ours theirs`);
  assertEquals([code, stdout, stderr], [0, "", ""]);
  assert(box.list("ours").length > 10);
});

Deno.test("keys in a legacy encoding are read, and the parts keep it", async () => {
  for (const encoding of ["windows-1251", "shift_jis", "big5"]) {
    const sentence = PARAGRAPHS[encoding].replaceAll(",", "");
    const keys = [sentence.slice(0, 2), sentence.slice(2, 4)];
    const rows = seeds(40).map((row) => `${keys[row % 2]},${sentence}\n`);
    using box = new Sandbox({ in: encodedAs(encoding, `k,text\n${rows.join("")}`) });
    await splitFile(box.path("in"), { csv: true, key: ["k"], outDir: box.path("out") });
    for (const key of keys) {
      assertEquals(
        box.bytes(`out/in_${key}`),
        encodedAs(encoding, `k,text\n${`${key},${sentence}\n`.repeat(20)}`),
      );
    }
    const manifest = box.path("dealt/manifest");
    await splitFile(box.path("in"), {
      recordStart: `^${keys[0]}`,
      number: "r/3",
      manifest,
      outDir: box.path("dealt"),
    });
    await checkParts(manifest);
  }
});
