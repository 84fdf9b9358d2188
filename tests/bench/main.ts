// `deno task bench [PATTERN]` prints the tables of docs/performance.md, or the rows whose name matches.
import { assertEquals } from "@std/assert";
import { geometricMean } from "simple-statistics";
import { taskArguments, TOOL_NAMES } from "../../tools/tasks/project.ts";
import { install } from "../support/installed.ts";
import { GROWTH_ROWS, uncoveredOptions } from "./growth.ts";
import { examine, race } from "./measure.ts";
import { RACES } from "./races.ts";
import { SCALE_CHECKS } from "./scale.ts";
import { SLOW_TABLES } from "./slow_disks.ts";
import { measureGrowth } from "./tenfold.ts";
import { VERDICTS } from "./verdicts.ts";

const wanted = new RegExp(taskArguments("deno task bench [PATTERN]")._[0] ?? "");
const printRow = (...cells) => console.log(`| ${cells.join(" | ")} |`);

function table(entries, headings, printRows) {
  const chosen = Object.entries(entries).filter(([name]) => wanted.test(name));
  if (chosen.length === 0) return;
  printRow(...headings);
  printRow(...headings.map(() => "---"));
  for (const [name, make] of chosen) printRows(name, make());
  console.log();
}

const patternRatios = [];

table(
  RACES,
  ["Job", "Ours, ms", "Peer", "Peer, ms", "Ratio", "Target", "Result", "Peak MiB"],
  (name, row) => {
    const { answer, peakMib } = examine(row.ours, row);
    for (const peer of row.peers) {
      for (const command of peer.commands) {
        const theirs = examine(command, row).answer;
        if (peer.answers !== false) {
          assertEquals(
            answer,
            theirs,
            `${name}: ${peer.name} gives another answer`,
          );
        }
      }
    }
    const [ours, ...others] = race([row.ours, ...row.peers.flatMap((peer) => peer.commands)], row);
    for (const { name: peerName, target, commands } of row.peers) {
      const theirs = Math.min(...others.splice(0, commands.length));
      const result = ours / theirs <= target ? "met" : "**missed**";
      if (name.startsWith("pattern: ")) patternRatios.push(ours / theirs);
      printRow(
        name,
        ours.toFixed(0),
        peerName,
        theirs.toFixed(0),
        (ours / theirs).toFixed(2),
        Number(target.toFixed(2)),
        result,
        peakMib,
      );
    }
  },
);

if (patternRatios.length > 0) {
  console.log(`Patterns: geometric mean ${geometricMean(patternRatios).toFixed(2)} (target 0.9)\n`);
}

table(
  SCALE_CHECKS,
  ["Job", "Input", "ms", "Peak MiB", "Input", "ms", "Peak MiB", "Limit, MiB", "Result"],
  (name, { limit, runs }) => {
    const results = runs.map(({ input, command, expected, ...options }) => {
      const { ms, peakMib, answer } = examine(command, options);
      if (expected !== undefined) assertEquals(answer, expected, `${name}, ${input}`);
      return [input, ms.toFixed(0), peakMib];
    });
    const isWithin = results.every(([, , peakMib]) => peakMib < limit);
    printRow(
      name.replace("scale: ", ""),
      ...results[0],
      ...results[1] ?? ["", "", ""],
      limit,
      isWithin ? "met" : "**missed**",
    );
  },
);

table(
  VERDICTS,
  ["Check", "Seen", "Target"],
  (name, cells) => printRow(name.replace("verdict: ", ""), ...cells),
);

for (const [headings, rows] of SLOW_TABLES) {
  table(rows, headings, (name, cells) => printRow(name.replace(/^.*: /, ""), ...cells));
}

if (Object.keys(GROWTH_ROWS).some((name) => wanted.test(name))) {
  const commandOf = await install();
  // A first start compiles, and would flatter the tool's first row.
  for (const tool of TOOL_NAMES) {
    new Deno.Command(commandOf(tool), { args: ["--version"] }).outputSync();
  }
  table(GROWTH_ROWS, ["Job", "Size", "CPU ms", "Size", "CPU ms", "Ratio", "Result"], (name, row) => {
    const { small, large, fault } = measureGrowth(row, commandOf);
    if (fault) Deno.exitCode = 1;
    printRow(
      name.replace("growth: ", ""),
      (row.size / 10).toLocaleString("en"),
      small.toFixed(0),
      row.size.toLocaleString("en"),
      large.toFixed(0),
      (large / small).toFixed(1),
      fault ? `**missed**: ${fault}` : "met",
    );
  });
  for (const option of uncoveredOptions()) {
    console.error(`${option} repeats or takes a list, and has no row in tests/bench/growth.ts`);
    Deno.exitCode = 1;
  }
}
