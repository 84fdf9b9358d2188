// `deno task bench:release COMMIT [PATTERN]` times this checkout beside an earlier one, in alternating runs.
import { join } from "@std/path";
import { removeQuietly, statIfExists } from "../../lib/os/file_identity.ts";
import { projectPath, runDeno, taskArguments } from "../../tools/tasks/project.ts";
import { checkOut } from "../support/releases.ts";
import { toolCommand } from "../support/sandbox.ts";
import { BENCH_DIR } from "./corpus.ts";
import { SMALL_JOBS } from "./jobs.ts";
import { race } from "./measure.ts";
import { RACES } from "./races.ts";

const [commit, pattern = ""] = taskArguments("deno task bench:release COMMIT [PATTERN]")._;
if (!commit) throw new Error("name the commit to compare with");

const earlier = join(BENCH_DIR, "earlier/");
removeQuietly(earlier);
Deno.mkdirSync(earlier, { recursive: true });
checkOut(commit, earlier);
await runDeno(["run", "-A", "tools/tasks/install.ts", "--root", earlier], earlier);

/** The same command, with the earlier code. */
const inEarlier = (command) =>
  command.map((word) =>
    word.replace(join(BENCH_DIR, "bin/"), join(earlier, "bin/"))
      .replace(new RegExp(`^${RegExp.escape(projectPath(""))}(?=tools/|tests/)`), earlier)
  );

const fromSource = Object.entries(SMALL_JOBS).map((
  [name, args],
) => [`start from source: ${name}`, () => ({ ours: toolCommand(name, args()), runs: 31 })]);

console.log(`| Job | Now, ms | ${commit}, ms | Ratio |\n| --- | --- | --- | --- |`);
for (const [name, make] of [...Object.entries(RACES), ...fromSource]) {
  if (!new RegExp(pattern).test(name)) continue;
  const row = make();
  const commands = [row.ours, inEarlier(row.ours)];
  if (commands[1].some((word) => word.startsWith(earlier) && !statIfExists(word))) continue;
  // The first runs compile.
  race(commands, { ...row, runs: 2 });
  const [now, before] = race(commands, row);
  console.log(`| ${name} | ${now.toFixed(1)} | ${before.toFixed(1)} | ${(now / before).toFixed(2)} |`);
}
