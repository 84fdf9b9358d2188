// A sample job for each tool. The checks that hold for every tool start from it, and fail for a tool without one.
const TEXT = { prints: true, streams: true, decodes: true };

/**
 * - `reads`: arguments that read the file IN. With `prints` the output is a function of the input, with `streams`
 *   it is printed while reading, and with `decodes` it is the same however the text was saved.
 * - `writes`: arguments that read IN and write to `out/old`, which exists.
 *   With `waits`, they do so from a pipe that is still open. With `edits`, `out/old` is the input.
 */
export const JOBS = {
  cat: { ...TEXT, reads: "-n IN" },
  comments: { ...TEXT, reads: "IN" },
  copy: { writes: "--force IN out/old" },
  copybench: {
    reads: "--runs=1 --strategies=7 IN",
    writes: "--runs=1 --strategies=7 --force --html out/old IN",
    waits: true,
  },
  count: { ...TEXT, reads: "IN café line" },
  cptest: { reads: "--force IN copy", writes: "--force IN out/old", waits: true },
  each: { ...TEXT, reads: "--dry-run -a IN echo", refusesLegacy: true },
  eol: {
    ...TEXT,
    reads: "--to=lf --to-encoding=utf-8 --bom=remove IN",
    writes: "-i --to=crlf out/old",
    edits: true,
  },
  fields: { ...TEXT, reads: "-f1 IN" },
  grep: { ...TEXT, reads: "-nE é$|line IN", failureCode: 2 },
  line: { ...TEXT, reads: "-n 1- IN" },
  logger: { prints: true, reads: "--tee log IN", writes: "out/old IN" },
  names: { prints: true, decodes: true, reads: "--count=1 --template={name} IN", text: "café\nnaïve ÿ\n" },
  setkey: { prints: true, decodes: true, reads: "IN key", writes: "out/old key new", edits: true },
  split: {
    prints: true,
    streams: true,
    reads: "-n r/1/1 IN",
    writes: "--force --parts=1 --out-dir=out --name=old{n} IN",
    waits: true,
    target: "out/old1",
  },
  sponge: { writes: "out/old", waits: true },
  strings: { prints: true, streams: true, reads: "IN" },
  tail: { ...TEXT, reads: "-n +1 IN" },
  tidy: { ...TEXT, reads: "--upper IN", writes: "-i --upper out/old", edits: true },
  tokens: { ...TEXT, reads: "IN" },
  unsplit: {
    prints: true,
    reads: "-o - IN /dev/null",
    writes: "--force -o out/old IN /dev/null",
    waits: true,
  },
  wc: { prints: true, decodes: true, reads: "--per-line IN" },
  wrap: { ...TEXT, reads: "-w 9 IN" },
};

export const argsOf = (line, ...inputs) => line.split(" ").flatMap((word) => word === "IN" ? inputs : word);
