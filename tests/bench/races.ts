// Each row: our command, and the peers with the ratio of times to reach. Of a peer's commands the faster counts.
import { rgPath } from "@vscode/ripgrep";
import { shellQuote } from "../../lib/text/escape.ts";
import { readLinesSync } from "../../mod.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { toolCommand } from "../support/sandbox.ts";
import {
  accessLog,
  binaryRecords,
  crlfText,
  events,
  GIB,
  gzipped,
  headersAndDocs,
  ignoringTree,
  made,
  MIB,
  orders,
  photos,
  repeated,
  sourceTree,
  sparse,
  table,
  text,
} from "./corpus.ts";
import { LISTS, PATTERNS, SMALL_JOBS } from "./jobs.ts";
import { installed } from "./measure.ts";

const tool = installed;
const program = (
  name,
  ...args
) => [Deno.execPath(), "run", "-q", "-R", projectPath(`tests/bench/programs/${name}.ts`), ...args];
const peer = (name, target, ...commands) => ({ name, target, commands });
const ripgrep = (target, ...args) =>
  peer("ripgrep", target, [rgPath, "--mmap", ...args], [rgPath, "--no-mmap", ...args]);
const emptyScript = (target) => ({ ...peer("an empty script", target, program("empty")), answers: false });

function likeGnu(target, name, ...args) {
  return { ours: tool(name, ...args), peers: [peer(`GNU ${name}`, target, [name, ...args])] };
}

function lineReader(name, target, peerName = "TextLineStream", peerProgram = "text_line_stream") {
  const file = text(256 * MIB);
  return {
    ours: program(name, file),
    peers: [peer(peerName, target, program(peerProgram, file))],
  };
}

function viewRace(recordsInView) {
  return {
    ours: program("read_views", binaryRecords(), `${recordsInView * 16}`),
    peers: [peer("one DataView", 2, program("one_view", binaryRecords()))],
    runs: 21,
  };
}

function searchRace(pattern) {
  const args = ["--pattern", pattern, "--file", text(256 * MIB)];
  return {
    ours: program("search", ...args),
    peers: ["match", "matchAll"].map((by) =>
      peer(`a loop with ${by}`, 1, program("search", "--by", by, ...args))
    ),
    runs: 5,
  };
}

const IN_MEMORY = "/dev/shm/byteline-bench";
const copyProgram = (library) =>
  program("copy_tree", library, sourceTree(20_000), "copy").map((arg) => arg === "-R" ? "-A" : arg);
const sorted = (output) => output.split("\n").sort().join();

function treeSearch(permissions) {
  const args = ["-rl", "mutex", sourceTree(20_000)];
  const row = { ...likeGnu(1, "grep", ...args), answer: sorted };
  if (permissions) {
    return {
      ...row,
      ours: toolCommand("grep", args, permissions),
      peers: [peer("GNU grep", Infinity, ["grep", ...args])],
    };
  }
  return { ...row, peers: [...row.peers, peer("ripgrep", Infinity, [rgPath, "-uul", ...args.slice(1)])] };
}

/** To GNU grep and to us, a space that does not break is no `\s`. */
const withGnuSpaces = (pattern) => pattern.replaceAll("\\s", String.raw`[\s--[\x85\xa0\x{2007}\x{202f}]]`);

function patternRace([flags, pattern, input = () => text(GIB)]) {
  const args = [flags, typeof pattern === "function" ? pattern() : pattern, input()];

  return {
    ours: tool("grep", ...args),
    peers: [ripgrep(1.5, "--include-zero", flags.replace("E", ""), withGnuSpaces(args[1]), args[2])],
    large: true,
    runs: 9,
  };
}

const FIVE_WORDS = ["the", "of", "and", "to", "in"].flatMap((word) => ["-e", word]);
const sumOfNumbers = (output) => output.match(/\d+$/gm).reduce((sum, number) => sum + Number(number), 0);

function thousandWords() {
  const words = new Set();
  for (const line of readLinesSync(text(GIB))) {
    for (const word of line.match(/\b[a-z]{2,}\b/g) ?? []) words.add(word);
    if (words.size >= 1000) return [...words].slice(0, 1000).flatMap((word) => ["-e", word]);
  }
}

/** The three commonest keys and their counts, however a program prints them. */
const topKeys = (output) => output.match(/\b([A-Z]{2}|10\.[\d.]+)[\t,]\d+/g).join(" ").replaceAll("\t", ",");
const duckdb = (target, key, table) =>
  peer("DuckDB", target, [
    "duckdb",
    "-csv",
    "-c",
    `select ${key} k, count(*) c from ${table} group by k order by c desc, k limit 3`,
  ]);
/** By default its first run writes statistics beside the file, for half a minute. */
const qsv = (...args) => ["env", "QSV_STATSCACHE_MODE=none", "qsv", ...args];

export const RACES = {
  "readLinesSync, 256 MiB": () =>
    lineReader("read_lines_sync", 1, "readTextFileSync and split", "read_and_split"),
  "readLines, 256 MiB": () => lineReader("read_lines", 1 / 1.5),
  "LineStream, 256 MiB": () => lineReader("line_stream", 1),
  "readView, 1 record of a million": () => viewRace(1),
  "readView, 100 records of a million": () => viewRace(100),
  "search, a rare word, 256 MiB": () => searchRace("mutex"),
  "search, a common word, 256 MiB": () => searchRace("return"),
  "search, numbers, 256 MiB": () => searchRace("[0-9]+"),
  "search, a letter, 256 MiB": () => searchRace("e"),
  "cptest native": () => ({
    ours: tool("cptest", text(GIB), "copy", "native"),
    peers: [peer("cp", 1.3, ["cp", text(GIB), "copy"])],
    writes: true,
  }),
  "copy": () => ({
    ours: tool("copy", text(GIB), "copy"),
    peers: [peer("cp", 1.3, ["cp", text(GIB), "copy"])],
    writes: true,
  }),
  "copy -r, 20,000 files": () => ({
    ours: tool("copy", "-r", sourceTree(20_000), "copy"),
    peers: [
      peer("cp -r", 0.9, ["cp", "-r", sourceTree(20_000), "copy"]),
      peer("@std/fs copy", 0.35, copyProgram("std")),
      peer("cpSync", 0.55, copyProgram("node")),
    ],
    writes: true,
    runs: 5,
  }),
  "copy -r, headers and docs": () => ({
    ours: tool("copy", "-r", headersAndDocs(), "copy"),
    peers: [peer("cp -r", 1.1, ["cp", "-r", headersAndDocs(), "copy"])],
    writes: true,
    runs: 9,
  }),
  "copy -r, to tmpfs": () => ({
    ours: tool("copy", "-r", sourceTree(20_000), `${IN_MEMORY}/copy`),
    peers: [peer("cp -r", 0.5, ["cp", "-r", sourceTree(20_000), `${IN_MEMORY}/copy`])],
    scratch: IN_MEMORY,
    writes: true,
    runs: 5,
  }),
  "copy, 5 GiB sparse": () => ({ ours: tool("copy", sparse(), "copy"), peers: [emptyScript(2)] }),
  "wc -l": () => likeGnu(0.9, "wc", "-l", text(GIB)),
  "wc -l, 4 GiB": () => ({ ...likeGnu(0.8, "wc", "-l", repeated(text(GIB), 4)), runs: 5 }),
  "wc": () => ({ ...likeGnu(0.2, "wc", text(GIB)), runs: 3 }),
  "grep -c, rare literal, 4 GiB": () => {
    const args = ["-c", "Copyleft", repeated(text(GIB), 4)];
    return {
      ours: tool("grep", ...args),
      peers: [ripgrep(1, "--include-zero", ...args), peer("GNU grep", 0.9, ["grep", ...args])],
      runs: 5,
    };
  },
  "grep -c, gzip, 256 MiB": () => {
    const args = ["-c", "mutex", gzipped(text(256 * MIB))];
    return { ours: tool("grep", ...args), peers: [peer("zgrep", 0.7, ["zgrep", ...args])], runs: 3 };
  },
  "grep -rn, /usr/share, ASCII": () => ({
    ...likeGnu(1.25, "grep", "-rn", "Copyleft", "/usr/share"),
    answer: sorted,
  }),
  "grep -rn, /usr/share, Müller": () => ({
    ...likeGnu(2, "grep", "-rn", "Müller", "/usr/share"),
    answer: sorted,
  }),
  "grep -r --gitignore, 6,700 rules": () => ({
    ours: tool("grep", "-rl", "--gitignore", "mutex", ignoringTree()),
    peers: [peer("ripgrep", 4, [rgPath, "-l", "mutex", ignoringTree()])],
    answer: sorted,
  }),
  "grep -oP, \\K": () => {
    const args = [
      "-oP",
      String.raw`key=\K\w+`,
      made("pairs.txt", 3_000_000, (n) => `ts=${n} key=user${n * 7919 % 1e6} took=${n % 977}ms\n`),
    ];
    return { ours: tool("grep", ...args), peers: [ripgrep(1.5, ...args)], large: true };
  },
  ...Object.fromEntries(
    Object.entries(LISTS).map(([name, [target, argsOf]]) => [
      `grep -f, ${name}`,
      () => ({ ...likeGnu(target, "grep", ...argsOf()), runs: 3 }),
    ]),
  ),
  "grep -rl, 20,000 files": () => treeSearch(),
  "grep -rl, from source without FFI": () => treeSearch(["-R"]),
  ...Object.fromEntries(
    Object.entries(PATTERNS).map(([name, job]) => [`pattern: ${name}`, () => patternRace(job)]),
  ),
  "count --total, 5 words": () => ({
    ours: tool("count", "--total", ...FIVE_WORDS, text(GIB)),
    peers: [ripgrep(1, "--count-matches", "-w", ...FIVE_WORDS, text(GIB))],
    answer: sumOfNumbers,
    runs: 3,
  }),
  "count --total, 1,000 words": () => ({
    ours: tool("count", "--total", ...thousandWords(), text(GIB)),
    peers: [{
      ...peer("our 5 words", 200, tool("count", "--total", ...FIVE_WORDS, text(GIB))),
      answers: false,
    }],
    runs: 3,
  }),
  "split -l 1000000": () => ({ ...likeGnu(0.85, "split", "-l", "1000000", text(GIB), "x"), writes: true }),
  "split -b 128M": () => ({ ...likeGnu(1.25, "split", "-b", "128M", text(GIB), "x"), writes: true }),
  "split -n l/8": () => ({ ...likeGnu(1.25, "split", "-n", "l/8", text(GIB), "x"), writes: true }),
  "split --csv -l 1000000": () => ({
    ours: tool("split", "--csv", "-l", "1000000", table(GIB, true)),
    peers: [{ ...peer("our -l", 1.5, tool("split", "-l", "1000000", table(GIB, true))), answers: false }],
    writes: true,
  }),
  "count --key, a log's first field": () => ({
    ours: tool("count", "--key=1", "--top=3", accessLog()),
    peers: [duckdb(1, "#1", `read_csv('${accessLog()}', delim = ' ', header = false, all_varchar = true)`)],
    answer: topKeys,
    runs: 7,
  }),
  "count --key, a column": () => ({
    ours: tool("count", "--csv", "--key=country", "--top=3", orders()),
    peers: [
      peer("qsv frequency", 0.6, qsv("frequency", "-s", "country", "-l", "3", orders())),
      duckdb(Infinity, "country", `read_csv('${orders()}')`),
    ],
    answer: topKeys,
    runs: 7,
  }),
  "count --key, a value in JSON": () => ({
    ours: tool("count", "--key=.user.country", "--top=3", events()),
    peers: [duckdb(2, '"user".country', `read_ndjson('${events()}')`)],
    answer: topKeys,
    runs: 7,
  }),
  "split --key, 200 parts": () => ({
    ours: tool("split", "--csv", "--key=country", orders()),
    // It drops the quotes that a cell does not need.
    peers: [{ ...peer("qsv partition", 0.5, qsv("partition", "country", ".", orders())), answers: false }],
    writes: true,
    runs: 5,
  }),
  "fields --csv, a column": () => ({
    ours: tool("fields", "--csv", "--header", "-f", "country", orders()),
    peers: [peer("qsv select", Infinity, qsv("select", "country", orders()))],
    large: true,
    runs: 5,
  }),
  "rename, 100,000 files": () => {
    const folder = photos();
    // Each goes there and back, so that every run meets the same files.
    const inFolder = (
      there,
      back,
    ) => ["sh", "-ec", `cd "$0"; ls -U | ${there}; ls -U | ${back}; ls | cksum`, folder];
    const ours = (from, to) => `${tool("rename")} --match '^${from}_(.*)' --template '${to}_{1}'`;
    const perl = (from, to) => `rename 's/^${from}_/${to}_/'`;
    return {
      ours: inFolder(ours("IMG", "trip"), ours("trip", "IMG")),
      peers: [peer("Perl's rename", 2, inFolder(perl("IMG", "trip"), perl("trip", "IMG")))],
      runs: 5,
    };
  },
  "cat -n": () => ({ ...likeGnu(0.8, "cat", "-n", text(GIB)), large: true, runs: 5 }),
  "line, near the end": () => ({
    ours: tool("line", "20000000", text(GIB)),
    peers: [peer("sed", 0.25, ["sed", "-n", "20000000p;20000000q", text(GIB)])],
  }),
  "eol --to lf": () => ({
    ours: tool("eol", "--to", "lf", crlfText()),
    peers: [peer("dos2unix", 0.25, ["sh", "-c", 'exec dos2unix < "$0"', crlfText()])],
    large: true,
    runs: 3,
  }),
  "fields -d, -f 2,5, 256 MiB": () => ({
    ours: tool("fields", "-d,", "-f", "2,5", table(256 * MIB)),
    peers: [peer("GNU cut", 1, ["cut", "-d,", "-f", "2,5", table(256 * MIB)])],
    large: true,
  }),
  "tokens, 256 MiB": () => ({
    ours: tool("tokens", text(256 * MIB)),
    peers: [peer("GNU tr -s", 1.5, ["sh", "-c", `exec tr -s ' \\t' '\\n' < "$0"`, text(256 * MIB)])],
    large: true,
  }),
  "logger, 256 MiB": () => ({
    ours: tool("logger", "log"),
    peers: [peer("cat >>", 2, ["sh", "-c", "exec cat >> log"])],
    feed: (line) => `cat ${shellQuote(text(256 * MIB))} | ${line}`,
    writes: true,
  }),
  ...Object.fromEntries(
    Object.entries(SMALL_JOBS).map(([name, args]) => [
      `start: ${name}`,
      () => ({ ours: tool(name, ...args()), peers: [emptyScript(1.35)], runs: 31 }),
    ]),
  ),
};
