// What the tools that walk folders share.
import { assertEquals, assertMatch } from "@std/assert";
import { needs } from "../support/needs.ts";
import { onBothPaths, Sandbox } from "../support/sandbox.ts";

const sortedLines = (text, separator = "\n") => text.split(separator).filter(Boolean).sort();

const REPOSITORY = {
  ".gitignore":
    "\ufeff*.log\r\n!keep.log\r\nbuild/\r\n/top\r\n# note\r\n\\#hash\r\ndocs/**/*.tmp\r\nspace \r\nCASE\r\n",
  "sub/.gitignore": "!build/\n/own\nany\ndeep/x\n!*.log\n",
  "o[d]d */.gitignore": "*.txt\n!/b.txt\n",
  "white/.gitignore": "*\n!*/\n!*.c\n",
};
const NAMES = "a.log keep.log top own any x a.txt b.txt a.c a.tmp #hash space case local build/a".split(" ");
const FOLDERS = [
  "",
  "sub/",
  "sub/deep/",
  "sub/deep/deep/",
  "docs/a/",
  "o[d]d */",
  "o[d]d */in/",
  "white/",
  "white/in/",
];

onBothPaths("--gitignore leaves what git lists, from any folder", async (launcher) => {
  const contents = FOLDERS.flatMap((folder) => NAMES.map((name) => [folder + name, "text\n"]));
  using box = new Sandbox({ ...Object.fromEntries(contents), ...REPOSITORY }, launcher);
  await box.shell("git init -q; echo local >> .git/info/exclude");
  for (const folder of [".", "sub", "sub/deep", "white/in"]) {
    const git = await box.shell(`cd ${folder}; git -c core.excludesFile= ls-files -zo --exclude-standard`);
    const ours = await box.shell(`cd ${folder}; bl grep -rlZ --gitignore ''`);
    assertEquals([sortedLines(ours.stdout, "\0"), ours.stderr, git.code], [
      sortedLines(git.stdout, "\0"),
      "",
      0,
    ]);
  }
  assertEquals(await box.output("grep", ["-rl", "--gitignore", "text", "build"]), "build/a\n");
  assertMatch(await box.output("wc", ["-rl", "--gitignore", "white/in"]), /^ *1 white\/in\/a.c\n/);
  await box.fails("grep", ["--gitignore", "text", "a.c"], 2, /needs -r/);
}, needs("git"));

onBothPaths("a name that is not UTF-8 is read and printed exactly, or reported", async (launcher) => {
  using box = new Sandbox({}, launcher);
  await box.shell(
    String
      .raw`mkdir -p $'in/d\xff'; echo one > $'in/d\xff/caf\xe9'; echo other > $'in/caf\ufffd'; seq 900000 > $'in/caf\xe9'`,
  );
  const ours = await box.shell("bl grep -rn -e one -e 899999 in | sort");
  if (launcher.sandbox) return assertMatch(ours.stderr, /not valid UTF-8/);
  assertEquals([ours.bytes, ours.stderr], [
    (await box.shell("grep -rn -e one -e 899999 in | sort")).bytes,
    "",
  ]);
  assertMatch(await box.output("wc", ["-rl", "in"]), /900002 total/);
  await box.shell("bl eol -ri --to crlf in");
  assertEquals(box.text("in/caf\ufffd"), "other\r\n");
}, needs("Linux"));
