// Each row: our command, and the peers with the ratio of times to reach. Of a peer's commands the faster counts.
import { rgPath } from "@vscode/ripgrep";
import { shellQuote } from "../../lib/text/escape.ts";
import { readLinesSync } from "../../mod.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { toolCommand } from "../support/sandbox.ts";
import { BENCH_DIR, crlfText, GIB, MIB, sourceTree, table, text } from "./corpus.ts";

const tool = (name, ...args) => toolCommand(name, args);
const program = (
  name,
  ...args
) => [Deno.execPath(), "run", "-q", "-R", projectPath(`tests/bench/programs/${name}.ts`), ...args];
const peer = (name, target, ...commands) => ({ name, target, commands });
const ripgrep = (target, ...args) =>
  peer("ripgrep", target, [rgPath, "--mmap", ...args], [rgPath, "--no-mmap", ...args]);
const emptyScript = (target) => ({ ...peer("an empty script", target, program("empty")), answers: false });

function installed(name, ...args) {
  const install = ["run", "-A", projectPath("tools/tasks/install.ts"), "--root", BENCH_DIR, name];
  if (!new Deno.Command(Deno.execPath(), { args: install }).outputSync().success) {
    throw new Error(`${name} could not be installed`);
  }
  return [`${BENCH_DIR}/bin/bl-${name}`, ...args];
}

function likeGnu(target, name, ...args) {
  return { ours: tool(name, ...args), peers: [peer(`GNU ${name}`, target, [name, ...args])] };
}

function lineReader(name, target) {
  const file = text(256 * MIB);
  return {
    ours: program(name, file),
    peers: [peer("TextLineStream", target, program("text_line_stream", file))],
  };
}

function literalCount(literal) {
  const row = likeGnu(0.9, "grep", "-c", literal, text(GIB));
  return { ...row, peers: [...row.peers, ripgrep(1.3, "-c", literal, text(GIB))] };
}

function treeSearch(permissions) {
  const args = ["-rl", "mutex", sourceTree(20_000)];
  return {
    ...likeGnu(1.5, "grep", ...args),
    ours: toolCommand("grep", args, permissions),
    answer: (output) => output.split("\n").sort().join(),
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

export const RACES = {
  "readLinesSync, 256 MiB": () => lineReader("read_lines_sync", 1 / 3),
  "readLines, 256 MiB": () => lineReader("read_lines", 1 / 1.5),
  "cptest native": () => ({
    ours: tool("cptest", text(GIB), "copy", "native"),
    peers: [peer("cp", 1.3, ["cp", text(GIB), "copy"])],
    writes: true,
  }),
  "wc -l": () => likeGnu(0.9, "wc", "-l", text(GIB)),
  "wc": () => ({ ...likeGnu(0.2, "wc", text(GIB)), runs: 3 }),
  "grep -c, rare literal": () => literalCount("Copyleft"),
  "grep -c, common literal": () => literalCount("the"),
  "grep -ci": () => likeGnu(1, "grep", "-ci", "mutex", text(GIB)),
  "grep -cE": () => likeGnu(1, "grep", "-cE", "[a-z]+_mutex_[a-z]+", text(GIB)),
  "grep -rl, 20,000 files": () => treeSearch(),
  "grep -rl, with --allow-all": () => treeSearch(["-A"]),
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
  "tail": () => ({ ours: tool("tail", text(GIB)), peers: [emptyScript(1.4)], runs: 61 }),
  "tail, installed": () => ({ ours: installed("tail", text(GIB)), peers: [emptyScript(1.4)], runs: 61 }),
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
  ...Object.fromEntries(["cptest", "copybench", "grep", "tail"].flatMap((name) => [
    [`${name} --help`, () => ({ ours: tool(name, "--help"), peers: [emptyScript(1.3)], runs: 61 })],
    [
      `${name} --help, installed`,
      () => ({ ours: installed(name, "--help"), peers: [emptyScript(1.3)], runs: 61 }),
    ],
  ])),
};
