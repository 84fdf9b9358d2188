// Wherever rename is killed or a call fails, every file still exists, and the command that the next run names
// finishes or undoes the job. Every call that changes something meets a kill, and every other one a fault.
import { assert, assertEquals, equal } from "@std/assert";
import { COMMANDS } from "../support/commands.ts";
import { Sandbox } from "../support/sandbox.ts";
import { complaintsOf, snapshot } from "../support/tree.ts";
import { FAULTS } from "./faults.ts";
import { injecting } from "./inject.ts";

/** A swap, a chain, a folder with its file, and a new folder. Each file holds its first name. */
const MAP = "a,b\nb,a\n1,2\n2,3\nd,e\nd/f,g\nx,new/x\n";
const BEFORE = { a: "a", b: "b", 1: "1", 2: "2", d: "folder", "d/f": "d/f", x: "x" };
const AFTER = { a: "b", b: "a", 2: "1", 3: "2", e: "folder", "e/g": "d/f", new: "folder", "new/x": "x" };
const FILES = Object.values(BEFORE).filter((content) => content !== "folder");
const CHANGES = ["rename", "link", "unlink", "mkdir", "write"];

const JOBS = [
  { title: "a job", args: ["--map", "../map"], from: BEFORE, to: AFTER },
  { title: "a job with a journal", args: ["--map", "../map", "--journal", "j"], from: BEFORE, to: AFTER },
  {
    title: "an undo",
    setup: ["--map", "../map", "--journal", "j"],
    args: ["--undo", "j"],
    from: AFTER,
    to: BEFORE,
  },
];

/** Gives what is wrong, or the calls that were made. */
async function runWith(command, { setup, args, from, to }, fault, turn = 0) {
  using box = new Sandbox({ map: MAP, ...Object.fromEntries(FILES.map((name) => [`work/${name}`, name])) });
  const run = (args, before = []) =>
    box.exec(["sh", "-c", 'cd work; exec "$@"', "sh", ...before, command, ...args]);
  const state = () => (({ j: _, ...rest }) => rest)(snapshot(box.path("work")));
  if (setup) await run(setup);
  const first = await run(args, injecting("../calls", fault));
  const calls = box.text("calls").match(/\w+/g) ?? [];
  const complain = (what) => ({
    complaint: `${fault.join(" ")}: ${what}: ${first.stderr} ${JSON.stringify(state())}`,
  });
  if (
    first.code !== 0 && first.code !== 137 &&
    (first.code !== 1 || /internal error|suppressed/i.test(first.stderr))
  ) {
    return complain(`exit ${first.code}`);
  }
  if (!FILES.every((content) => Object.values(state()).includes(content))) return complain("a file is lost");
  if (first.code === 0) return equal(state(), to) ? { calls } : complain("exit 0, and not done");

  const next = await run(["--match", "^none$", "--template", "y", "."]);
  const ways = [...next.stderr.matchAll(/run: bl-rename (--\w+) ([^;\s]+)/g)].map((way) => way.slice(1));
  if (ways.length === 0) {
    return next.code === 0 && (equal(state(), from) || equal(state(), to))
      ? { calls }
      : complain(`no way out: ${next.stderr}`);
  }
  const [flag, journal] = ways[turn % 2];
  const last = await run([flag, journal]);
  const isRight = last.code === 0 && equal(state(), flag === "--undo" ? BEFORE : AFTER);
  return isRight ? { calls, isRecovered: true } : complain(`${flag}: ${last.stderr}`);
}

for (const [index, job] of JOBS.entries()) {
  for (const [way, commandOf] of Object.entries(COMMANDS)) {
    Deno.test(`rename, ${job.title}, ${way} FFI`, async () => {
      const { calls, complaint } = await runWith(commandOf("rename"), job, ["none", 0, 0]);
      assertEquals(complaint, undefined);
      const faults = calls.flatMap((call, at) => {
        const nth = calls.slice(0, at + 1).filter((other) => other === call).length;
        // A lie about a name's being there cannot be told from the truth.
        const errors = FAULTS[call].filter((error) =>
          call !== "stat" || !["ENOENT", "ENOTDIR"].includes(error)
        );
        const all = Deno.env.get("ALL_FAULTS");
        return [
          ...all || CHANGES.includes(call) ? ["kill"] : [],
          ...all ? errors : at % JOBS.length === index ? [errors[at % errors.length]] : [],
        ].map((fault) => [call, nth, fault]);
      });
      let recovered = 0;
      const complaints = await complaintsOf([...faults.entries()], async ([turn, fault]) => {
        const { complaint, isRecovered } = await runWith(
          commandOf("rename"),
          job,
          fault,
          (turn >> 1) + turn + index,
        );
        if (isRecovered) recovered++;
        return complaint;
      });
      assertEquals(complaints, []);
      assert(recovered >= 10, `only ${recovered} runs stopped midway`);
    });
  }
}
