// Time and memory at unusual sizes. Each row has up to two runs, and the answers that they must give.
import { join } from "@std/path";
import { STRATEGIES } from "../../lib/copy/strategies.ts";
import { statIfExists } from "../../lib/os/file_identity.ts";
import { shellQuote } from "../../lib/text/escape.ts";
import { fromUtf8 } from "../support/data.ts";
import { toolCommand } from "../support/sandbox.ts";
import {
  accessLog,
  BENCH_DIR,
  events,
  GIB,
  HOLE,
  identifiers,
  made,
  MIB,
  oneLine,
  repeated,
  sparse,
  table,
  text,
} from "./corpus.ts";

const tool = (name, ...args) => toolCommand(name, args);
const sizeOf = (path) => Deno.statSync(path).size;
const gnu = (script, path) =>
  fromUtf8(
    new Deno.Command("sh", { args: ["-c", script, path], env: { LC_ALL: "C.UTF-8" } }).outputSync().stdout,
  );
const label = (path) =>
  sizeOf(path) >= GIB
    ? `${Number((sizeOf(path) / GIB).toFixed(1))} GiB`
    : `${Number((sizeOf(path) / MIB).toPrecision(3))} MiB`;

/** A run on a file, and on ten copies of it in one. `run` gives the options of `examine` and the command. */
function tenfold(limit, file, run) {
  return () => ({
    limit,
    runs: [file(), repeated(file(), 10)].map((path) => ({ input: label(path), ...run(path) })),
  });
}

const copiedBytes = (output) => `${JSON.parse(output).bytes}`;

/** The slowest strategies get less, so that ten times as much still ends within minutes. */
const COPY_SIZES = { "raw-byte": MIB, "buffered-byte": 256 * MIB };

/** `whole` holds the file in memory, and few file systems can clone. */
const COPIES = STRATEGIES.filter(({ name }) => name !== "whole" && name !== "clone").map(({ name }) => [
  `cptest ${name}`,
  tenfold(160, () => text(COPY_SIZES[name] ?? GIB), (path) => ({
    command: tool("cptest", "--json", path, "copy", name, "256K"),
    answer: copiedBytes,
    expected: `${sizeOf(path)}`,
  })),
]);

const usual = () => text(GIB);
const small = () => text(256 * MIB);
const printing = (name, ...args) => (path) => ({ command: tool(name, ...args, path), large: true });
const piped = (name, ...args) => (path) => ({
  command: tool(name, ...args),
  feed: (line) => `cat ${shellQuote(path)} | ${line}`,
});

const once = (limit, input, run) => () => ({ limit, runs: [{ input, ...run() }] });
const onSparse = (expected, name, ...args) =>
  once(200, "5 GiB, sparse", () => ({ command: tool(name, ...args, sparse()), expected }));
const onOneLine = (script, name, ...args) =>
  once(
    160,
    "one 1 GiB line",
    () => ({
      command: tool(name, ...args, oneLine()),
      large: true,
      expected: gnu(`${script} | cksum`, oneLine()),
    }),
  );

const longLine = () =>
  made("long-line.txt", 2_000_000, () => "Some  Words of a line that never ends, ".repeat(3).slice(0, 98));
const shortLines = () => made("short-lines.txt", 12_000_000, (index) => `${index}\n`);
const extreme = (limit, input, name, ...args) =>
  once(
    limit,
    input,
    () => ({
      command: tool(name, ...args.map((arg) => typeof arg === "function" ? arg() : arg)),
      large: true,
    }),
  );

/** Jobs that have to hold much of their input. */
const EXTREMES = {
  "setkey": once(400, "60 MB of a=1", () => ({
    command: tool("setkey", "config.env", "a", "2"),
    feed: (line) => `cp ${shellQuote(made("config.env", 15_000_000, () => "a=1\n"))} . && ${line}`,
  })),
  "grep -B 100000000": extreme(400, "97 MB", "grep", "-B", "100000000", "^11999999$", shortLines),
  "line --random 100000000": extreme(600, "97 MB", "line", "--random", "100000000", shortLines),
  "tidy --squeeze": extreme(748, "one 196 MB line", "tidy", "--squeeze", longLine),
  "wrap": extreme(748, "one 196 MB line", "wrap", longLine),
  "tokens --last": extreme(748, "one 196 MB line", "tokens", "--last", longLine),
  "count --top, different words": extreme(
    1024,
    "20 million",
    "count",
    "--top",
    "9",
    () => made("words.txt", 20_000_000, (index) => `w${index}\n`),
  ),
  "count --top": extreme(200, "256 MiB", "count", "--top", "9", small),
  "copy -r": extreme(160, "200,000 files", "copy", "-r", manyFiles, "copy"),
};

function manyFiles() {
  const root = join(BENCH_DIR, "many-files");
  for (let index = statIfExists(join(root, "999/199")) ? Infinity : 0; index < 200_000; index++) {
    const folder = join(root, `${Math.floor(index / 200)}`);
    if (index % 200 === 0) Deno.mkdirSync(folder, { recursive: true });
    Deno.writeTextFileSync(join(folder, `${index % 200}`), `${index}\n`);
  }
  return root;
}

export const SCALE_CHECKS = Object.fromEntries(
  Object.entries({
    ...Object.fromEntries(COPIES),
    "wc": tenfold(200, usual, printing("wc")),
    "grep -n, common literal": tenfold(200, usual, printing("grep", "-n", "the")),
    "count --total": tenfold(200, usual, printing("count", "--total", "-e", "the")),
    "count --key": tenfold(200, accessLog, printing("count", "--key=1")),
    "held: count --key, different keys": once(1024, "10 million", () => ({
      command: tool(
        "count",
        "--key=1",
        made("keys.txt", 1e7, (index) => `user-${1e9 + index * 7919 % 10_000_019} x\n`),
      ),
      large: true,
    })),
    "held: split --key, different keys": once(512, "100,000", () => ({
      command: tool(
        "split",
        "--key=1",
        made("keyed.txt", 5e6, (index) => `k${index * 7919 % 1e5} record ${index} of five million\n`),
      ),
    })),
    "split --key": tenfold(200, events, printing("split", "--key=.user.country")),
    "split -l": tenfold(160, usual, printing("split", "-l", "1000000")),
    "cat -n": tenfold(160, usual, printing("cat", "-n")),
    "tail, from a pipe": tenfold(160, usual, piped("tail")),
    "line --random": tenfold(160, usual, printing("line", "--random", "1000")),
    "eol --to crlf": tenfold(160, usual, printing("eol", "--to", "crlf")),
    "fields": tenfold(160, () => table(256 * MIB), printing("fields", "-d,", "-f2,5")),
    "tokens": tenfold(160, small, printing("tokens")),
    "tidy --trim": tenfold(160, small, printing("tidy", "--trim")),
    "logger": tenfold(160, small, piped("logger", "log")),
    "sponge": tenfold(160, small, piped("sponge", "-a", "file")),
    ...Object.fromEntries(Object.entries(EXTREMES).map(([name, check]) => [`held: ${name}`, check])),
    "held: grep -Ff, 100,000 words": once(
      200,
      "256 MiB",
      () => ({ command: tool("grep", "-cFf", identifiers(100_000), small()) }),
    ),
    "wc -lc, sparse": once(
      200,
      "5 GiB, sparse",
      () => ({ command: tool("wc", "-lc", sparse()), expected: gnu('wc -lc "$0"', sparse()) }),
    ),
    "strings -t d, sparse": onSparse(
      `      0 first line\n     11 second line\n${HOLE + 1} last line\n`,
      "strings",
      "-t",
      "d",
    ),
    "line -n 4, sparse": onSparse("4\tlast line\n", "line", "-n", "4"),
    "tail -c +N, sparse": onSparse("last line\n", "tail", "-c", `+${HOLE + 2}`),
    "grep -zbo, sparse": onSparse(`${HOLE + 1}:last\0`, "grep", "-zbo", "last"),
    "wc, one line": onOneLine('wc "$0"', "wc"),
    "cat -n, one line": onOneLine('cat -n "$0"', "cat", "-n"),
    "tail, one line": onOneLine('cat "$0"', "tail"),
    "tokens, one line": onOneLine(`tr -s ' \\t' '\\n' < "$0"`, "tokens"),
    "count --total, one line": once(200, "one 1 GiB line", () => ({
      command: tool("count", "--total", "-e", "Copyleft", oneLine()),
      expected: `Copyleft\t${gnu(`tr -c 'A-Za-z0-9_' '\\n' < "$0" | grep -cx Copyleft`, oneLine())}`,
    })),
  }).map(([name, check]) => [`scale: ${name}`, check]),
);
