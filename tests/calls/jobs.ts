// What is run while system calls fail: each tool's sample jobs, each strategy, and the other ways to write.
import { STRATEGIES } from "../../lib/copy/strategies.ts";
import { extrasOf, permissionFlags } from "../../tools/tasks/permissions.ts";
import { numberedLines } from "../support/data.ts";
import { JOBS } from "../support/jobs.ts";
import { flagsFor, TOOLS } from "../support/tools.ts";

export const TEXT = `key=1\n${numberedLines(30)}`;

/**
 * - `line` is run in a folder that has the file `in`, also as stdin, and `target`. `setup` makes more there.
 * - With `prints`, stdout is the file `printed`.
 * - A job that is a `variant` of another shares most of its code, so it is spared some faults.
 */
const sampleJobs = Object.entries(JOBS).flatMap(([tool, { writes, reads, prints, target, text }]) => [
  ...writes
    ? [{ tool, line: writes, target, ...tool === "copybench" && { strategy: "native", variant: true } }]
    : [],
  ...prints && !writes ? [{ tool, line: reads, prints, text, variant: true }] : [],
]);

const TREE =
  `mkdir -p s/inner; for name in a b inner/c inner/d inner/e; do cp in s/$name; echo $name >> s/$name; done
  ln -s a s/link; ln s/b s/twin`;
const HOLES = "truncate -s 1M in; cat out/old >> in; truncate -s 2M in";

const otherJobs = [
  { tool: "copy", line: "IN out/new", variant: true },
  { tool: "copy", line: "-r s out/t", setup: TREE },
  { tool: "copy", line: "-a --sync s out/t", setup: `${TREE}; chown 1:1 s/a; setfattr -n user.a -v b s/a` },
  { tool: "copy", line: "-rT --force s out", setup: `${TREE}; mv s/a s/old`, variant: true },
  { tool: "copy", line: "-l IN out/new", variant: true },
  { tool: "copy", line: "--reflink=never --force IN out/old", variant: true },
  { tool: "copy", line: "IN out/new", setup: HOLES, title: "holes" },
  { tool: "copy", line: "--strategy=native --force IN out/old", strategy: "native", variant: true },
  { tool: "cptest", line: "IN out/new", variant: true },
  { tool: "each", line: "--group -a out/old seq -f{}%g 30000", prints: true, variant: true },
  { tool: "logger", line: "--tee /dev/null IN", prints: true, variant: true },
  { tool: "grep", line: "-r 1 s", setup: TREE, prints: true },
  { tool: "logger", line: "--max-size=100 --keep=9 out/old IN", variant: true },
  { tool: "names", line: "--create --count=2 --name=a --dir=out/new" },
  { tool: "setkey", line: "--add out/new key value", variant: true },
  { tool: "split", line: "-l20 --out-dir=out --manifest=out/m.json IN" },
  { tool: "split", line: "-n r/2 --gzip IN out/x", variant: true },
  { tool: "split", line: "--match=^. --out-dir=out IN", variant: true },
  { tool: "sponge", line: "-a out/old" },
  { tool: "sponge", line: "", prints: true, variant: true },
  {
    tool: "unsplit",
    line: "--force m.json -o out/old",
    setup: '"$0" -n r/2 --manifest m.json in',
    setupTool: "split",
    variant: true,
  },
];

const strategyJobs = STRATEGIES.filter(({ name }) => name !== "clone").flatMap(({ name }) =>
  [
    { tool: "cptest", line: `--force IN out/old ${name}` },
    { tool: "copy", line: `--strategy=${name} IN out/new` },
  ].map((job) => ({ ...job, strategy: name, text: "ab\n", variant: true }))
);

export const CALL_JOBS = [...sampleJobs, ...otherJobs, ...strategyJobs];

export const mayUseFfi = ({ tool, line }) => flagsFor(tool, line.split(" ")).includes("--allow-ffi");

/** The tools that may write files, and have no job that does. rename may stop midway, so rename.ts has its jobs. */
export function toolsWithoutJob() {
  const mayWrite = (tool) => permissionFlags(TOOLS[tool], extrasOf(TOOLS[tool])).includes("--allow-write");
  return Object.keys(TOOLS).filter((tool) =>
    mayWrite(tool) && tool !== "rename" && !CALL_JOBS.some((job) => job.tool === tool && !job.prints)
  );
}
