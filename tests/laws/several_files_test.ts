// Several files give what each gives alone: for every tool that takes FILE..., under every option of its table.
import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { gzipSync } from "node:zlib";
import { parseCommandLine } from "../../lib/cli/parse.ts";
import { flagOf } from "../../lib/cli/tool.ts";
import { loadTool, TOOL_NAMES } from "../../tools/tasks/project.ts";
import { forAll, fromUtf8, latin1, SAVED_AS, stringOf } from "../support/data.ts";
import { install } from "../support/installed.ts";
import { argsOf, JOBS } from "../support/jobs.ts";
import { Sandbox } from "../support/sandbox.ts";

const TOOLS = (await Promise.all(TOOL_NAMES.map(loadTool)))
  .filter(({ usage }) => usage.some((form) => form.includes("FILE...")));
const commandOf = await install({ tools: TOOLS.map(({ name }) => name) });

// The files

const PIECES = [
  ..."line|café|Two  words|a,b;c|1\t2|<A>1,<B>2| |\n|\n|\n|\n\n".split("|"),
  ...`/* open|*/|// note|"|'|\\|#if x|\x1b[3`.split("|"),
];
/** More than one read, in lines or as a single one. */
const BULK = ["", "", "", "", "", "a line of the café\n".repeat(15_000), "word ".repeat(60_000)];
const SAVERS = {
  ...SAVED_AS,
  "gzip": (text) => gzipSync(text),
  "gzip, cut short": (text) => gzipSync(text).subarray(0, -9),
};

const file = fc.record({
  bulk: fc.nat(BULK.length - 1),
  text: fc.oneof({ arbitrary: stringOf(PIECES, 12), weight: 7 }, { arbitrary: fc.constant(""), weight: 1 }),
  savedAs: fc.constantFrom("UTF-8", "UTF-8", ...Object.keys(SAVERS)),
});
const bytesOf = ({ bulk = 0, text, savedAs = "UTF-8" }) => SAVERS[savedAs](BULK[bulk] + text);

/** Each leaves something open that the next must not meet. */
const AWKWARD = [
  { text: "café line\nunterminated line" },
  { text: "" },
  { text: 'line /* open "café', savedAs: "UTF-16LE with CRLF" },
  { text: '\n\nline "open café */ \\\n\n', savedAs: "Windows-1252" },
  { text: "line\ncafé\r" },
  { text: " line café\n \t", savedAs: "CR" },
  { bulk: BULK.length - 1, text: "line", savedAs: "gzip, cut short" },
];

// The options

/** Values to try, by the name that a table gives them. */
const VALUES = {
  "N": ["1", "2"],
  "[+]N": ["1", "+2", "3"],
  "SIZE": ["12", "100K"],
  "LABEL": ["latin1", "utf-8", "utf-16le"],
  "GLOB": ["f1", "f[02]"],
  "FILE": ["words"],
  "WORDFILE": ["words"],
  "WORD": ["a", "words"],
  "PATTERN": ["^$", "a.b"],
  "REGEX": ["l.", "(\\w)\\w"],
  "NAME": ["name"],
  "TEXT": [","],
  "CHAR": ["."],
  "CHARS": [",\\t"],
  "SEP": ["+"],
  "LIST": ["1", "2,1"],
  "FIELD": ["1"],
  "FIELD=VALUE": ["1!=line"],
  "MIN": ["1", "7"],
  "WIDTH": ["5", "30"],
  "SECONDS": ["1"],
};

function spellingsOf(tool, key) {
  const option = tool.options[key];
  const flag = flagOf(key, option);
  if (!option.value) return [[flag]];
  const values = RULES[tool.name]?.values?.[key] ?? option.choices ?? VALUES[option.value];
  assert(values, `VALUES has no ${option.value} for ${tool.name} ${flag}`);
  return values.map((value) => option.shortOnly ? [flag, value] : [`${flag}=${value}`]);
}

// How the outputs of single files add up

const asText = (bytes) => Buffer.from(bytes).toString("latin1");
const linesOf = (output) => output.split("\n").slice(0, -1);

/** A diff of long outputs would take all memory, so this shows where they part. */
function assertSame(actual, expected) {
  if (actual === expected) return;
  let start = 0;
  while (actual[start] === expected[start]) start++;
  assertEquals(...[actual, expected].map((text) => text.slice(Math.max(0, start - 40), start + 40)));
}

/** The usual way: one after another, where an open line is ended before more follows. */
function inTurn(outputs) {
  return outputs.filter(Boolean).reduce((all, next) => all + (/[^\n]$/.test(all) ? "\n" : "") + next, "");
}

/** As {@linkcode inTurn}, where a line is ended in the way of its file, which may be UTF-16. */
function isJoinedByLineEnds(together, [first = "", ...rest], isReadAsWide) {
  if (rest.length === 0) return together === first;
  const endings = ["\n", "\r\n", "\r"].flatMap((
    end,
  ) => [end, end.replace(/./gs, "$&\0"), end.replace(/./gs, "\0$&")]);
  const mayBeEnded = /([\r\n]\0?|^\xef\xbb\xbf|^\xff\xfe|^\xfe\xff)$/.test(first);
  const seams = first.endsWith("\n") && !isReadAsWide ? [""] : mayBeEnded ? ["", ...endings] : endings;
  return seams.some((seam) =>
    together.startsWith(first + seam) &&
    isJoinedByLineEnds(together.slice(first.length + seam.length), rest, isReadAsWide)
  );
}

/** For outputs with totals. `read` gives an output's `rows`, and its `totals` as pairs of a key and a number. */
function addingUp(read) {
  const sum = (outputs, options) => {
    const parts = outputs.map((output) => read(output, options));
    const totals = {};
    for (const [key, count] of parts.flatMap((part) => part.totals ?? [])) {
      totals[key] = key === "maxLineLength" ? Math.max(totals[key] ?? 0, count) : (totals[key] ?? 0) + count;
    }
    return [parts.flatMap((part) => part.rows ?? []), Object.entries(totals).sort()];
  };
  return (together, alone, options) =>
    assertSame(JSON.stringify(sum([together], options)), JSON.stringify(sum(alone, options)));
}

/**
 * Where a tool departs from the usual way.
 * - `mayRefuse`: the message for a file that it takes alone, and leaves out after another.
 * - `job`: arguments for its usage with FILE..., where the sample job has another.
 * - `jobUnder`: the same, for an option that does not go with that job.
 * - `exempt`: options under which files are meant to bear on each other, or that take no operands.
 * - `needs`: what an option is given with. `values` are those that suit an option better than the usual ones.
 * - `partner`: a single file gets an empty one beside it, so that the output has names and totals.
 * - `compare`: fails unless the outputs agree.
 */
const RULES = {
  cat: {
    // As GNU's, it treats its files as one.
    async compare(together, _, options, { box, flags, names, run }) {
      const { encoding, raw, showNonprinting, showAll, e, t } = options;
      const formats = flags.filter((flag) => !/^(--encoding|-u)/.test(flag));
      const keepsBytes = raw || (!encoding && (showNonprinting || showAll || e || t));
      const decoding = keepsBytes ? ["--raw"] : encoding ? [`--encoding=${encoding}`] : [];
      const texts = new Map();
      for (const name of new Set(names)) {
        texts.set(name, (await run("tail", ["-n+1", ...decoding, name])).output);
      }
      const joined = names.map((name) => texts.get(name)).join("");
      box.write("joined", latin1(joined));
      const isGnus = !options.dropBlank && !joined.includes("\r");
      const expected = isGnus
        ? asText((await box.exec(["cat", ...formats.filter((flag) => flag !== "--raw"), "joined"])).bytes)
        : (await run("cat", [...formats, ...keepsBytes ? [] : ["--encoding=utf-8"], "joined"])).output;
      assertSame(together, expected);
    },
  },
  comments: { needs: { lineNumber: ["--only"] } },
  count: {
    job: "-e café -e line IN",
    exempt: ["merge"],
    needs: { gitignore: ["-r"], sort: ["--lines"], delimiter: ["--key=2"] },
    jobUnder: Object.fromEntries([
      ...["top", "sort", "lines", "key", "match", "delimiter"].map((key) => [key, "IN"]),
      ...["csv", "recordLines", "recordStart", "header", "skip"].map((key) => [key, "--total IN"]),
    ]),
    values: { top: ["1000000"] },
    partner: true,
    compare: addingUp((output, { json, total, top, perFile, lines, key, match }) => {
      const counted = (pairs) => ({ totals: pairs.filter(([, count]) => count > 0) });
      if (json) {
        const saved = JSON.parse(output);
        const pairs = (saved.totals ?? saved.top).map(({ count, ...rest }) => [JSON.stringify(rest), count]);
        return { rows: saved.rows, ...counted(pairs) };
      }
      const rows = linesOf(output).map((line) => line.split("\t"));
      if (total || top || perFile || lines || key.length > 0 || match) {
        return counted(rows.map((cells) => [`=${cells.slice(0, -1).join("\t")}`, Number(cells.at(-1))]));
      }
      return { rows: rows.slice(1, -1), totals: [...rows.at(-1).slice(2).map(Number).entries()] };
    }),
  },
  each: { job: "--shell --dry-run IN", exempt: ["halt", "input"] },
  eol: {
    jobUnder: { check: "IN", json: "IN", raw: "--to=crlf IN", allCr: "--to=cr IN", force: "--to=crlf IN" },
    needs: { gitignore: ["-r"] },
    mayRefuse: /cannot follow text in/,
    compare(together, alone, { json, check, encoding, raw }) {
      if (json) return addingUp((output) => ({ rows: JSON.parse(output).files }))(together, alone, {});
      if (check) return assertSame(together, inTurn(alone));
      const texts = alone.filter(Boolean).map((text, index) =>
        index === 0 || raw ? text : text.replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, "")
      );
      assert(
        isJoinedByLineEnds(together, texts.filter(Boolean), encoding === "utf-16le"),
        "the files' lines are changed, or run together",
      );
    },
  },
  // With --header, and with the separator that --csv finds, the first file settles the layout: see the last test.
  fields: { exempt: ["header"], needs: { csv: ["--delimiter=,"] } },
  grep: {
    job: `-H ${JOBS.grep.reads}`,
    jobUnder: Object.fromEntries(
      ["basicRegexp", "fixedStrings", "perlRegexp", "regexp", "file"].map((key) => [key, "-H -e line IN"]),
    ),
    exempt: ["quiet"],
    needs: { gitignore: ["-r"], total: ["-c"] },
    values: { groupSeparator: ["--"] },
    exitCode: (codes) => codes.includes(2) ? 2 : Math.min(...codes),
    compare: addingUp((output, { total }) => {
      if (total) return { totals: [["all", Number(/\d+(?=\D*$)/.exec(output))]] };
      // As GNU's, it sets the groups of two files apart as it does those of one.
      // deno-lint-ignore no-control-regex
      const separator = /(?<=^|[\n\0])(\x1b\[[\d;]*[mK])*--(\x1b\[[mK])*\n/g;
      return { rows: output.replace(separator, "").match(/[^\n\0]*[\n\0]|[^]+/g) };
    }),
  },
  tail: {
    job: `-v ${JOBS.tail.reads}`,
    exempt: ["f", "followAndRetry", "follow"],
    values: { pid: ["1"] },
    // As GNU's, it puts an LF before each name but the first, and nothing where there are no names.
    compare: (together, alone, { quiet }) =>
      assertSame(together, alone.filter(Boolean).join(quiet ? "" : "\n")),
  },
  tidy: { jobUnder: { lower: "IN", swapCase: "IN" } },
  wc: {
    job: "IN",
    exempt: ["files0From"],
    needs: { gitignore: ["-r"] },
    partner: true,
    compare: addingUp((output, { perLine, json, maxLineLength }) => {
      // Where globs leave one file, its rows have no name.
      if (perLine) return { rows: linesOf(output.replace(/ f\d$|"file":"f\d",/gm, "")) };
      if (json) {
        const { files, total } = JSON.parse(output);
        return { rows: files.filter(({ file }) => file !== "empty"), totals: Object.entries(total) };
      }
      const rows = linesOf(output).map((line) => line.trim().split(/ +/));
      const counts = (rows.find((row) => row.at(-1) === "total") ?? rows[0] ?? []).slice(0, -1);
      return {
        rows: rows.filter((row) => !["total", "empty"].includes(row.at(-1))),
        totals: counts.map((count, index) => [
          maxLineLength && index === counts.length - 1 ? "maxLineLength" : index,
          Number(count),
        ]).filter(([, count]) => count > 0),
      };
    }),
  },
};

// The law

/** Checks the law for a tool with these flags, and gives false where the tool does not take them together. */
async function holds(tool, job, flags, files) {
  const { partner, compare, mayRefuse, exitCode = (codes) => Math.max(...codes) } = RULES[tool.name] ?? {};
  const argsFor = (names) => argsOf(job, ...flags, ...names);
  let options;
  try {
    options = parseCommandLine(tool, argsFor([])).options;
  } catch {
    return false;
  }
  const contents = Object.fromEntries(files.map((file, index) => [`f${index}`, bytesOf(file)]));
  const distinct = Object.keys(contents);
  using box = new Sandbox({ ...contents, words: "a\nwords\n", empty: "" });
  async function run(name, args) {
    const { code, bytes, stderr } = await box.exec([commandOf(name), ...args]);
    return { code, output: asText(bytes), messages: linesOf(stderr) };
  }
  const stored = () => distinct.map((name) => asText(box.bytes(name))).join("\nand\n");

  // Every file follows every other, but none is edited twice.
  const names = options.inPlace
    ? distinct
    : distinct.flatMap((name, index) => distinct.slice(index + 1).flatMap((other) => [name, other]))
      .concat(distinct[0]);
  // With the partner here too, both sides have a file that is read, even where all the others fail.
  const together = await run(tool.name, argsFor(partner ? [...names, "empty"] : names));
  if (together.messages[0]?.endsWith("(see --help)")) return false;
  const storedTogether = stored();
  for (const name of distinct) box.write(name, contents[name]);
  const results = await Promise.all(
    distinct.map((name) => run(tool.name, argsFor(partner ? [name, "empty"] : [name]))),
  );
  const alone = names.map((name) => {
    const messages = together.messages.filter((text) =>
      text.includes(`: ${name}: `) && mayRefuse?.test(text)
    );
    return messages.length > 0 ? { code: 1, output: "", messages } : results[distinct.indexOf(name)];
  });

  try {
    const outputs = alone.map(({ output }) => output);
    if (!compare) assertSame(together.output, inTurn(outputs));
    else await compare(together.output, outputs, options, { box, flags: argsFor([]), names, run });
    assertEquals(new Set(together.messages), new Set(alone.flatMap(({ messages }) => messages)));
    assertEquals(together.code, exitCode(alone.map(({ code }) => code)));
    assertSame(storedTogether, stored());
  } catch (error) {
    throw new Error(`${tool.name} ${argsFor(names).join(" ")}\n${JSON.stringify(files)}`, { cause: error });
  }
  return true;
}

const drawn = (arbitrary) => fc.noShrink(fc.noBias(arbitrary));

for (const tool of TOOLS) {
  const { job = JOBS[tool.name].reads, jobUnder = {}, exempt = [], needs = {} } = RULES[tool.name] ?? {};

  Deno.test(`${tool.name}: files that leave something open`, async () => {
    assert(await holds(tool, job, [], AWKWARD));
  });

  Deno.test(`${tool.name}: under each option, with others`, () => {
    const keys = Object.keys(tool.options).filter((key) => !exempt.includes(key));
    const flagsOf = (key) =>
      fc.constantFrom(...spellingsOf(tool, key)).map((flags) => [...needs[key] ?? [], ...flags]);
    const trialOf = (key) =>
      fc.record({
        key: fc.constant(key),
        own: flagsOf(key),
        others: fc.array(fc.oneof(...keys.map(flagsOf)), { maxLength: 2 }),
        files: fc.tuple(file, file),
      });
    return forAll([drawn(fc.tuple(...keys.map(trialOf)))], async (trials) => {
      for (const { key, own, others, files } of trials) {
        const holdsWith = (flags) => holds(tool, jobUnder[key] ?? job, flags, files);
        assert(
          await holdsWith([...others.flat(), ...own]) || await holdsWith(own),
          `${tool.name} refuses ${own.join(" ")}: say in RULES what it needs`,
        );
      }
    }, 1);
  });
}

Deno.test("fields --header: each value stays under its own name", () => {
  const NAMES = ["t", "T", "id", "ID", "Id", "é", "e\u0301", "a b"];
  const tables = fc.shuffledSubarray(NAMES, { minLength: 2 }).chain((names) =>
    fc.record({
      picked: fc.option(fc.shuffledSubarray(names, { minLength: 1 }), { freq: 2 }),
      files: fc.array(
        fc.record({
          names: fc.shuffledSubarray(names, { minLength: names.length }),
          separator: fc.constantFrom(",", ";", "\t"),
          savedAs: fc.constantFrom("UTF-8", "UTF-8 with a mark", "UTF-16LE with CRLF", "CR"),
          end: fc.constantFrom("", "\n"),
        }),
        { minLength: 2, maxLength: 4 },
      ),
    })
  );
  return forAll([drawn(tables)], async ({ picked, files }) => {
    const rowOf = (names, index) => names.map((name) => `${name} in ${index}`);
    using box = new Sandbox(
      files.map(({ names, separator, savedAs, end }, index) =>
        SAVED_AS[savedAs]([names, rowOf(names, index)].map((row) => row.join(separator)).join("\n") + end)
      ),
    );
    const picking = picked ? ["-f", picked.join()] : [];
    const { bytes } = await box.exec([commandOf("fields"), "--csv", "--header", ...picking, ...box.list()]);
    const names = picked ?? files[0].names;
    const rows = [names, ...files.map((_, index) => rowOf(names, index))];
    assertEquals(fromUtf8(bytes), rows.map((row) => `${row.join(files[0].separator)}\n`).join(""));
  }, 25);
});
