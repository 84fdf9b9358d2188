// Through any sequence of rotations, truncations, deletions and changes of mode, `tail -F` prints what GNU's does.
import { assertEquals, assertMatch } from "@std/assert";
import { seededRandom } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { AS_USER, Sandbox, until } from "../support/sandbox.ts";

/** Each leaves a log that can be read, and `wait_for` holds it up until both have complained. */
const STEPS = {
  append: "",
  rotate: "mv log log.1; echo new > log",
  rotateAndDelete: "mv log log.1; echo new > log; rm log.1",
  copyAndTruncate: "cp log log.1; : > log; wait_for truncated",
  delete: "rm log; wait_for 'disappeared|inaccessible'; echo again > log",
  rotateEmpty: ": > log; wait_for truncated; mv log log.1; echo new > log",
  overwriteRotated: "seq 900 999 > log.1",
  unreadable: "echo hidden > next; chmod 0 next; mv next log; wait_for denied; chmod 644 log",
  folder: "mv log log.1; mkdir log; wait_for 'regular|untailable'; rmdir log; echo back > log",
};

const WAIT_FOR = `: > ours.err; : > theirs.err
  wait_for() { for side in ours theirs; do until grep -qE "$1" $side.err; do sleep 0.01; done; done; }`;

function deletedFilesOf({ child }) {
  const folder = `/proc/${child.pid}/fd`;
  return [...Deno.readDirSync(folder)].map(({ name }) => Deno.readLinkSync(`${folder}/${name}`))
    .filter((path) => /\/log.*\(deleted\)$/.test(path));
}

for (const [seed, amount] of ["-n1", "-n+8", "-c+3"].entries()) {
  Deno.test(`property: -F ${amount} prints what GNU tail prints`, needs("GNU"), async () => {
    using box = new Sandbox({ log: "1\n2\n3\n", first: "ready\n".repeat(8) });
    const args = ["-qF", "-s0.01", amount, "log", "first"];
    const start = (side, command) =>
      box.startProgram([...AS_USER, "sh", "-c", `exec "$@" 2>> ${side}.err`, "sh", ...command]);
    const both = [
      start("ours", box.command("tail", args)),
      start("theirs", ["tail", "---disable-inotify", ...args]),
    ];
    const random = seededRandom(seed);
    const names = Object.keys(STEPS);
    const steps = ["rotate", "overwriteRotated", ...names, ...names.map(() => names[random(names.length)])];
    try {
      await until(() => both.every(({ stdout }) => stdout.endsWith("ready\n")));
      for (const [index, step] of steps.entries()) {
        const line = `${step} ${index}`;
        assertEquals((await box.shell(`${WAIT_FOR}\n${STEPS[step]}\necho ${line} >> log`)).code, 0, line);
        await until(() => both.every(({ stdout }) => stdout.endsWith(`${line}\n`)), line);
        assertEquals(both[0].stdout, both[1].stdout);
        await until(() => deletedFilesOf(both[0]).length === 0, `the deleted log to be closed: ${line}`);
      }
    } finally {
      await Promise.all(both.map((running) => running.stop("SIGTERM")));
    }
  });
}

Deno.test(
  "-F follows each new log when there are no descriptors to keep the old ones",
  needs("Linux"),
  async () => {
    const logs = Array.from({ length: 60 }, (_, index) => `log${index}`);
    using box = new Sandbox(Object.fromEntries(logs.map((log) => [log, "old\n"])));
    const command = box.command("tail", ["-qF", "-s0.01", ...logs]);
    const running = box.startProgram(["sh", "-c", 'ulimit -n 100; exec "$@"', "sh", ...command]);
    await until(() => running.stdout === "old\n".repeat(60));
    await box.shell("for log in log*; do mv $log $log.1; echo new > $log; done");
    await until(() => running.stdout.endsWith("new\n".repeat(60)));
    await running.stop("SIGTERM");
  },
);

Deno.test("-F fails where the new log never became readable", needs("Linux"), async () => {
  using box = new Sandbox({ log: "1\n", out: "", err: "" });
  const { stdout } = await box.shellAsUser(
    `(until [ -s out ]; do sleep 0.01; done; echo 2 > next; chmod 0 next; mv next log
      until [ -s err ]; do sleep 0.01; done) &
    bl tail -F -s0.01 --pid $! log > out 2> err; echo $?; cat out err`,
  );
  assertMatch(stdout, /^1\n1\ntail: log: Permission denied; waiting until it can be read\n$/);
});
