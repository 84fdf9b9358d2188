import { assertEquals, assertRejects, assertStringIncludes, assertThrows } from "@std/assert";
import { copy as stdCopy, copySync as stdCopySync } from "@std/fs/copy";
import { copy, copySync } from "../../../lib/copy/mod.ts";
import { projectPath } from "../../../tools/tasks/project.ts";
import { Sandbox, until } from "../../support/sandbox.ts";
import { describe } from "../../support/tree.ts";

const TREE = { "s/a": "a", "s/d/b": "bb", "s/skip/c": "ccc" };

Deno.test("`copy` and `copySync` leave the trees that those of @std/fs do, and fail as those do", async () => {
  const cases = [
    ["s", "new"],
    ["s", "deep/er/new"],
    ["s/a", "file"],
    ["s/link", "link"],
    ["s/a", "no/file"],
    ["none", "deep/x"],
    ["s", "s/in/side"],
    ["s", "s", { overwrite: true }],
    ["s", "old"],
    ["s/a", "old/a"],
    ["s/a", "old/a", { overwrite: true }],
    ["s", "old/a", { overwrite: true }],
    ["s/a", "old", { overwrite: true }],
    ["s/d", "old", { overwrite: true, preserveTimestamps: true }],
    ["s", "old", { overwrite: true }],
  ];
  for (const [source, target, options] of cases) {
    const [expected, ...others] = await Promise.all(
      [stdCopy, stdCopySync, copy, copySync].map(async (copier) => {
        using box = new Sandbox({ ...TREE, "s/d/c": "c", "s/d/e": "e", "old/a": "old", "old/own": "" });
        await box.shell(
          "chmod 600 s/a; chmod 777 s/d/[ce]; ln -s a s/link; mkfifo s/fifo; touch -t 200101010000 s/d/*",
        );
        const run = async () => await copier(box.path(source), box.path(target), options);
        const refusal = await run().then(() => undefined, (error) => error);
        const { stdout } = await box.shell(`${describe(".")}; find . -type f ! -newermt 2002-01-01 | sort`);
        const classes = ["NotFound", "AlreadyExists"].filter((name) => refusal instanceof Deno.errors[name]);
        return { isRefused: !!refusal, classes, tree: stdout };
      }),
    );
    for (const other of others) assertEquals(other, expected, `${source} ${target}`);
  }
});

Deno.test("a filter is awaited, counts by truthiness, and ends the copy by throwing", async () => {
  using box = new Sandbox(TREE);
  const wanted = (path) => path.match(/\/(a|d|b)$/);
  const later = (path) => new Promise((resolve) => setTimeout(() => resolve(wanted(path) ?? undefined), 1));
  await copy(box.path("s"), box.path("1"), { filter: later });
  await copy(box.path("s"), box.path("2"), { filter: later, strategy: "block", concurrency: 3 });
  copySync(box.path("s"), box.path("3"), { filter: wanted });
  for (const name of "123") assertEquals([box.list(name), box.list(`${name}/d`)], [["a", "d"], ["b"]]);
  const never = { filter: () => new Promise(() => {}), signal: AbortSignal.timeout(20) };
  await assertRejects(() => copy(box.path("s"), box.path("4"), never), DOMException);
  Deno.removeSync(box.path("4"));
  const filter = () => Promise.reject(new Error("no answer"));
  await assertRejects(() => copy(box.path("s"), box.path("4"), { filter, onError() {} }), Error, "no answer");
  assertThrows(() => copySync(box.path("s"), box.path("5"), { filter: async () => await true }), TypeError);
  assertThrows(() => copySync(box.path("s"), box.path("6"), { strategy: "block" }), TypeError);
  await assertRejects(() => copy(box.path("s"), box.path("7/8"), { filter: /a/ }), TypeError);
  await assertRejects(() => copy(box.path("s"), box.path("7/8"), { signal: AbortSignal.abort() }));
  assertEquals([box.list("4"), box.list("5"), box.list()], [[], [], ["1", "2", "3", "4", "5", "s"]]);
});

Deno.test("an error names its file, and a FIFO is a warning", async () => {
  using box = new Sandbox({ ...TREE, "t/d/b/in": "" });
  const error = await assertRejects(
    () => copy(box.path("s"), box.path("t"), { overwrite: true }),
    Deno.errors.IsADirectory,
  );
  assertEquals(error.path, box.path("t/d/b"));
  assertStringIncludes(error.message, error.path);
  await box.shell("mkfifo s/fifo");
  const warned = [];
  const { skipped } = await copy(box.path("s"), box.path("u"), { onWarning: (path) => warned.push(path) });
  assertEquals([skipped, warned], [1, [box.path("s/fifo")]]);
  await assertRejects(() => copy(box.path("s/fifo"), box.path("v")), Deno.errors.NotSupported);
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
  Deno.truncateSync(box.path("big"), 5);
  await assertRejects(() => changing, Error, "changed while it was copied");
  assertEquals(box.list(), ["big"]);
});

Deno.test("it needs only to read and write the paths that it is given", async () => {
  using box = new Sandbox({
    ...TREE,
    "main.ts": `import { copy, copySync } from "${
      projectPath("lib/copy/mod.ts")
    }"; await copy("s", "out", { concurrency: 2 }); copySync("s", "a/b/c");`,
  });
  const { stderr } = await box.exec([
    Deno.execPath(),
    "run",
    "-q",
    "--no-prompt",
    "--allow-read=s,out,a/b/c",
    "--allow-write=out,a/b/c",
    "main.ts",
  ]);
  assertEquals([stderr, box.text("out/d/b"), box.text("a/b/c/a")], ["", "bb", "a"]);
});
