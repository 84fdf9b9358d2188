// A launcher grants what docs/installing.md says, and changes nothing else for its user.
import { assertEquals, assertMatch } from "@std/assert";
import * as fc from "fast-check";
import { namesPath } from "../../lib/cli/tool.ts";
import { shellQuote } from "../../lib/text/escape.ts";
import { permissionsFunction } from "../../tools/tasks/shell_permissions.ts";
import { COMMANDS } from "../support/commands.ts";
import { Sandbox } from "../support/sandbox.ts";
import { flagsFor, parsed, TOOLS } from "../support/tools.ts";
import { spellingsOf, valuesOf } from "./uses.ts";

const WORDS = [
  "a",
  "-",
  "/dev/sda",
  "/proc/x",
  "/dev/null",
  "/devil",
  "-r",
  "--filter",
  "recurse",
  "",
  "-5",
  "a b",
];
const isGuarded = (path) => /^\/(proc|sys|dev)(\/|$)/.test(path) && path !== "/dev/null";

async function commandLines(tool) {
  const option = fc.constantFrom(...Object.keys(tool.options)).chain((key) =>
    fc.constantFrom(...valuesOf(tool, key), ...tool.options[key].value ? WORDS : [])
      .chain((value) => fc.constantFrom(...spellingsOf(tool, key, value)))
  );
  const other = fc.constantFrom(...WORDS, "--", ...tool.modernise ? ["+3f", "-3f", "-3c", "-3cf"] : []);
  const isLetters = (args) => /^-\w/.test(args[0]);
  const joined = fc.tuple(option, option).map(([a, b]) =>
    isLetters(a) && a.length === 1 && isLetters(b) ? [a[0] + b[0].slice(1), ...b.slice(1)] : [...a, ...b]
  );
  const lines = fc.array(fc.oneof(option, joined, other.map((word) => [word])), { maxLength: 4 });
  return (await fc.sample(lines, { seed: 20261221, numRuns: 1500 })).map((line) => line.flat());
}

/** By the tool's own parser. */
function promised(tool, args) {
  const { given, operands } = parsed(tool.name, args);
  const { which, unless = [] } = tool.textOperands ?? {};
  const text = given.some(([key]) => unless.includes(key)) ? undefined : which;
  const paths = [
    ...operands.filter((_, index) => text !== "all" && text !== (index === 0 ? "first" : "rest")),
    ...given.filter(([key]) => namesPath(tool.options[key])).map(([, value]) => value),
  ];
  return paths.some(isGuarded) ? "--allow-all" : flagsFor(tool.name, args).join(" ");
}

for (const shell of ["sh", "bash"]) {
  Deno.test(`${shell} reads a command line as the tool does`, async () => {
    for (const tool of Object.values(TOOLS)) {
      // Before several files `+3f` is a name, which the launcher does not tell.
      const lines = (await commandLines(tool)).filter((args) =>
        parsed(tool.name, args) && !(args[0] === "+3f" && args[2] !== undefined)
      );
      const calls = lines.map((args) => `permissions ${args.map(shellQuote).join(" ")}`);
      using box = new Sandbox({ script: [permissionsFunction(tool), ...calls].join("\n") });
      const granted = (await box.exec([shell, "script"])).stdout.split("\n");
      const wrong = lines.flatMap((args, index) =>
        granted[index] === promised(tool, args)
          ? []
          : `${tool.name} ${JSON.stringify(args)}: ${granted[index]}`
      );
      assertEquals(wrong, []);
    }
  });
}

Deno.test("a pattern, a word, a value, a command's argument or a device that Deno opens gets no --allow-all", async () => {
  using box = new Sandbox();
  const isAll = async (name, ...args) =>
    (await box.exec(["sh", "-c", `${permissionsFunction(TOOLS[name])}\npermissions "$@"`, "sh", ...args]))
      .stdout ===
      "--allow-all\n";
  const texts = [
    "grep /dev/sda f",
    "grep -e /dev/sda f",
    "count f /proc",
    "setkey f k /dev/sda",
    "each ls /sys",
    "grep a /dev/zero /dev/random /dev/urandom",
  ];
  const paths = [
    "grep a /dev/sda",
    "grep -ea /dev/sda",
    "grep -f/proc/x f",
    "count /proc a",
    "each -a /sys/x ls",
  ];
  for (const line of [...texts, ...paths]) {
    assertEquals(await isAll(...line.split(" ")), paths.includes(line), line);
  }
});

/** Each prints its child's environment. */
const STARTERS = {
  each: "-a one sh -c 'cat /proc/$$/environ'",
  split: "--filter 'cat /proc/$$/environ' one",
};

Deno.test("a child gets the user's environment, and the tool ignores NODE_OPTIONS", async () => {
  using box = new Sandbox({ one: "x\n", "hook.cjs": 'console.log("hooked")' });
  const dispatcher = COMMANDS.with("each").replace(/-each$/, "");
  for (const [name, line] of Object.entries(STARTERS)) {
    const launchers = Deno.readTextFileSync(COMMANDS.with(name)) + Deno.readTextFileSync(dispatcher);
    const variables = launchers.match(/\b[a-z]\w*(?==|; do)/g).concat("log.level");
    const environment = {
      ...Object.fromEntries(variables.map((variable) => [variable, "the user's"])),
      "BASH_FUNC_greet%%": "() {  echo hello\n}",
      NODE_OPTIONS: `--require ${box.path("hook.cjs")}`,
      BASH_ENV: "/no/such",
      SHELL: "/bin/bash",
    };
    for (const command of [COMMANDS.with(name), `${dispatcher} ${name}`]) {
      const { stdout, stderr } = await box.exec(
        ["bash", "-pc", `${command} ${line.replace("sh -c", "bash -c")}`],
        "",
        environment,
      );
      const got = Object.fromEntries(stdout.split("\0").map((entry) => entry.split(/=(.*)/s, 2)));
      assertEquals(
        Object.fromEntries(Object.keys(environment).map((key) => [key, got[key]])),
        environment,
        stderr,
      );
      assertEquals(stdout.match(/hooked|BYTELINE_NODE/), null);
    }
  }
  const broken = { NODE_OPTIONS: "--require /no/such" };
  assertEquals((await box.exec([COMMANDS.with("wc"), "-l", "one"], "", broken)).stdout, "1 one\n");
  const race = ["--size=4K", "--runs=1", "--strategies=parallel", "--buffers=1K", "--vs", "cp {src} {dst}"];
  assertMatch((await box.exec([COMMANDS.with("copybench"), ...race], "", broken)).stdout, /parallel .*\/s/);
});
