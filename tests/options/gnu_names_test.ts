// An option of the GNU tool is ours by its full name, or is refused. It never passes for an abbreviation of another.
import { assert, assertEquals } from "@std/assert";
import { longSpellings } from "../../lib/cli/parse.ts";
import { allOptions, longNames } from "../../lib/cli/tool.ts";
import { Sandbox } from "../support/sandbox.ts";
import { TOOLS } from "../support/tools.ts";

const PEERS = {
  cat: "cat",
  copy: "cp",
  grep: "grep",
  split: "split",
  strings: "strings",
  tail: "tail",
  wc: "wc",
};

for (const [name, peer] of Object.entries(PEERS)) {
  Deno.test(`${name}: no option of GNU ${peer} is taken for another`, async () => {
    using box = new Sandbox();
    const theirs = new Set((await box.exec([peer, "--help"])).stdout.match(/(?<= --)\w[\w-]+/g));
    assert(theirs.has("help"));
    const table = allOptions(TOOLS[name]);
    const ours = table.flatMap((entry) => longNames(...entry));
    const taken = table.flatMap(([key]) => longSpellings(key, table));
    const mistaken = [...theirs].filter((option) => !ours.includes(option) && taken.includes(option));
    assertEquals(mistaken, []);
  });
}
