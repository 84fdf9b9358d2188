// A tool that takes many files closes each in time: 2,000 of them pass under a limit of 100 descriptors.
import { assertEquals, assertNotMatch } from "@std/assert";
import { gzipSync } from "node:zlib";
import { shellQuote } from "../lib/text/escape.ts";
import { argsOf, JOBS } from "./support/jobs.ts";
import { onBothPaths, Sandbox } from "./support/sandbox.ts";
import { TOOLS } from "./support/tools.ts";

const NUMBERS = Array.from({ length: 2000 }, (_, index) => 1000 + index);
const inputs = new Sandbox(Object.fromEntries([
  ...NUMBERS.map((number) => [`flat/${number}`, `line ${number}\r\n`]),
  ...NUMBERS.map((number) => [`deep/${number}/file.gz`, gzipSync(`line ${number}\n`)]),
  ["list", NUMBERS.map((number) => `${number}\n`).join("")],
]));
globalThis.addEventListener("unload", () => inputs[Symbol.dispose]());

/** Beside the sample job of each tool whose usage has a list of files. `own` is a copy of `$in/flat`. */
const OTHER_JOBS = {
  copy: [
    "-qa -j32 $in/deep out",
    "-q -t . $in/flat/*",
    "-qa --sync --verify $in/deep out",
    "-qrfT --strategy=block $in/flat own",
  ],
  copybench: [
    "--size=4K --sync --runs=150 --strategies=block --buffers=4K",
    "--runs=1 --strategies=pool --jobs=2 --sync $in/flat",
  ],
  count: ["--top=1 -r --decompress $in/deep"],
  each: ["-j4 -a $in/list true"],
  eol: ["-i --to=lf -r own"],
  grep: ["-rc --decompress line $in/deep", "-j2 -r line $in/flat", "-j32 -r line $in/flat"],
  logger: ["--max-size=20 --keep=2 log $in/list"],
  names: ["--create --count=2000 --name=a"],
  rename: ["--template=x{stem}/{n} own/*"],
  split: [
    "-l1 --force $in/list",
    "-n r/2000 --gzip --manifest=m.json $in/list && bl unsplit m.json -o all",
    "--key=1 --gzip --out-dir=keys $in/list",
  ],
  tidy: ["-i --upper own/*"],
  unsplit: ["$in/flat/* -o all"],
  wc: ["-r $in/flat"],
};

function sampleJob({ name, usage }) {
  if (!usage.some((line) => line.includes("FILE..."))) return [];
  const line = { count: "-e line IN", each: "--dry-run --shell IN" }[name] ?? JOBS[name].reads;
  return [`${argsOf(line).map(shellQuote).join(" ")} $in/flat/*`];
}

for (const tool of Object.values(TOOLS)) {
  for (const job of [...sampleJob(tool), ...OTHER_JOBS[tool.name] ?? []]) {
    onBothPaths(`${tool.name} ${job}`, async (launcher) => {
      using box = new Sandbox({}, launcher);
      const prelude = `in=${inputs.root}; ${job.includes("own") ? "cp -r $in/flat own" : ""}`;
      const run = (limit) => box.shell(`${prelude}\n${limit} bl ${tool.name} ${job}`);
      const { code, stdout, stderr } = await run("ulimit -n 100;");
      assertEquals(code, 0, stderr);
      assertNotMatch(stdout + stderr, /Too many open files/);
      if (JOBS[tool.name].prints && box.list().length === 0) assertEquals(stdout, (await run("")).stdout);
    });
  }
}
