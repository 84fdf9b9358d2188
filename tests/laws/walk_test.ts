// A walk gives what naming each of its files gives, and --gitignore passes over what git does.
import { assertEquals } from "@std/assert";
import iconv from "iconv-lite";
import { concatBytes } from "../../lib/base/bytes.ts";
import { seededRandom, utf8 } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";
import { complaintsOf } from "../support/tree.ts";

const TEXTS = {
  "windows-1251": "Съешь же ещё этих мягких французских булок, да выпей чаю. Погода сегодня хорошая.",
  shift_jis: "ソフトウェアの表示は、日本語の文章を読み込んで、正しく検索できるようにするためのものです。",
  cp850: "Herr Müller aß größere Äpfel, während draußen überall die schönen Bäume blühten.",
  "windows-1252": "Herr Müller trinkt einen café, und die Straße ist naß.",
};

Deno.test("property: a walk, which guesses less, gives what naming its files gives", async () => {
  using box = new Sandbox();
  for (const [encoding, sentence] of Object.entries(TEXTS)) {
    const paragraph = `${sentence}\n`.repeat(8);
    for (
      const [name, more] of Object.entries({ none: "", apart: "plain word\n", beside: `word ${sentence}\n` })
    ) {
      box.write(`tree/${encoding}-${name}`, iconv.encode(paragraph + more + paragraph, encoding));
    }
  }
  const filler = utf8("filler\n".repeat(700_000));
  box.write("tree/large", concatBytes([filler, box.bytes("tree/windows-1251-beside")]));
  const patterns = [
    "word",
    "Müller",
    "булок",
    "'\\\\'",
    "-i MÜLLER",
    "-w t",
    "-E '[A-Z]{2}'",
    "-P '\\x{8868}'",
  ];
  const lines = patterns.flatMap((pattern) =>
    ["-n", "-c", "-o", "-C1", "-b", "-L", "-vm2"].map((it) => `grep ${it} ${pattern}`)
  )
    .concat(
      "count --total -e word -e Müller",
      "count --total --substring -e t",
      "count --total -ie müller",
      "wc -lwm",
    );
  const complaints = await complaintsOf(lines, async (line) => {
    const { stdout } = await box.shell(`diff <(bl ${line} -r tree) <(bl ${line} tree/*)`);
    return stdout === "" ? undefined : `${line}\n${stdout}`;
  });
  assertEquals(complaints, []);
});

Deno.test("property: --gitignore lists what git lists, in a linked worktree and with core.ignorecase too", async () => {
  const names = [
    "a",
    "abc",
    "ABC",
    "abcd.o",
    "build",
    "Build",
    "x y",
    "éé.txt",
    "É",
    "é",
    "à",
    "lib.so.1",
    "[x]",
  ];
  const forms = [
    "%",
    "%/",
    "/%",
    "!%",
    "*%",
    "%*",
    "**/%",
    "%/**",
    "%/%",
    "%/*.o",
    "?%",
    "??",
    "*.[ot]*",
    "[a-c]bc",
    "!*/",
  ];
  const complaints = await complaintsOf(Array.from({ length: 40 }, (_, seed) => seed), async (seed) => {
    const random = seededRandom(seed);
    const pick = (items) => items[random(items.length)];
    const rules = (count) =>
      Array.from(
        { length: count },
        () => `${pick(forms).replace(/%/g, () => pick(names).replace("[", "\\["))}\n`,
      ).join("");
    using box = new Sandbox();
    await box.shell(
      `git init -q main; cd main; git config core.ignorecase ${seed % 2 === 0}
      git -c user.name=a -c user.email=a@example.com commit -qm a --allow-empty; git worktree add -q ../linked`,
    );
    const root = pick(["main", "linked"]);
    for (let index = 0; index < 60; index++) {
      try {
        box.write([root, ...Array.from({ length: 1 + random(3) }, () => pick(names))].join("/"), "");
      } catch {
        // A file and a folder have drawn one name.
      }
    }
    box.write("main/.git/info/exclude", rules(2));
    box.write(`${root}/.gitignore`, rules(4));
    box.write(`${root}/in/abc/build`, "");
    box.write(`${root}/in/.gitignore`, rules(3));
    const { stdout } = await box.shell(
      `cd ${root}; diff <(git ls-files -zo --exclude-standard | sort -z) <(bl grep -rLZ --gitignore 'no match' | sort -z) -a`,
    );
    return stdout === "" ? undefined : `${seed}: ${stdout}`;
  });
  assertEquals(complaints, []);
});
