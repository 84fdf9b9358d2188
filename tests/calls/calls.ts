// Whichever system call goes wrong, a job gives the right bytes, or fails with its cause and the old data intact.
// A job meets each fault of each kind of call, spread over its calls. With ALL_FAULTS=1, each call meets each fault.
import { assert, assertEquals } from "@std/assert";
import { COMMANDS } from "../support/commands.ts";
import { argsOf, JOBS } from "../support/jobs.ts";
import { Sandbox } from "../support/sandbox.ts";
import { complaintsOf, snapshot } from "../support/tree.ts";
import { FAULTS, LACKS } from "./faults.ts";
import { injecting } from "./inject.ts";
import { CALL_JOBS, mayUseFfi, TEXT, toolsWithoutJob } from "./jobs.ts";

async function runWith(commandOf, job, [call, nth, fault] = ["none", 0, 0]) {
  const { tool, line, text = TEXT, target = "out/old", setup, setupTool, prints } = job;
  using box = new Sandbox({ "work/in": text, [`work/${target}`]: JOBS[tool].edits ? text : "old\n" });
  if (setup) await box.exec(["sh", "-ec", `cd work; ${setup}`, setupTool ? commandOf(setupTool) : "sh"]);
  const before = snapshot(box.path("work"));
  const { code, stderr } = await box.exec([
    ...["sh", "-c", `cd work; exec "$@" < in ${prints ? "> printed" : ""}`, "sh"],
    ...injecting("../calls", [call, nth, fault]),
    ...[commandOf(tool), ...line ? argsOf(line, "in") : []],
  ]);
  const after = snapshot(box.path("work"));
  // A page of timings differs from run to run.
  if (tool === "copybench") {
    after[target] = after[target]?.replace(/^<!doctype[^]*<\/html>\n$/i, "a whole page");
  }
  return { code, stderr, before, after, calls: box.text("calls").match(/\w+/g) ?? [] };
}

const isTemporary = (path) => /(^|\/)\./.test(path);

/** A log is rotated step by step, so after a failure only its lines are compared. */
function logComplaint({ after }, good) {
  const linesOf = (files) =>
    Object.keys(files).filter((path) => path.startsWith("out/")).sort().reverse().map((path) => files[path])
      .join("");
  const kept = linesOf(after);
  return kept.startsWith("old\n") && linesOf(good).startsWith(kept)
    ? undefined
    : `the log holds ${JSON.stringify(kept)}`;
}

function complaintOf(job, [call, , fault], result, good) {
  const { code, stderr, before, after } = result;
  // names takes the system's word that a file exists, and says so.
  if (fault === "EEXIST" && /left 1 existing file/.test(stderr)) return undefined;
  // A child meets the faults too, and may speak first.
  const isExplained = new RegExp(`^${job.tool}: `, job.tool === "each" ? "m" : "").test(stderr);
  if (code > 2 || /internal error|suppressed/i.test(stderr) || (code > 0 && !isExplained)) {
    return `exit ${code}`;
  }
  if (code > 0 && job.tool === "logger") return logComplaint(result, good);
  const hasLeftFolder = Object.keys(after).some((path) => isTemporary(path) && after[path] === "folder");
  for (const path of new Set([...Object.keys(after), ...Object.keys(good)])) {
    if (after[path] === good[path]) continue;
    if (code > 0 && (after[path] === before[path] || path === "printed")) continue;
    // Removing a file takes calls too, and a folder more. A copy that fails leaves what the next run finishes.
    const cleansUp = ["unlink", "stat", ...hasLeftFolder ? ["open", "getdents", "rename"] : []].includes(
      call,
    );
    if (isTemporary(path) && (cleansUp || (code > 0 && path.endsWith("-unfinished")))) continue;
    return `exit ${code}, and ${path} is ${JSON.stringify(after[path])?.slice(0, 40)}`;
  }
}

/** What a variant of a job may do differently. Its other calls are made by code that it shares. */
const MOVES_DATA = ["write", "close", "fsync", "ftruncate", "copy_file_range", "sendfile", "splice", "mmap"];
const MOST_CALLS = 20;

/** Which of its calls fail how, for a job that makes these. `turn` varies the choice from job to job. */
function faultsFor(job, calls, turn) {
  return Object.entries(Object.groupBy(calls, (call) => call)).flatMap(([call, { length }]) => {
    const faults = FAULTS[call];
    if (Deno.env.get("ALL_FAULTS")) {
      return faults.flatMap((fault) => Array.from({ length }, (_, index) => [call, index + 1, fault]));
    }
    const count = !job.variant
      ? Math.max(faults.length, Math.min(length, MOST_CALLS))
      : MOVES_DATA.includes(call)
      ? faults.length
      : 1;
    return Array.from({ length: count }, (_, index) => [
      call,
      (Math.floor(index * length / count) + turn) % length + 1,
      faults[(index + turn) % faults.length],
    ]);
  });
}

Deno.test("each tool that writes has a job", () => assertEquals(toolsWithoutJob(), []));

for (const [turn, job] of CALL_JOBS.entries()) {
  for (const [way, commandOf] of Object.entries(COMMANDS)) {
    if (way === "with" && !mayUseFfi(job)) continue;
    const title = [job.tool, job.line, job.title && `(${job.title})`].filter(Boolean).join(" ");
    Deno.test(`${title}, ${way} FFI`, async () => {
      const { code, stderr, after: good, calls } = await runWith(commandOf, job);
      if (job.strategy && /needs --allow-ffi/.test(stderr)) return assertEquals([way, code], ["without", 1]);
      assertEquals(code, 0, stderr);
      assert(calls.includes("open") || calls.includes("write") || calls.includes("link"), "no call was seen");
      const lacks = Object.entries(LACKS).filter(([call]) => calls.includes(call))
        .flatMap(([call, faults]) => faults.map((fault) => [call, 0, fault]));
      const complaints = await complaintsOf([...faultsFor(job, calls, turn), ...lacks], async (fault) => {
        const result = await runWith(commandOf, job, fault);
        const [call, nth] = fault;
        // A strategy that the user chose is not replaced by another.
        const isChosen = job.strategy && ["copy_file_range", "sendfile"].includes(call);
        const mustSucceed = nth === 0 && !isChosen;
        const complaint = complaintOf(job, fault, result, good) ??
          (mustSucceed && result.code > 0 && "it gives up");
        return complaint ? `${fault.join(" ")}: ${complaint}: ${result.stderr.trim()}` : [];
      });
      assertEquals(complaints, []);
    });
  }
}
