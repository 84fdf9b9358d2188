// An option of the GNU tool is ours by its full name, or is refused. It never passes for an abbreviation of another.
import { assert, assertEquals } from "@std/assert";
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
    const ours = allOptions(TOOLS[name]).flatMap((entry) => longNames(...entry));
    const mistaken = [...theirs].filter((option) =>
      !ours.includes(option) && ours.filter((own) => own.startsWith(option)).length === 1
    );
    assertEquals(mistaken, []);
  });
}
