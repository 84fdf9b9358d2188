// Each tool's sample job. The checks that hold for every tool start from it.
import { TOOLS } from "./tools.ts";

/**
 * - `reads`: arguments that read the file `IN`, which holds `text` where any text will not do.
 * - `prints`, `streams`, `decodes`: the output depends on the input alone, is printed while reading, and is the same
 *   however the text was saved.
 * - `refusesLegacy`: text that is not UTF-8 needs --encoding.
 * - `writes`: arguments that read `IN` and write to `out/old`, which exists, or to `target`.
 * - `waits`, `edits`: they write from a pipe that is still open, or `out/old` is their input.
 */
const SAMPLES = {
  cat: { reads: "-n IN", prints: true, streams: true, decodes: true },
  comments: { reads: "IN", prints: true, streams: true, decodes: true },
  copy: { writes: "--force IN out/old" },
  copybench: {
    reads: "--runs=1 --strategies=7 IN",
    writes: "--runs=1 --strategies=7 --force --html out/old IN",
    waits: true,
  },
  count: { reads: "IN café line", prints: true, streams: true, decodes: true },
  cptest: { reads: "--force IN copy", writes: "--force IN out/old", waits: true },
  each: { reads: "--dry-run -a IN echo", prints: true, streams: true, decodes: true, refusesLegacy: true },
  eol: {
    reads: "--to=lf --to-encoding=utf-8 --bom=remove IN",
    writes: "-i --to=crlf out/old",
    prints: true,
    streams: true,
    decodes: true,
    edits: true,
  },
  fields: { reads: "-f1 IN", prints: true, streams: true, decodes: true },
  grep: { reads: "-nE é$|line IN", prints: true, streams: true, decodes: true },
  line: { reads: "-n 1- IN", prints: true, streams: true, decodes: true },
  logger: { reads: "--tee log IN", writes: "out/old IN", prints: true },
  names: { reads: "--count=1 --template={name} IN", prints: true, decodes: true, text: "café\nnaïve ÿ\n" },
  rename: { reads: "--map IN", text: "old,new\n" },
  setkey: { reads: "IN key", writes: "out/old key new", prints: true, decodes: true, edits: true },
  split: {
    reads: "-n r/1/1 IN",
    writes: "--force --parts=1 --out-dir=out --name=old{n} IN",
    prints: true,
    streams: true,
    waits: true,
    target: "out/old1",
  },
  sponge: { writes: "out/old", waits: true },
  strings: { reads: "IN", prints: true, streams: true },
  tail: { reads: "-n +1 IN", prints: true, streams: true, decodes: true },
  tidy: {
    reads: "--upper IN",
    writes: "-i --upper out/old",
    prints: true,
    streams: true,
    decodes: true,
    edits: true,
  },
  tokens: { reads: "IN", prints: true, streams: true, decodes: true },
  unsplit: {
    reads: "-o - IN /dev/null",
    writes: "--force -o out/old IN /dev/null",
    prints: true,
    waits: true,
  },
  wc: { reads: "--per-line IN", prints: true, decodes: true },
  wrap: { reads: "-w 9 IN", prints: true, streams: true, decodes: true },
};

export const JOBS = Object.fromEntries(
  Object.values(TOOLS).map(({ name, failureCode }) => {
    if (!SAMPLES[name]) throw new Error(`${name} needs a sample job in tests/support/jobs.ts`);
    return [name, { ...SAMPLES[name], failureCode }];
  }),
);

export const argsOf = (line, ...inputs) => line.split(" ").flatMap((word) => word === "IN" ? inputs : word);
