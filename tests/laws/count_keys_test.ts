// count's keys are those that Python, awk, grep and Miller find, however the text is saved and read.
import { assert, assertEquals } from "@std/assert";
import { countKeys, mergeCounts } from "../../lib/search/mod.ts";
import { SAVED_AS } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { csvText, dice, FORMS, logText, python, sourceOf } from "../support/records.ts";
import { Sandbox } from "../support/sandbox.ts";

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
/** Every twentieth text is longer than a block. */
const lengthFor = (seed) => seed % 20 === 19 ? 40_000 : 60;
const pairsOf = ({ totals }) => totals.map(({ key, count }) => [key, count]);

const RANKED = `
def ranked(keys):
    counts = collections.Counter(key for key in keys if key is not None)
    order = sorted(counts.items(), key=lambda it: (-it[1], [field.encode() for field in it[0]]))
    return [order, len(keys), keys.count(None)]
`;

Deno.test("columns of CSV are Python's", needs("python3"), async () => {
  using box = new Sandbox();
  const cases = seeds(240).map((seed) => {
    const random = dice(seed);
    return { random, text: csvText(random, lengthFor(seed)), columns: random.pick([[0], [1], [2], [2, 0]]) };
  });
  const expected = await python(
    box,
    `${RANKED}
def judge(text, columns):
    rows = [row for row in csv.reader(io.StringIO(text, newline="")) if row][1:]
    return ranked([tuple(row[it] for it in columns) if len(row) > max(columns) else None for row in rows])`,
    cases.map(({ text, columns }) => [text, columns]),
  );
  for (const [seed, { random, text, columns }] of cases.entries()) {
    const form = random.pick(FORMS);
    const key = columns.map((column) => random.pick([column + 1, "abc"[column]]));
    const source = sourceOf(box, "in", SAVED_AS[form](text), random);
    const counted = await countKeys(source, { csv: true, delimiter: ",", header: 1, key });
    const totals = pairsOf(counted).map((
      [key, count],
    ) => [key.map((field) => field.replace("\r\n", "\n")), count]);
    assertEquals([totals, counted.records, counted.withoutKey], expected[seed], `${seed}, ${form}`);
  }
});

function jsonText({ below, pick, some }, most) {
  const name = () =>
    pick(['"u"', '"id"', '"\\u0075"', '"é😀"', '"\\u00E9\\ud83d\\ude00"', '"a.b"', '"i"', '"idx"']);
  const gap = () => pick(["", "", "", " ", "\t"]);
  const scalar = () =>
    pick([
      "0",
      "-1.50e+3",
      "12345678901234567890",
      "true",
      "false",
      "null",
      '""',
      '"x"',
      '"\\u0078"',
      '"a\\tb\\"\\\\"',
      `"${"long ".repeat(9)}"`,
    ]);
  const object = (depth) =>
    `{${gap()}${some(4, () => `${name()}${gap()}:${gap()}${value(depth)}`).join(`${gap()},`)}}`;
  const value = (depth) =>
    depth === 0
      ? scalar()
      : pick([scalar, () =>
        object(depth - 1), () =>
        `[${some(3, () => value(depth - 1)).join(`,${gap()}`)}${gap()}]`])();
  function line() {
    const text = [...gap() + object(2) + gap()];
    if (below(4) === 0) {
      text.splice(
        below(text.length),
        below(2),
        ...pick(["", '"', ",", "}", "]", "\\", "0", ".", "e", "\x01", " "]),
      );
    }
    return below(30) === 0 ? "" : text.join("");
  }
  return ["{}", ...some(most, line)].join("\n") + "\n";
}

const PATHS = {
  ".u": ["u"],
  ".u.id": ["u", "id"],
  ".id[1]": ["id", 1],
  '."a.b"': ["a.b"],
  '.["é😀"].u': ["é😀", "u"],
};

Deno.test("values in JSON, and the lines that are none, are Python's", needs("python3"), async () => {
  using box = new Sandbox();
  const cases = seeds(200).map((seed) => {
    const random = dice(seed);
    return { random, text: jsonText(random, lengthFor(seed) / 2), path: random.pick(Object.keys(PATHS)) };
  });
  // Objects and arrays are keys as they are written, which Python does not keep.
  const expected = await python(
    box,
    `${RANKED}
def judge(text, path):
    keys, bad = [], []
    for number, line in enumerate(text.split("\\n")[:-1], 1):
        try:
            value = json.loads(line, parse_int=str, parse_float=str) if line.strip(" \\t") else {}
            for step in path:
                value = value[step] if isinstance(value, list if step == 1 else dict) else {}[step]
            text = value if isinstance(value, str) else "nested" if isinstance(value, (list, dict)) else json.dumps(value)
            keys.append((text,))
        except LookupError:
            keys.append(None)
        except ValueError:
            keys.append(None)
            bad.append(number)
    return [{key[0]: count for key, count in ranked(keys)[0]}, keys.count(None), bad[:1] + [len(bad)]]`,
    cases.map(({ text, path }) => [text, PATHS[path]]),
  );
  assert(expected.some(([counts, , bad]) => Object.keys(counts).length > 5 && bad.length > 1));
  for (const [seed, { random, text, path }] of cases.entries()) {
    const form = random.pick(FORMS.filter((form) => form !== "Windows-1252"));
    let bad = [0];
    const onError = (_, { message }) => {
      const [line, count = 1] = message.match(/\d+/g).map(Number);
      bad = [line, count];
    };
    const { totals, withoutKey } = await countKeys(sourceOf(box, "in", SAVED_AS[form](text), random), {
      key: [path],
      onError,
    });
    const counts = {};
    for (const { key: [key], count } of totals) {
      const name = /^[[{][^]*[\]}]$/.test(key) ? "nested" : key;
      counts[name] = (counts[name] ?? 0) + count;
    }
    assertEquals([counts, withoutKey, bad], expected[seed], `${seed}, ${form}`);
  }
});

/** Options, and a command that prints each key on a line. */
const PEERS = [
  [{ key: [1] }, `awk 'NF >= 1 { print $1 }'`],
  [{ key: [3] }, `awk 'NF >= 3 { print $3 }'`],
  [{ key: [2], delimiter: "\t" }, `awk -F '\t' 'NF >= 2 { print $2 }'`],
  [{ key: [2], header: 2 }, `awk 'NR > 2 && NF >= 2 { print $2 }'`],
  [{ key: [1], recordLines: 3 }, `awk 'NR % 3 == 1 && NF { print $1 }'`],
  [{ key: [2], recordStart: "^>" }, `awk '/^>/ && NF >= 2 { print $2 }'`],
  [{ lines: true }, "awk 1"],
  [{ lines: true, ignoreCase: true }, "awk '{ print tolower($0) }'"],
  [{ match: "\\d+" }, "grep -oP '\\d+'"],
  [{ match: "GET|POST|caf." }, "grep -oP 'GET|POST|caf.'"],
  [{ match: "id=(\\d+)" }, "grep -oP 'id=\\K\\d+'"],
  [{ match: "([^ \\t]+)\\s+end$", recordLines: 2 }, "grep -oP '[^ \\t]+(?=\\s+end$)'"],
];

async function countsOf(box, command) {
  const { stdout } = await box.shell(`< plain ${command} | LC_ALL=C sort | uniq -c | sort -s -k1,1nr`);
  return [...stdout.matchAll(/^ *(\d+) (.*)$/gm)].map(([, count, key]) => [[key], Number(count)]);
}

Deno.test("fields, lines and matches are those of awk and grep", needs("GNU", "awk"), async () => {
  using box = new Sandbox();
  for (const seed of seeds(240)) {
    const random = dice(seed);
    const [text, [options, command], form] = [
      logText(random, lengthFor(seed)),
      random.pick(PEERS),
      random.pick(FORMS),
    ];
    box.write("plain", text);
    const counted = await countKeys(sourceOf(box, "in", SAVED_AS[form](text), random), options);
    assertEquals(pairsOf(counted), await countsOf(box, command), `${seed}, ${form}, ${command}`);
  }
});

Deno.test(
  "any number of threads, and pieces that are merged, give the same",
  needs("GNU", "awk"),
  async () => {
    const random = dice(1);
    // Enough keys for the table to fetch ahead, and then a line that only the main thread can read.
    const lines = Array.from(
      { length: 400_000 },
      (_, line) =>
        line < 150_000 || line % 999 ? `k${random.below(30_000)} id=${line % 50} of twenty bytes\n` : "\n",
    );
    lines[390_000] = "caf\xe9 id=1 x\n";
    using box = new Sandbox({ plain: lines.join(""), in: SAVED_AS["Windows-1252"](lines.join("")) });
    for (const [options, command] of [PEERS[0], PEERS[6], PEERS[10]]) {
      const expected = await countsOf(box, command);
      const notes = [];
      for (const jobs of [1, 2, 3]) {
        const onWarning = (note) => notes.push(note);
        assertEquals(pairsOf(await countKeys(box.path("in"), { ...options, jobs, onWarning })), expected);
      }
      const lacking = notes.filter((note) => note.includes("without"));
      assertEquals(
        lacking.map((note) => /(\d+) records .* line (\d+)/.exec(note).slice(1)),
        Array(options.lines ? 0 : 3).fill(["250", "150850"]),
      );
      const pieces = [lines.slice(0, 7), lines.slice(7)].map((some) =>
        countKeys({ text: some.join("") }, options)
      );
      const saved = (await Promise.all(pieces)).map((counted) => ({ text: JSON.stringify(counted) }));
      assertEquals(pairsOf(await mergeCounts(saved)), expected);
    }
  },
);

Deno.test("the command counts two columns as Miller does", needs("mlr"), async () => {
  const { pick } = dice(2);
  const cell = () => pick(["FR", "DE", "", '"a,b"', '"two\nlines"', '"say ""hi"""', "日本"]);
  using box = new Sandbox({
    in: `n,a,b\n${seeds(50_000).map((row) => `${row},${cell()},${cell()}\n`).join("")}`,
  });
  const { stdout } = await box.shell("mlr --icsv --ojson count-distinct -f b,a in");
  const { totals } = await box.json("count", ["--csv", "--key=b", "--key=a", "--json", "in"]);
  assertEquals(
    totals.map(({ key, count }) => JSON.stringify([...key, count])).sort(),
    JSON.parse(stdout).map(({ a, b, count }) => JSON.stringify([b, a, count])).sort(),
  );
});
