// Runs the installed commands with each option and choice, abbreviated, with odd values, and in every pair.
// None may end in an error of the runtime's own, or differ from the last release's unless corrections.ts says why.
// Without FFI, and as a script that may touch only the user's files, a run gives the same result or a refusal.
import { assertEquals, equal } from "@std/assert";
import { gzipSync } from "node:zlib";
import { projectPath } from "../../tools/tasks/project.ts";
import { COMMANDS } from "../support/commands.ts";
import { latin1, numberedLines, SAVED_AS, seededRandom } from "../support/data.ts";
import { commandIn, installIn, lastingFolder } from "../support/installed.ts";
import { argsOf, JOBS } from "../support/jobs.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
import { checkOut, RELEASES, tablesIn } from "../support/releases.ts";
import { Sandbox } from "../support/sandbox.ts";
import { flagsFor, parsed, TOOLS } from "../support/tools.ts";
import { complaintsOf, snapshot } from "../support/tree.ts";
import { CORRECTIONS } from "./corrections.ts";
import { spellingsOf, valuesOf } from "./uses.ts";

const SEED = Number(Deno.env.get("SEED") ?? 1);
const release = checkOut(Deno.env.get("RELEASE") ?? RELEASES.at(-1));
const [releasedTables, releasedCommands] = [await tablesIn(release), lastingFolder()];
await installIn(releasedCommands, { checkout: release });

/** Each gives the command for a tool and its arguments. */
const WAYS = {
  usual: (name) => [COMMANDS.with(name)],
  withoutFfi: (name) => [COMMANDS.without(name)],
  released: (name) => [commandIn(releasedCommands, name)],
  confined(name, args) {
    const flags = flagsFor(name, args, { sandbox: true }).map((flag) =>
      flag.replace(/-(read|write)$/, "$&=.,/dev/null")
    );
    return [Deno.execPath(), "run", "-q", "--no-prompt", ...flags, projectPath(`tools/${name}.ts`)];
  },
};

const TEXT = `key=1\n\n  line of "café",2\t/* x */\n${numberedLines(5)}`;
const FILES = {
  in: TEXT,
  "out/old": TEXT,
  wide: SAVED_AS["UTF-16LE with CRLF"](TEXT),
  legacy: latin1(TEXT.trimEnd()),
  russian: encodedAs("windows-1251", `key=${PARAGRAPHS["windows-1251"]} line\n`),
  packed: gzipSync(TEXT),
  binary: latin1(`\0\xff${TEXT}`),
  empty: "",
  list: "in\n",
  "folder/a.txt": TEXT,
  "folder/inner/b": latin1(TEXT),
  "results.json": Deno.readFileSync(projectPath("fixtures/formats/copybench-1.json")),
};
const INPUTS = ["in", "in", "in", "wide", "legacy", "russian", "packed", "binary", "empty", "folder", "-"];
const ODD_VALUES = ["", "0", "-1", "999999999", "é\n", "[", "__proto__", "no/such"];
/** These have to be told to be quick, and take a large number at its word. */
const SLOW = {
  copybench(args) {
    const { operands, given } = parsed("copybench", args);
    const hasData = operands.length > 0 || given.some(([key]) => key === "size" || key === "files");
    const isFolder = operands[0] === "folder" || given.some(([key]) => key === "files");
    return ["--runs=1", isFolder ? "--jobs=2" : "--buffers=4K", ...hasData ? [] : ["--size=4K"]];
  },
};

/** Where the sample job excludes most options. */
const OTHER_JOBS = { rename: "--template=new/{stem}_{n} IN" };

/** The options that are refused for a file. */
const ON_A_FOLDER = ["copybench jobs"];

const RUNTIME_ERROR = /internal error|permission needed|^error: |panicked|Uncaught/m;
const TIMED_OUT = 124;

/** What follows the options under test: a sample job, whole or without its own options, or nothing. */
function jobsOf(name, input) {
  const lines = [JOBS[name].reads, JOBS[name].writes, OTHER_JOBS[name]].filter(Boolean).map((line) =>
    argsOf(line, input)
  );
  return [...lines, ...lines.map((args) => parsed(name, args).operands), []];
}

async function run(way, name, args) {
  using box = new Sandbox(FILES);
  // Otherwise it is chance whether --update finds one newer than another.
  for (const file of Object.keys(FILES)) Deno.utimeSync(box.path(file), 1e9, file === "out/old" ? 1e9 : 11e8);
  const follows = name === "tail" && flagsFor(name, args).includes("--allow-ffi");
  const limit = ["timeout", follows ? "0.5" : "40"];
  const { code, stdout, stderr } = await box.exec(
    [...limit, ...way(name, args), ...SLOW[name]?.(args) ?? [], ...args],
    TEXT,
  );
  const has = (option) => parsed(name, args).given.some(([key]) => key === option);
  // Times differ from run to run, and so does what is drawn without a seed.
  const varies = ["copybench", "cptest"].includes(name) || args.some((arg) => /^--ti/.test(arg)) ||
    (has("random") && !has("seed"));
  const files = snapshot(box.root);
  // Jobs that run at once end in any order.
  const isUnordered = name === "each" && has("jobs");
  const printed = isUnordered ? stdout.split("\n").sort() : stdout;
  const outcome = varies ? Object.keys(files).sort() : follows ? [] : [printed, files];
  return { code: follows && code === TIMED_OUT ? 0 : code, stderr, outcome };
}

const isAlike = (one, other) => equal([one.code, one.outcome], [other.code, other.outcome]);

/** For each other way to run it: whether it applies to a case, and whether a difference is as it should be. */
const COMPARISONS = {
  released: {
    applies: (name, { args }) =>
      name in releasedTables && parsed(name, args).given.every(([key]) => releasedTables[name][key]),
    excuses: (name, args, before, now) =>
      CORRECTIONS.some(({ covers }) => covers({ name, ...parsed(name, args), before, now })),
  },
  withoutFfi: {
    applies: (name, { args, comparesWays }, { code }) =>
      comparesWays && code === 0 && flagsFor(name, args).includes("--allow-ffi"),
    excuses: (_name, _args, { code, stderr }) => code > 0 && /--allow-(ffi|all)/.test(stderr),
  },
  confined: {
    applies: (_name, { confines }, { code }) => confines && code === 0,
    excuses: (_name, _args, { code, stderr }) =>
      code > 0 && /--allow-(ffi|all)|for their own script|any path|split: temporary file/.test(stderr),
  },
};

async function check(name, job) {
  const { args } = job;
  const result = await run(WAYS.usual, name, args);
  const complain = (what, { stderr }) => ({
    ...result,
    complaint: `${JSON.stringify(args)}: ${what}: ${stderr}`,
  });
  if (result.code > 2 || RUNTIME_ERROR.test(result.stderr)) return complain(`exit ${result.code}`, result);
  for (const [way, { applies, excuses }] of Object.entries(COMPARISONS)) {
    if (!applies(name, job, result)) continue;
    const other = await run(WAYS[way], name, args);
    if (!isAlike(result, other) && !excuses(name, args, other, result)) {
      return complain(`exit ${result.code}, and another result with exit ${other.code} (${way})`, other);
    }
  }
  return result;
}

for (const [name, tool] of Object.entries(TOOLS)) {
  Deno.test(name, async () => {
    const random = seededRandom(SEED);
    const pick = (items) => items[random(items.length)];
    const typed = (key, value = pick(valuesOf(tool, key))) => pick(spellingsOf(tool, key, value));
    const keys = Object.keys(tool.options);
    const shortest = (key, value) =>
      spellingsOf(tool, key, value).findLast(([flag]) => flag.startsWith("--")) ?? typed(key, value);
    const alone = keys.flatMap((key) =>
      valuesOf(tool, key).flatMap((value) =>
        [...jobsOf(name, "in"), ...ON_A_FOLDER.includes(`${name} ${key}`) ? [["folder"]] : []].map((job) => ({
          keys: [key],
          args: [...shortest(key, value), ...job],
          comparesWays: true,
          confines: job.length > 0,
        }))
      )
    );
    const plain = INPUTS.flatMap((input) => jobsOf(name, input)).map((args) => ({
      keys: [],
      args,
      confines: true,
    }));
    const odd = keys.filter((key) => tool.options[key].value).flatMap((key) =>
      ODD_VALUES.filter((value) => !(name in SLOW && value === "999999999"))
        .map((value) => ({ keys: [], args: [...typed(key, value), ...pick(jobsOf(name, "in"))] }))
    );
    const pairs = keys.flatMap((first, index) =>
      keys.slice(index + 1).map((second) => ({
        keys: [first, second],
        args: [...typed(first), ...typed(second), ...pick(jobsOf(name, pick(INPUTS)))],
        comparesWays: random(4) === 0,
      }))
    );
    // What the parser refuses is covered by the fuzz test, in a thousandth of the time.
    const cases = new Map(
      [...odd, ...pairs, ...plain, ...alone].filter(({ args }) => parsed(name, args)).map((
        it,
      ) => [it.args.join("\0"), it]),
    );
    const neverTaken = new Set(keys);
    const complaints = await complaintsOf(cases.values().toArray(), async (it) => {
      const { complaint, stderr } = await check(name, it);
      if (!stderr.includes("(see --help)")) it.keys.forEach((key) => neverTaken.delete(key));
      return complaint;
    });
    assertEquals({ complaints, neverTaken: [...neverTaken] }, { complaints: [], neverTaken: [] });
  });
}
