import { join } from "@std/path";
import { median } from "simple-statistics";
import { removeQuietly } from "../../lib/os/file_identity.ts";
import { shellQuote } from "../../lib/text/escape.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { fromUtf8 } from "../support/data.ts";
import { BENCH_DIR } from "./corpus.ts";

const SCRATCH = join(BENCH_DIR, "scratch");
const MEMORY_FILE = join(BENCH_DIR, "memory");

/** Runs a command in an empty folder, with its output sent to a pipe. `around` puts it into a shell line. */
function execute(command, around, scratch) {
  removeQuietly(scratch);
  Deno.mkdirSync(scratch, { recursive: true });
  const [program, ...args] = around
    ? ["bash", "-o", "pipefail", "-c", around(command.map(shellQuote).join(" "))]
    : command;
  const start = performance.now();
  const { code, stdout, stderr } = new Deno.Command(program, {
    args,
    cwd: scratch,
    env: { LC_ALL: "C.UTF-8" },
  }).outputSync();
  const ms = performance.now() - start;
  // 1 without a word is a search that found nothing.
  if (code > 1 || (code === 1 && stderr.length > 0)) {
    throw new Error(`${command.join(" ")} exited with ${code}: ${fromUtf8(stderr)}`);
  }
  return { ms, stdout: fromUtf8(stdout) };
}

/** The untimed first run: it warms the caches, and gives the answer and the peak memory. */
export function examine(
  command,
  { feed = (line) => line, large, writes, answer = (text) => text, scratch = SCRATCH },
) {
  const checked = (line) =>
    feed(line) +
    (writes
      ? " >/dev/null && find . -type f -print0 | sort -z | xargs -0 cksum | cut -d' ' -f1,2"
      : large
      ? " | cksum"
      : "");
  const { stdout, ms } = execute(
    ["/usr/bin/time", "-f", "%M", "-o", MEMORY_FILE, ...command],
    checked,
    scratch,
  );
  return {
    ms,
    answer: answer(stdout),
    peakMib: Math.round(Number(/\d+(?=\n$)/.exec(Deno.readTextFileSync(MEMORY_FILE))) / 1024),
  };
}

/** The median time of each command, from runs that take turns. Writing files is noisier, so it gets more. */
export function race(commands, { feed, large, writes, runs = writes ? 21 : 11, scratch = SCRATCH }) {
  const around = feed ?? (large ? (line) => `${line} | cat >/dev/null` : undefined);
  const samples = commands.map(() => []);
  for (let round = 0; round < runs; round++) {
    for (let turn = 0; turn < commands.length; turn++) {
      const index = (turn + round) % commands.length;
      samples[index].push(execute(commands[index], around, scratch).ms);
    }
  }
  removeQuietly(scratch);
  return samples.map(median);
}

const fresh = new Set();

/** The command as users have it: installed, from this checkout. */
export function installed(name, ...args) {
  const install = ["run", "-A", projectPath("tools/tasks/install.ts"), "--root", BENCH_DIR, name];
  if (!fresh.has(name) && !new Deno.Command(Deno.execPath(), { args: install }).outputSync().success) {
    throw new Error(`${name} could not be installed`);
  }
  fresh.add(name);
  return [`${BENCH_DIR}/bin/bl-${name}`, ...args];
}
