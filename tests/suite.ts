// `deno task test`: runs the suite, and then fails for each option and choice that no test has run.
import { flagOf } from "../lib/cli/tool.ts";
import { has } from "./support/needs.ts";
import { recordedLacks, recordedRuns } from "./support/run_log.ts";
import { parsed, TOOLS } from "./support/tools.ts";

const DOCUMENTED =
  "mod.ts lib/base lib/benchmark lib/cli lib/copy lib/count lib/names lib/read lib/search lib/split lib/text lib/write"
    .split(" ");
/** The other folders of tests are tasks of their own. */
const TESTS = ["tests/*_test.ts", "tests/lib", "tests/tools"];

function optionsNotRun(folder) {
  const used = new Set();
  for (const [name, ...args] of recordedRuns(folder)) {
    for (const [key, text] of parsed(name, args)?.given ?? []) {
      used.add(`${name} ${key}`).add(`${name} ${key}=${text}`);
    }
  }
  return Object.values(TOOLS).flatMap(({ name, options }) =>
    Object.entries(options).flatMap(([key, option]) =>
      (option.choices?.map((choice) => `=${choice}`) ?? [""])
        .filter((value) => !used.has(`${name} ${key}${value}`))
        .map((value) => `${name} ${flagOf(key, option)}${value}`)
    )
  );
}

const log = Deno.makeTempDirSync({ prefix: "byteline-runs-" });
globalThis.addEventListener("unload", () => Deno.removeSync(log, { recursive: true }));
const { code } = await new Deno.Command(Deno.execPath(), {
  args: ["test", "-A", "--no-check", "--parallel", "--doc", ...DOCUMENTED, ...TESTS, ...Deno.args],
  env: { BYTELINE_RUN_LOG: log },
}).spawn().status;
const lacks = recordedLacks(log);
if (lacks.length > 0) console.log(`The ignored tests need what this machine lacks: ${lacks.join(", ")}`);
// With arguments such as --filter, or without GNU's tools to compare with, only a part has run.
const missing = Deno.args.length === 0 && has("GNU") ? optionsNotRun(log) : [];
if (missing.length > 0) console.error(`No test runs these options:\n${missing.join("\n")}`);
Deno.exit(code || Number(missing.length > 0));
