import { assertEquals, assertThrows } from "@std/assert";
import config from "../../../deno.json" with { type: "json" };
import { UsageError } from "../../../lib/base/errors.ts";
import { parseCommandLine } from "../../../lib/cli/parse.ts";
import { VERSION } from "../../../lib/cli/tool.ts";
import { range } from "../../../lib/text/range.ts";
import { integer, size } from "../../../lib/text/values.ts";

const tool = {
  numberOption: "lines",
  options: {
    lines: { short: "n", value: "N", parse: integer(-99), default: "10" },
    name: { short: "e", value: "TEXT", repeat: true },
    quiet: { short: "q", overrides: ["verbose"] },
    verbose: { short: "v", overrides: ["quiet"] },
    color: { value: "WHEN", bare: "auto", choices: ["auto", "never"] },
    maxLine: { group: "a" },
    minLine: { group: "a" },
  },
};

function assertParsed(line, expected, expectedOperands = []) {
  const { options, operands } = parseCommandLine(tool, line.split(" "));
  assertEquals([Object.fromEntries(Object.keys(expected).map((key) => [key, options[key]])), operands], [
    expected,
    expectedOperands,
  ]);
}

Deno.test("GNU habits", () => {
  for (const line of ["-n5", "-n 5", "--lines=5", "--lines 5", "--li=5", "-5", "-qn5", "-n1 -n5"]) {
    assertParsed(line, { lines: 5 });
  }
  assertParsed("-n -5", { lines: -5 });
  assertParsed("-20q", { lines: 20, quiet: true });
  assertParsed("007 -q true - -- -v --", { lines: 10, quiet: true, verbose: false }, [
    "007",
    "true",
    "-",
    "-v",
    "--",
  ]);
  assertParsed("--name= -e 007 -e -- -ea=b --name=x\ny", { name: ["", "007", "--", "a=b", "x\ny"] });
  assertParsed("-qvq", { quiet: true, verbose: false });
  assertParsed("--color never", { color: "auto" }, ["never"]);
});

Deno.test("wrong usage names its cause", () => {
  const cases = {
    "--liens=3": "did you mean '--lines'",
    "-x": "unknown option '-x'",
    "-n": "needs a value",
    "-nx": "--lines: 'x' is not a whole number",
    "--quiet=1": "takes no value",
    "--m": "--max-line or --min-line",
    "--max-line --min-line": "exclude each other",
    "--color=red": "not one of auto, never",
    "--constructor": "unknown option",
  };
  for (const [line, cause] of Object.entries(cases)) {
    assertThrows(() => parseCommandLine(tool, line.split(" ")), UsageError, cause);
  }
});

Deno.test("sizes and ranges", () => {
  assertEquals(["64K", "64k", "1MiB", "1MB", "2b", "007", "5B"].map(size(1)), [
    65536,
    65536,
    2 ** 20,
    1e6,
    1024,
    7,
    5,
  ]);
  for (const text of ["0", "abc", "", "-1", "1e3", "1T"]) {
    assertThrows(() => size(1, 2 ** 30)(text), RangeError);
  }
  assertEquals(["4", "2-3", "9-", "-5"].map(range).map(Object.values), [[4, 4], [2, 3], [9, Infinity], [
    1,
    5,
  ]]);
  for (const text of ["0", "-", "3-2", "", "1-2-3"]) assertThrows(() => range(text), RangeError);
});

Deno.test("--version gives the package's version", () => assertEquals(VERSION, config.version));

Deno.test("an abbreviation goes to the oldest option that it fits", () => {
  const options = {
    sync: {},
    symlink: { since: 2 },
    symbol: { since: 2 },
    sy: { since: 3 },
    symlinks: { since: 3 },
  };
  const keyOf = (flag) => parseCommandLine({ options }, [flag]).given[0][0];
  assertEquals(["--s", "--sy", "--syml", "--symlinks"].map(keyOf), ["sync", "sy", "symlink", "symlinks"]);
  assertThrows(() => keyOf("--sym"), UsageError, "could be --symlink or --symbol");
});
