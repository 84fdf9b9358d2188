// With FFI and without, on any number of threads, copy makes the tree that cp makes.
import { assertEquals } from "@std/assert";
import { shellQuote } from "../../lib/text/escape.ts";
import { seededRandom } from "../support/data.ts";
import { onBothPaths, Sandbox } from "../support/sandbox.ts";
import { describe } from "../support/tree.ts";

const NAMES = ["a", "b c", "é", ".hid", "-x", "z.txt", "q\n"];

/** A shell script that makes a random tree in `src`. */
function randomTree(seed, hasRawNames) {
  const random = seededRandom(seed);
  const pick = (items) => items[random(items.length)];
  const [lines, folders, plain] = [["mkdir src"], ["src"], []];
  for (let index = 0; index < 60; index++) {
    const path = `${pick(folders)}/${shellQuote(pick(NAMES))}${index}${
      hasRawNames && random(9) === 0 ? "$'\\351'" : ""
    }`;
    const kind = plain.length === 0 ? 9 : random(16);
    if (kind < 3) folders.push(path);
    else if (kind > 6) plain.push(path);
    const file = `head -c ${
      pick([0, 1, 4096, 70_000, 1_200_000].slice(0, 4 + Number(random(9) === 0)))
    } /dev/urandom > ${path}; chmod ${pick([644, 600, 755, 444, 666])} ${path}`;
    const others = [
      `ln -sr ${pick(plain)} ${path}`,
      `ln ${pick(plain)} ${path}`,
      `truncate -s 3M ${path}; echo x >> ${path}`,
      `ln -sr ${pick(plain)} ${path}`,
    ];
    lines.push(kind < 3 ? `mkdir ${path}` : others[kind - 3] ?? file);
  }
  const modes = folders.slice(1).map((path) => `chmod ${pick([755, 700, 555, 777])} ${path}`);
  return [...lines, ...modes, "find src -exec touch -hd 2020-02-02T02:02:02.5 {} +"].join("\n");
}

onBothPaths("property: the tree is the one that cp makes", async (path) => {
  const flags = ["-r", "-a", "-rp", "-rL", "-r -j3", "-a -j2", "-rPl", "-r --verify --sync --strategy=block"];
  for (const [seed, flag] of flags.entries()) {
    using box = new Sandbox({}, path);
    const [theirs] = flag.split(" ");
    const times = /[ap]/.test(theirs);
    const extra = flag.includes("strategy") ? "--sparse=never" : "";
    const { stdout, stderr } = await box.shell(
      `${randomTree(seed + (path.sandbox ? 50 : 0), !path.sandbox && !extra)}
      cp ${theirs} ${extra} src theirs; bl copy ${flag} src ours >/dev/null 2>err || cat err
      diff -a <(${describe("theirs", times)}) <(${describe("ours", times)}); chmod -R u+w .`,
    );
    assertEquals(stdout + stderr, "", flag);
  }
});
