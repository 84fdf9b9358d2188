// Growth in anything but file size: each job at one size, and at ten times that.
import { join } from "@std/path";
import { flagOf } from "../../lib/cli/tool.ts";
import { loadTool, TOOL_NAMES } from "../../tools/tasks/project.ts";
import { fromUtf8, numberedLines } from "../support/data.ts";
import { argsOf, JOBS } from "../support/jobs.ts";

const TOOLS = await Promise.all(TOOL_NAMES.map(loadTool));

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const lines = (items) => items.map((item) => `${item}\n`).join("");
const words = (count) => times(count, (index) => `w${index}x`);
const repeated = (flag, values) => values.map((value) => `${flag}${value}`);
const filesOf = (names, content) => Object.fromEntries(names.map((name) => [name, content(name)]));
const lineCount = (output) => output.split("\n").length - 1;
const filesMade = (_, cwd) =>
  lineCount(fromUtf8(new Deno.Command("find", { args: ["out", "-type", "f"], cwd }).outputSync().stdout));

/**
 * A row. `size` is the larger size: a cost of 20 ns for each pair of 10,000 things is two seconds, which Deno's
 * start cannot hide. `covers` names the option that it tries in number. For a size, `job` gives
 * - `args`, the `files` and hard `links` that they need, and a command to `prepare` more. With `isEdit`, each run
 *   gets the files anew. There is an empty folder `out`;
 * - the `expected` output or, with `answer`, what that makes of the output and the folder.
 */
const row = (tool, dimension, size, job, covers) => ({ tool, dimension, size, job, covers });

// Files

/** Where the sample job has another usage than that with FILE..., or does not print a line for a line. */
const ON_FILES = {
  count: { job: "--hits -e line IN", extraLines: 2 },
  each: { job: "--shell --dry-run IN" },
  tail: { job: "-q IN" },
};

const FILE_ROWS = TOOLS.filter(({ usage }) => usage.some((form) => form.includes("FILE..."))).map((
  { name },
) =>
  row(name, "files", 10_000, (size) => {
    const { job = JOBS[name].reads, extraLines = 0 } = ON_FILES[name] ?? {};
    const files = filesOf(words(size), () => "line\n");
    return { args: argsOf(job, ...words(size)), files, answer: lineCount, expected: size + extraLines };
  })
);

/** Each file holds its own name, and `in` all of them. */
const wordFiles = (size) => ({
  ...filesOf(words(size), (word) => `${word}\n`),
  "in": lines(words(size)),
  "t/in": "w1x\n",
  "t/w1x": "w1x\n",
});

/** A row for an option that names a file, and repeats. */
const namingFiles = (tool, flag, rest, expected) =>
  row(tool, `uses of ${flag}`, 10_000, (size) => ({
    args: [...repeated(`${flag}=`, words(size)), ...rest],
    files: wordFiles(size),
    expected: expected(size),
  }), flag);

// Globs and folders

const WALKERS = { count: ["--hits", "-ea"], eol: [], grep: ["a"], wc: ["-l"] };
const KEPT = { "--include": ["w1x.c", "w1x.d"], "--exclude": ["in"], "--exclude-dir": ["in", "w1x.c"] };

const GLOB_ROWS = TOOLS.filter(({ name }) => name in WALKERS).flatMap(({ name }) =>
  Object.entries(KEPT).map(([flag, kept]) =>
    row(name, `globs of ${flag}`, 10_000, (size) => ({
      args: [...WALKERS[name], "-r", ...repeated(`${flag}=`, words(size).map((word) => `${word}.*`)), "t"],
      files: filesOf(["t/in", "t/w1x.c", "t/w1x.d/w1x.d"], () => "a\n"),
      answer: (output) => output.match(/(?<=t\/)[\w.]+/g),
      expected: kept,
    }), flag)
  )
);

const tree = (paths) => filesOf(paths.map((path) => `t/${path}`), () => "a\n");
const TREES = {
  "files in a folder": [10_000, (size) => ({ files: tree(words(size)) })],
  "folders": [3000, (size) => ({ files: tree(words(size).map((word) => `${word}/a`)) })],
  // The files are at the bottom: with one on each level, the paths alone would be a hundred times as long.
  "folder depth": [500, (size) => ({ files: tree(words(500).map((word) => "d/".repeat(size) + word)) })],
  "hard links": [
    10_000,
    (size) => ({
      files: tree(words(size / 2)),
      links: words(size / 2).map((word) => [`t/${word}`, `t/${word}2`]),
    }),
  ],
};

const TREE_ROWS = Object.entries(TREES).flatMap(([dimension, [size, make]]) => {
  const onTree = (tool, args, answer) =>
    row(tool, dimension, size, (size) => {
      const { files, links = [] } = make(size);
      return { args, files, links, answer, expected: Object.keys(files).length + links.length };
    });
  return [
    onTree("grep", ["-Rc", "--total", "a", "t"], Number),
    onTree("copy", ["-a", "t", "out"], filesMade),
  ];
});

// Parts

const splitting = (dimension, args) =>
  row("split", dimension, 5000, (size) => ({
    args: [...args(size), "--out-dir=out", "in"],
    files: { in: numberedLines(size) },
    answer: filesMade,
    expected: size,
  }));

const joining = (dimension, mode, operands) =>
  row("unsplit", dimension, 5000, (size) => ({
    files: { in: numberedLines(size) },
    prepare: ["split", mode(size), "--name={n:1}", "--manifest=m.json", "in"],
    args: ["-o-", ...operands(size)],
    expected: numberedLines(size),
  }));

const partsOf = (size) => times(size, (index) => `${index + 1}`);

const PART_ROWS = [
  splitting("parts", () => ["-l1"]),
  splitting("parts, dealt in turn", (size) => ["-n", `r/${size}`]),
  splitting("keys", () => ["--key=2"]),
  { ...splitting("shares of --ratio", (size) => [`--ratio=${times(size, () => 1)}`]), covers: "--ratio" },
  row("split", "uses of --key", 10_000, (size) => ({
    args: [...repeated("--key=", partsOf(size)), "--out-dir=out", "in"],
    files: { in: `${words(size).join(" ")}\n` },
    answer: filesMade,
    expected: 1,
  }), "--key"),
  joining("parts", () => "-l1", partsOf),
  joining("parts and their manifest", () => "-l1", (size) => ["m.json", ...partsOf(size)]),
  joining("parts, dealt in turn", (size) => `-nr/${size}`, () => ["m.json"]),
];

// Columns

const rowsOf = (...rows) => lines(rows.map((cells) => cells.join()));
const valuesOf = (names) => names.map((name) => `${name}!`);
const tableOf = (names) => rowsOf(names, valuesOf(names));
const taggedRows = (names) => lines(times(20, () => names.map((name) => `<${name}>${name}!`).join()));

/** `job` gets the names of the columns. An argument has at most 128 KiB, which bounds a list. */
const columns = (dimension, job, covers) =>
  row("fields", dimension, 15_000, (size) => {
    const { args, input, other = "", expected } = job(words(size));
    return { args: ["-d,", "in", ...args], files: { in: input, other }, expected };
  }, covers);

const COLUMN_ROWS = [
  columns("columns by name", (names) => ({
    args: ["--header", "-f", names.toReversed().join()],
    input: tableOf(names),
    expected: tableOf(names.toReversed()),
  }), "--fields"),
  columns("columns by name, in another case", (names) => ({
    args: ["--csv", "--header", "-f", names.join().toUpperCase()],
    input: tableOf(names),
    expected: tableOf(names),
  })),
  columns("columns to align", (names) => ({
    args: ["--header", "-f", names.join(), "other"],
    input: tableOf(names),
    other: tableOf(names.toReversed()),
    expected: rowsOf(names, valuesOf(names), valuesOf(names)),
  })),
  columns("columns of one name", (names) => ({
    args: ["--header", "--json"],
    input: rowsOf(names.map(() => "a"), names),
    expected: `{"version":1,"line":2,"fields":{${
      names.map((name, index) => `"a${index > 0 ? `_${index + 1}` : ""}":"${name}"`)
    }}}\n`,
  })),
  columns("columns by number", (names) => ({
    args: ["-f", partsOf(names.length).reverse().join()],
    input: tableOf(names),
    expected: tableOf(names.toReversed()),
  })),
  columns("tags", (names) => ({
    args: ["--tagged", "-f", names.join()],
    input: taggedRows(names),
    expected: rowsOf(...times(20, () => valuesOf(names))),
  })),
  columns("conditions", (names) => ({
    args: ["--tagged", "-f1", ...names.map((name) => `--where=${name}=${name}!`)],
    input: taggedRows(names),
    expected: "w0x!\n".repeat(20),
  }), "--where"),
  row("fields", "widths", 50_000, (size) => ({
    args: ["--widths", times(size, () => 1).join(), "--output-delimiter=", "in"],
    files: { in: lines(times(20, () => "a".repeat(size))) },
    expected: lines(times(20, () => "a".repeat(size))),
  }), "--widths"),
];

// Names

const SERIES = ["--count=1", "--template={name}"];
const listing = (file, write) =>
  row("names", `names in ${file}`, 100_000, (size) => ({
    args: [...SERIES, file],
    files: { [file]: write(words(size)) },
    expected: lines(words(size)),
  }));

/** A name has at most 255 bytes, so the variables are empty. */
const templateOf = (keys) => `a${keys.map((key) => `{${key}}`).join("")}`;
const keyed = (file, write) =>
  row("names", `keys in ${file}`, 20_000, (size) => ({
    args: [file],
    files: { [file]: write({ ...filesOf(words(size), () => ""), template: templateOf(words(size)) }) },
    expected: "a\n",
  }));

const NAME_ROWS = [
  listing("lines.conf", lines),
  listing("list.conf", (names) => `name = ${names.join(", ")}`),
  listing("list.json", (name) => JSON.stringify({ name }, null, 2)),
  listing("list.toml", (names) => `name = ${JSON.stringify(names, null, 2)}`),
  keyed("keys.conf", (config) => lines(Object.entries(config).map((pair) => pair.join("=")))),
  keyed("keys.json", (config) => JSON.stringify(config, null, 2)),
  row("names", "uses of --name", 20_000, (size) => ({
    args: [...SERIES, ...repeated("--name=", words(size))],
    expected: lines(words(size)),
  }), "--name"),
  row("names", "uses of --set", 10_000, (size) => ({
    args: [`--template=${templateOf(words(size))}`, ...words(size).map((key) => `--set=${key}=`)],
    expected: "a\n",
  }), "--set"),
  row("names", "uses of --range", 10_000, (size) => ({
    args: [
      `--template=${templateOf(words(size))}`,
      "--count=0",
      ...words(size).map((key) => `--range=${key}=1..1`),
    ],
    expected: "",
  }), "--range"),
  row("rename", "uses of --set", 10_000, (size) => ({
    args: ["-n", `--template=${templateOf(words(size))}`, ...words(size).map((key) => `--set=${key}=`), "in"],
    files: { in: "" },
    expected: "in -> a\n",
  }), "--set"),
  row("rename", "files in one circle", 20_000, (size) => ({
    args: ["--map=map", "-v"],
    files: {
      ...wordFiles(size),
      map: lines(words(size).map((word, index) => `${word},w${(index + 1) % size}x`)),
    },
    answer: lineCount,
    expected: size,
  })),
  row("rename", "folders", 10_000, (size) => ({
    args: ["-n", "--template={parent}_{n}", ...words(size).map((word) => `${word}/a`)],
    files: filesOf(words(size).map((word) => `${word}/a`), () => ""),
    answer: lineCount,
    expected: size,
  })),
  row("names", "numbers", 200_000, (size) => ({
    args: ["--template=w{n}x", `--count=${size}`],
    expected: lines(words(size)),
  })),
  row("names", "names that are taken", 10_000, (size) => ({
    args: ["--next", "--template=w{n}x"],
    files: wordFiles(size),
    answer: (output, folder) => (Deno.removeSync(join(folder, output.trim())), output),
    expected: `w${size}x\n`,
  })),
];

// Patterns and words

const searching = (dimension, size, flags, patternOf) =>
  row("grep", dimension, size, (size) => ({
    args: [...flags, "-f", "patterns", "in"],
    files: { patterns: lines(words(size).map(patternOf)), in: lines(words(100)) },
    expected: lines(words(100)),
  }));

const totalsOf = (size, count) => lines(words(size).map((word) => `${word}\t${count}`));
const savedTotals = (words) =>
  `${JSON.stringify({ version: 1, totals: words.map((word) => ({ word, count: 1 })) })}\n`;

const PATTERN_ROWS = [
  searching("strings", 100_000, ["-F"], (word) => word),
  searching("strings, as words in any case", 50_000, ["-Fwio"], (word) => word.toUpperCase()),
  searching("patterns", 10_000, ["-E"], (word) => `^${word}+$`),
  searching("patterns, with -o", 10_000, ["-Eo"], (word) => `[v-w]${word.slice(1)}`),
  row("grep", "strings and files", 10_000, (size) => ({
    args: ["-hFf", "in", ...words(size)],
    files: wordFiles(size),
    expected: lines(words(size)),
  })),
  row("grep", "uses of --regexp", 20_000, (size) => ({
    args: ["-c", ...repeated("-e", words(size)), "in"],
    files: { in: lines(words(size)) },
    expected: `${size}\n`,
  }), "--regexp"),
  namingFiles("grep", "--file", ["t/in"], () => "w1x\n"),
  namingFiles("grep", "--exclude-from", ["-r", "w", "t"], () => "t/in:w1x\n"),
  row("grep", "lines of context", 200_000, (size) => ({
    args: [`-B${size}`, "-x", `line ${size}`, "in"],
    files: { in: numberedLines(size) },
    expected: numberedLines(size),
  })),
  row("grep", "rules of a .gitignore", 10_000, (size) => ({
    args: ["-rl", "--gitignore", "a", "t"],
    files: { ...tree(["in", "w1x.c"]), "t/.gitignore": lines(words(size).map((word) => `${word}.*`)) },
    expected: "t/in\n",
  })),
  row("count", "words", 100_000, (size) => ({
    args: ["--total", "-f", "in", "in"],
    files: { in: lines(words(size)) },
    expected: totalsOf(size, 1),
  })),
  row("count", "words and files", 10_000, (size) => ({
    args: ["--total", "-f", "in", ...words(size)],
    files: wordFiles(size),
    expected: totalsOf(size, 1),
  })),
  row("count", "uses of --word", 20_000, (size) => ({
    args: ["--total", ...repeated("-e", words(size)), "in"],
    files: { in: lines(words(size)) },
    expected: totalsOf(size, 1),
  }), "--word"),
  namingFiles(
    "count",
    "--file",
    ["--total", "t/in"],
    (size) => totalsOf(size, 0).replace("w1x\t0", "w1x\t1"),
  ),
  row("count", "words of --top", 200_000, (size) => ({
    args: [`--top=${size}`, "in"],
    files: { in: lines(words(size)) },
    answer: lineCount,
    expected: size,
  })),
  row("count", "keys", 500_000, (size) => ({
    args: ["--key=1", "in"],
    files: { in: lines(words(size)) },
    answer: lineCount,
    expected: size,
  })),
  row("count", "keys and files", 10_000, (size) => ({
    args: ["--lines", "--per-file", ...words(size)],
    files: filesOf(words(size), (word) => `${word}\n`),
    answer: lineCount,
    expected: size,
  })),
  row("count", "uses of --key", 10_000, (size) => ({
    args: ["--header=1", ...repeated("--key=", words(size)), "in"],
    files: { in: `${words(size).join(" ")}\n`.repeat(2) },
    expected: `${words(size).join("\t")}\t1\n`,
  }), "--key"),
  row("count", "results to merge", 50_000, (size) => ({
    args: ["--merge", "in"],
    files: { in: words(size).map((word) => savedTotals([word])).join("") },
    expected: totalsOf(size, 1),
  })),
];

// The rest

const OTHER_ROWS = [
  row("line", "ranges", 20_000, (size) => ({
    args: [partsOf(size).reverse().join(), "in"],
    files: { in: numberedLines(size) },
    expected: numberedLines(size),
  })),
  row("line", "lines of a sample", 200_000, (size) => ({
    args: [`--random=${size}`, "in"],
    files: { in: numberedLines(2 * size) },
    answer: lineCount,
    expected: size,
  })),
  row("tokens", "delimiters", 30_000, (size) => {
    const delimiters = times(size, (index) => String.fromCharCode(0x4e00 + index));
    return {
      args: ["-d", delimiters.join(""), "in"],
      files: { in: words(size).map((word, index) => word + delimiters[index]).join("").repeat(5) },
      expected: lines(words(size)).repeat(5),
    };
  }),
  row("wrap", "width", 1_000_000, (size) => ({
    args: [`--width=${size}`, "--align=justify", "in"],
    files: { in: "word\n".repeat(size / 5 + 1) },
    answer: lineCount,
    expected: 2,
  })),
  row("wc", "names of --files0-from", 20_000, (size) => ({
    args: ["--files0-from=in"],
    files: { in: "a\0".repeat(size), a: "a\n" },
    answer: lineCount,
    expected: size + 1,
  })),
  row("each", "commands", 300, (size) => ({
    args: ["-j8", "-a", "in", "echo"],
    files: { in: lines(words(size)) },
    answer: lineCount,
    expected: size,
  })),
  namingFiles("each", "--input", ["--dry-run", "a"], (size) => lines(repeated("a ", words(size)))),
  row("copy", "operands", 10_000, (size) => ({
    args: [...words(size), "out"],
    files: wordFiles(size),
    answer: filesMade,
    expected: size,
  })),
  row("copy", "globs of --exclude", 10_000, (size) => ({
    args: ["-r", ...repeated("--exclude=", words(size)), "t", "out"],
    files: tree(["in", "w1x"]),
    answer: filesMade,
    expected: 1,
  }), "--exclude"),
  ...["--preserve", "--no-preserve"].map((flag) =>
    row("copy", `lists of ${flag}`, 10_000, (size) => ({
      args: ["-r", ...times(size, () => `${flag}=mode,links`), "t", "out"],
      files: tree(["in"]),
      answer: filesMade,
      expected: 1,
    }), flag)
  ),
  ...["a.env", "a.ini", "a.properties"].map((file) =>
    row("setkey", `keys in ${file}`, 50_000, (size) => ({
      args: [file, "w1x", "new"],
      files: { [file]: lines(words(size).map((key) => `${key}=old`)) },
      isEdit: true,
      answer: (_, folder) => Deno.readTextFileSync(join(folder, file)).match(/.*new/g),
      expected: ["w1x=new"],
    }))
  ),
  ...[["a.toml", " = "], ["a.yaml", ": "], ["sshd_config", " "]].map(([file, separator]) =>
    row("setkey", `adding to ${file}`, 20_000, (size) => ({
      args: ["--add", file, "added", "1"],
      files: { [file]: lines(words(size).map((key) => `${key}${separator}0`)) },
      isEdit: true,
      answer: (_, folder) => Deno.readTextFileSync(join(folder, file)).match(/added.*/g),
      expected: [`added${separator}1`],
    }))
  ),
  row("setkey", "sections", 50_000, (size) => ({
    args: ["a.ini", "w1x"],
    files: { "a.ini": lines(words(size).map((key) => `[${key}]\n${key}=old`)) },
    expected: "old\n",
  })),
];

const ROWS = [FILE_ROWS, GLOB_ROWS, TREE_ROWS, PART_ROWS, COLUMN_ROWS, NAME_ROWS, PATTERN_ROWS, OTHER_ROWS]
  .flat();

export const GROWTH_ROWS = Object.fromEntries(
  ROWS.map((row) => [`growth: ${row.tool}, ${row.dimension}`, () => row]),
);

/** Each item of these is a candidate, which copybench times for as long as it is told to. */
const TIMED_LISTS = ["--strategies", "--jobs", "--buffers", "--vs"].map((flag) => `copybench ${flag}`);

/** The options that repeat or take a list, and have no row. */
export function uncoveredOptions() {
  const covered = ROWS.map(({ tool, covers }) => `${tool} ${covers}`);
  return TOOLS.flatMap(({ name, options }) =>
    Object.entries(options).filter(([, { repeat, value }]) => repeat || value === "LIST")
      .map((entry) => `${name} ${flagOf(...entry)}`)
  ).filter((option) => !covered.includes(option) && !TIMED_LISTS.includes(option));
}
