// The searches that are raced against ripgrep, and a small real job for each tool.
import { join } from "@std/path";
import { createHash } from "node:crypto";
import { projectPath } from "../../tools/tasks/project.ts";
import { argsOf, JOBS } from "../support/jobs.ts";
import { BENCH_DIR, identifiers, log, made, MIB, russian, table, text } from "./corpus.ts";
import { installed } from "./measure.ts";

const NAMES = "Sherlock|Watson|Irene|Lestrade|Moriarty";
const quarter = () => text(256 * MIB);
const csv = () => table(256 * MIB);

/** Flags, the pattern, and the input where that is not 1 GiB of source text. */
export const PATTERNS = {
  "a rare name": ["-c", "Sherlock"],
  "five names": ["-cE", NAMES],
  "five names, any case": ["-ciE", NAMES],
  "five digits": ["-cE", "[0-9]{5}"],
  "classes alone": ["-cE", "[a-q][^u-z]{13}x", quarter],
  "four words": ["-cE", String.raw`\w{5}\s+\w{5}\s+\w{5}\s+\w{5}`],
  "an IPv4 address": ["-cE", String.raw`([0-9]{1,3}\.){3}[0-9]{1,3}`],
  "error names, -o": ["-oE", "[A-Z][a-z]+Error"],
  "e-mail addresses, -o": ["-oE", String.raw`[A-Za-z0-9._+-]+@[A-Za-z0-9.-]+\.[A-Za-z]{2,}`],
  "a common word, -n": ["-n", "return"],
  "context": ["-C2", "Exception"],
  "1,000 identifiers": ["-cFf", () => identifiers(1000)],
  "empty lines": ["-cE", "^$"],
  "log: an hour's installs": ["-cE", "^[0-9-]+ [01][0-9]:[0-9]{2}:[0-9]{2} (install|upgrade) ", log],
  "log: versions": ["-cE", String.raw`[0-9]+\.[0-9]+\.[0-9]+-[0-9]+\+deb`, log],
  "CSV: a number in column 3": ["-cE", "^[^,]*,[^,]*,[0-9]+,", csv],
  "Russian: a word, any case": ["-ci", "ошибка", russian],
  "Russian: long words": ["-cE", "[а-я]{14}", russian],
};

const readme = projectPath("README.md");
const fixture = (name) => projectPath(`fixtures/${name}`);

function manifest() {
  const folder = join(BENCH_DIR, "parts");
  Deno.mkdirSync(folder, { recursive: true });
  const [program, ...args] = installed("split", "--force", "-n", "2", "--manifest", "m.json", readme);
  new Deno.Command(program, { args, cwd: folder }).outputSync();
  return join(folder, "m.json");
}

const { copybench: _, ...timed } = JOBS;

/** Each tool's sample job, or one that is more usual. copybench runs for as long as it is told to. */
export const SMALL_JOBS = {
  ...Object.fromEntries(
    Object.entries(timed).map(([name, { reads }]) => [name, () => argsOf(reads, readme)]),
  ),
  cat: () => [readme],
  comments: () => [projectPath("mod.ts")],
  copy: () => [readme, "copy"],
  count: () => [readme, "the"],
  cptest: () => [readme, "copy"],
  each: () => ["-a", fixture("notepad.txt"), "true"],
  eol: () => [readme],
  fields: () => ["--csv", "-f2", fixture("orders.csv")],
  grep: () => ["x", readme],
  line: () => ["3", readme],
  logger: () => ["log"],
  names: () => [fixture("run.conf")],
  rename: () => ["--dry-run", "--template={n}{ext}", readme],
  setkey: () => ["--add", "app.env", "KEY", "value"],
  split: () => ["-l", "50", readme],
  sponge: () => ["file"],
  strings: () => [readme],
  tail: () => [readme],
  tidy: () => ["--trim", readme],
  tokens: () => [readme],
  unsplit: () => ["--check", manifest()],
  wc: () => [readme],
  wrap: () => [projectPath("mod.ts")],
};

const digest = (number) => createHash("md5").update(`${number}`).digest();
const uuid = (number) => digest(number).toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
const address = (number) => digest(number).subarray(0, 4).join(".");
const requests = () => made("requests.txt", 300_000, (n) => `req ${uuid(n * 7)} done in ${n % 977} ms\n`);

function russianRace() {
  const sample = Deno.readFileSync(russian()).subarray(0, 2 * MIB);
  const lines = new TextDecoder().decode(sample).split("\n").slice(0, -1);
  const words = [...new Set(lines.join(" ").match(/[а-я]{6,}/g))];
  return [
    "-ciFf",
    made("russian-words.txt", 3000, (n) => `${words[Math.floor(n * words.length / 3000)]}\n`),
    made("russian-lines.txt", lines.length, (n) => `${lines[n]}\n`),
  ];
}

/** Long lists of patterns: the ratio to GNU grep that is to be reached, and the arguments. */
export const LISTS = {
  "a million numbers": [1, () => ["-cFf", made("numbers.txt", 1e6, (n) => `${n + 1}\n`), requests()]],
  "110,000 UUIDs": [1, () => ["-cFf", made("uuids.txt", 110_000, (n) => `${uuid(n)}\n`), requests()]],
  "5,000 addresses without -F": [2, () => [
    "-cf",
    made("addresses.txt", 5000, (n) => `${address(n)}\n`),
    made(
      "access.txt",
      19_000,
      (n) => `${address(n * 5)} - - [10/Oct/2024:13:${n % 60}:36 +0000] "GET /p/${n} HTTP/1.1" 200\n`,
    ),
  ]],
  "3,000 Russian words, -i": [1, russianRace],
};
