import { assertEquals, assertRejects } from "@std/assert";
import { copy as stdCopy } from "@std/fs/copy";
import { copy } from "../../../lib/copy/mod.ts";
import { projectPath } from "../../../tools/tasks/project.ts";
import { Sandbox, until } from "../../support/sandbox.ts";

const TREE = { "s/a": "a", "s/d/b": "bb", "s/skip/c": "ccc" };

Deno.test("`overwrite` and `preserveTimestamps` mean what they do in @std/fs", async () => {
  const outcomes = await Promise.all([copy, stdCopy].map(async (copier) => {
    using box = new Sandbox({ ...TREE, "old/a": "old", "old/own": "" });
    Deno.utimeSync(box.path("s/a"), 1000, 2000);
    const refusal = await copier(box.path("s"), box.path("old")).catch((error) => error.name);
    await copier(box.path("s"), box.path("old"), { overwrite: true, preserveTimestamps: true });
    await copier(box.path("s"), box.path("deep/new"));
    const missing = await copier(box.path("none"), box.path("x")).catch((error) => error.name);
    return [
      refusal,
      missing,
      box.list("old"),
      box.text("old/a"),
      Deno.statSync(box.path("old/a")).mtime,
      box.list("deep/new"),
    ];
  }));
  assertEquals(outcomes[0], outcomes[1]);
});

Deno.test("a filter, progress and the summary", async () => {
  using box = new Sandbox(TREE);
  const seen = [];
  const summary = await copy(box.path("s"), box.path("t"), {
    filter: (path) => !path.endsWith("skip"),
    verify: true,
    onProgress: (now) => seen.push(now),
  });
  assertEquals([summary.copied + summary.cloned, summary.folders, summary.bytes, box.list("t")], [2, 2, 3, [
    "a",
    "d",
  ]]);
  assertEquals(seen.at(-1), { files: 2, bytes: 3, totalFiles: 2, totalBytes: 3 });
});

Deno.test("an abort, or a source that changes, leaves no file", async () => {
  using box = new Sandbox({ big: new Uint8Array(2 ** 26).fill(1) });
  const stopper = new AbortController();
  const during = (action) => ({ reflink: "never", onProgress: action });
  await assertRejects(
    () =>
      copy(box.path("big"), box.path("t"), {
        ...during(() => stopper.abort(new Error("enough"))),
        signal: stopper.signal,
      }),
    Error,
    "enough",
  );
  const changing = copy(box.path("big"), box.path("t"), { strategy: "overlapped" });
  await until(() => box.list().length > 1);
  box.write("big", "more", { append: true });
  await assertRejects(() => changing, Error, "changed while it was copied");
  assertEquals(box.list(), ["big"]);
});

Deno.test("it needs only to read and write the paths that it is given", async () => {
  using box = new Sandbox({
    ...TREE,
    "out/keep": "",
    "main.ts": `import { copy } from "${
      projectPath("lib/copy/mod.ts")
    }"; await copy("s", "out/t", { concurrency: 2 });`,
  });
  const { stderr } = await box.exec([
    Deno.execPath(),
    "run",
    "-q",
    "--no-prompt",
    "--allow-read=s,out",
    "--allow-write=out",
    "main.ts",
  ]);
  assertEquals([stderr, box.text("out/t/d/b")], ["", "bb"]);
});
