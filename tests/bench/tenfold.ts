// Measures a row of growth.ts. It takes CPU time, which other work on the machine hardly changes.
import { equal } from "@std/assert";
import { dirname, join } from "@std/path";
import { removeQuietly } from "../../lib/os/file_identity.ts";
import { fromUtf8 } from "../support/data.ts";

const MOST_GROWTH = 15;
/** Noise only adds time, so a row that is over is tried again, and its best time at each size counts. */
const MOST_TRIES = 3;
const LONGEST_SMALL_MS = 5000;

/** Its first argument is a limit in seconds, which keeps a quadratic row from taking hours. */
const TIMED = 'ulimit -t $0; TIMEFORMAT="%3U %3S"; time "$@"';
const KILLED = 137;

function writeFiles(folder, { files = {}, links = [] }) {
  const paths = Object.keys(files).map((name) => join(folder, name));
  for (const parent of new Set(paths.map(dirname))) Deno.mkdirSync(parent, { recursive: true });
  Object.values(files).forEach((content, index) => Deno.writeTextFileSync(paths[index], content));
  for (const [old, link] of links) Deno.linkSync(join(folder, old), join(folder, link));
}

/** Making files takes longer than reading them, so jobs with the same files share a folder. */
const folders = new Map();
globalThis.addEventListener("unload", () => folders.forEach((folder) => removeQuietly(folder)));

function folderWith({ files, links, prepare }, commandOf) {
  const key = JSON.stringify({ files, links, prepare });
  if (folders.has(key)) return folders.get(key);
  const folder = Deno.makeTempDirSync({ prefix: "byteline-growth-" });
  folders.set(key, folder);
  writeFiles(folder, { files, links });
  if (prepare) new Deno.Command(commandOf(prepare[0]), { args: prepare.slice(1), cwd: folder }).outputSync();
  return folder;
}

/** Gives a function that runs a row's job at one size. */
function runnerOf({ tool, job }, size, commandOf) {
  const { args, expected, answer = (output) => output, isEdit, ...inputs } = job(size);
  const folder = folderWith(inputs, commandOf);
  return (limitMs) => {
    if (isEdit) writeFiles(folder, inputs);
    removeQuietly(join(folder, "out"));
    Deno.mkdirSync(join(folder, "out"));
    const { code, stdout, stderr } = new Deno.Command("bash", {
      args: ["-c", TIMED, `${Math.ceil(limitMs / 1000)}`, commandOf(tool), ...args],
      cwd: folder,
      env: { LC_ALL: "C.UTF-8" },
    }).outputSync();
    const messages = fromUtf8(stderr).trimEnd().split("\n");
    const ms = messages.pop().split(" ").reduce((sum, seconds) => sum + seconds * 1000, 0);
    if (code === KILLED) return { ms, wasStopped: true };
    if (code !== 0) return { ms, fault: `exit code ${code}: ${messages[0]?.slice(0, 100)}` };
    return { ms, fault: equal(answer(fromUtf8(stdout), folder), expected) ? undefined : "wrong answer" };
  };
}

/** Gives the times at a tenth of a row's size and at all of it, and the `fault`, if there is one. */
export function measureGrowth(row, commandOf) {
  const [runSmall, runLarge] = [row.size / 10, row.size].map((size) => runnerOf(row, size, commandOf));
  let [small, large] = [Infinity, Infinity];
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const first = runSmall(LONGEST_SMALL_MS);
    if (first.wasStopped) return { small: first.ms, large: NaN, fault: "too slow at the smaller size" };
    small = Math.min(small, first.ms);
    const second = runLarge(first.ms * MOST_GROWTH * 2);
    large = Math.min(large, second.ms);
    const fault = first.fault ?? second.fault;
    if (fault || (!second.wasStopped && large <= small * MOST_GROWTH)) return { small, large, fault };
  }
  return { small, large, fault: `over ${MOST_GROWTH} times as long` };
}
