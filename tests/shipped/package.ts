// The packed library, in a project of a user's and in a browser.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { copySync } from "@std/fs/copy";
import { dirname } from "@std/path";
import config from "../../deno.json" with { type: "json" };
import { shellQuote } from "../../lib/text/escape.ts";
import { projectPath, runDeno, TOOL_NAMES } from "../../tools/tasks/project.ts";
import { SAVED_AS } from "../support/data.ts";
import { assertSession, blocksOf } from "../support/examples.ts";
import { argsOf, JOBS } from "../support/jobs.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
import { IS_ROOT, Sandbox } from "../support/sandbox.ts";
import { flagsFor } from "../support/tools.ts";

const PRELUDE = `export PATH=${shellQuote(dirname(Deno.execPath()))}:$PATH`;
const read = (path) => Deno.readTextFileSync(projectPath(path));

/** Every export, with the types that a caller would write. */
const PROGRAM = `
import { AtomicFile, LineStream, readLines, type ReadLinesOptions, readLinesSync } from "@byteline/byteline";
import { defineTool, type Options, TEXT_OPTIONS, values } from "@byteline/byteline/cli";
import { benchmarkCopy, copy, formatBenchmark, type Report, timeCopy } from "@byteline/byteline/copy";
import { fileNames } from "@byteline/byteline/names";
import { countText, countWords, type FoundLine, search } from "@byteline/byteline/search";
import { joinParts, splitFile } from "@byteline/byteline/split";

const options: ReadLinesOptions = { keepEnds: true };
const either: (string | Uint8Array)[] = readLinesSync({ text: "a\\r\\nb" }, options).toArray();
const lengths: number[] = await readLines(new Response("ab")).map((line) => line.length).toArray();
const tool = defineTool({ name: "t", summary: "", usage: [], options: { n: { help: "", value: "N", parse: values.integer(1) }, ...TEXT_OPTIONS } });
const parsed: Pick<Options<typeof tool>, "n" | "maxLine" | "raw"> = { n: 1, maxLine: 2, raw: false };
const { names }: { names: string[] } = await fileNames({ name: "n", count: 1 });
const { parts } = await splitFile("russian", { lines: 1, gzip: true, manifest: "m.json" });
await joinParts("m.json").pipeTo(new AtomicFile("joined").writable);
const first: ReadableStream<string> = joinParts("m.json").pipeThrough(new LineStream({ encoding: "koi8-r" }));
const found: FoundLine[] = await search("joined", /ПОЕЗД/i).toArray();
const words: number | undefined = (await countText("joined")).total.words;
const { totals } = await countWords("joined", ["и"], { total: true });
await copy("joined", "copied", { strategy: "parallel" });
const report: Report = await benchmarkCopy("copied", { runs: 1, strategies: ["native"], candidates: { mine: Deno.copyFile } });
console.log(JSON.stringify([
  either, lengths, parsed.n, names, parts, (await Array.fromAsync(first))[0].slice(0, 5), found[0].matches, words, totals,
  (await timeCopy("copied", "timed")).outcome, (await formatBenchmark(report, { format: "html" })).includes("mine"),
]));
`;

const PAGE = `<script type="module">
const report = (result) => fetch("/result", { method: "POST", body: JSON.stringify(result) });
try {
  const { LineStream, readLines } = await import("/mod.js");
  const piped = await Array.fromAsync((await fetch("/wide")).body.pipeThrough(new LineStream()));
  const fetched = readLines(await fetch("/wide"));
  async function* generate() { yield* ["a\\r", "\\nb"]; }
  await report({
    piped: [piped.length, piped.at(-1)],
    fetched: [await fetched.take(1).toArray(), fetched.position],
    blob: await readLines(new Blob(["x\\n".repeat(99_999), Uint8Array.of(0xe9)])).filter((line) => line !== "x").toArray(),
    generated: await readLines(generate()).toArray(),
  });
} catch (error) {
  await report({ error: error.stack });
}
</script>`;

async function inBrowser(box) {
  const result = Promise.withResolvers();
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const path = new URL(request.url).pathname;
    if (path === "/result") result.resolve(await request.json());
    if (path === "/wide") return new Response(SAVED_AS["UTF-16LE with CRLF"]("café\n".repeat(50_000)));
    if (!path.endsWith(".js")) return new Response(PAGE, { headers: { "content-type": "text/html" } });
    const code = box.text(`node_modules/${config.name}${path}`);
    return new Response(code, { headers: { "content-type": "text/javascript" } });
  });
  const flags =
    "--headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update";
  const browser = box.startProgram([
    "chromium",
    ...flags.split(" "),
    ...IS_ROOT ? ["--no-sandbox"] : [],
    `--user-data-dir=${box.path("profile")}`,
    `http://127.0.0.1:${server.addr.port}/`,
  ]);
  const timer = setTimeout(() => result.resolve({ error: browser.stderr }), 60_000);
  try {
    return await result.promise;
  } finally {
    clearTimeout(timer);
    await browser.stop("SIGTERM");
  }
}

Deno.test("the package", async (test) => {
  using box = new Sandbox({
    "package.json": '{"type":"module"}',
    russian: encodedAs("koi8-r", `${PARAGRAPHS["koi8-r"]}\n`),
  });
  async function succeeds(script) {
    const { code, stdout, stderr } = await box.shell(`${PRELUDE}; set -e; ${script}`);
    assertEquals(code, 0, `${script}\n${stdout}${stderr}`);
    return stdout;
  }
  await runDeno(["run", "-A", "tools/tasks/pack.ts", box.path("dist/byteline.tgz")]);
  copySync(projectPath("fixtures"), box.path("fixtures"));
  assertEquals(
    await succeeds("npm install --silent --offline ./dist/byteline.tgz; ls node_modules"),
    "@byteline\n",
  );

  await test.step("a program that uses each export has sound types, and runs", async () => {
    const subpaths = Object.keys(config.exports).filter((it) => !it.includes("/tools/")).map((subpath) =>
      config.name + subpath.slice(1)
    );
    assertEquals(subpaths.filter((subpath) => !PROGRAM.includes(`"${subpath}"`)), []);
    box.write("right.ts", PROGRAM);
    assertEquals(JSON.parse(await succeeds("deno run -q --check -RW right.ts")), [
      ["a\r\n", "b"],
      [2],
      1,
      ["n0.txt"],
      ["russian_part1.gz"],
      "Поезд",
      [{ offset: 0, text: "Поезд" }],
      16,
      [{ word: "и", count: 1 }],
      "copy",
      true,
    ]);
    const mistakes = [
      ["lengths: number", "lengths: string"],
      ["maxLine: 2", 'maxLine: "2"'],
      ["found: FoundLine", "found: string"],
      ["{ lines: 1,", '{ lines: "1",'],
      ["names: string[]", "names: number[]"],
      ["report: Report", "report: string"],
    ];
    box.write("wrong.ts", mistakes.reduce((text, [right, wrong]) => text.replace(right, wrong), PROGRAM));
    assertEquals((await succeeds("! deno check -q wrong.ts 2>&1")).match(/TS2322/g).length, mistakes.length);
  });

  // The main thread does what a worker fails to, so no result would show it.
  await test.step("the workers of /search start", async () => {
    box.write("large", "a b\n".repeat(3_000_000));
    box.write(
      "threads.js",
      `import { countText, countWords, search } from "@byteline/byteline/search";
      const answering = new Set();
      globalThis.Worker = class extends Worker {
        constructor(...args) {
          super(...args);
          this.addEventListener("message", ({ data }) => data.result && answering.add(this));
        }
      };
      await countText("large", { jobs: 2 });
      await countWords("large", ["a"], { jobs: 2, total: true });
      await search("large", "c", { jobs: 2 }).toArray();
      console.log(answering.size);`,
    );
    assertEquals(await succeeds("deno run -q -R threads.js"), "3\n");
  });

  await test.step("ten scripts or more run when they are copied alone", async () => {
    const alone = TOOL_NAMES.filter((name) => !read(`tools/${name}.ts`).includes('"../'));
    assert(
      alone.length >= 10 &&
        ["copybench", "split", "names", "count", "grep", "wc"].every((name) => alone.includes(name)),
      `${alone}`,
    );
    for (const name of alone) {
      const { reads, prints, text = "key=été /* a */\nline of café\n" } = JOBS[name];
      box.write(`${name}.ts`, read(`tools/${name}.ts`));
      box.write("in", text);
      const args = argsOf(reads, "in");
      const command = [
        Deno.execPath(),
        "run",
        "-q",
        "--check",
        ...flagsFor(name, args),
        `${name}.ts`,
        ...args,
      ];
      const [copied, original] = [await box.exec(command), await box.run(name, args)];
      assertEquals([copied.code, copied.stderr], [0, ""], name);
      if (prints) assertEquals(copied.stdout, original.stdout, name);
    }
  });

  await succeeds("tar -xzf dist/byteline.tgz");
  for (const [kind, folder] of [["a checkout", projectPath("")], ["the tarball", box.path("package")]]) {
    await test.step(`the manual's own script runs and installs, from ${kind}`, async () => {
      const [script, ...sessions] = blocksOf(read("docs/scripts.md"));
      assert(script.text.split("\n").length - 1 <= 25);
      using project = new Sandbox({ "uniq.ts": script.text, russian: box.bytes("russian") });
      const prelude = `${PRELUDE}:$PWD/root/bin; export DENO_INSTALL_ROOT=$PWD/root; BYTELINE=${
        shellQuote(folder)
      }`;
      for (const { text } of sessions) await assertSession(project, text, prelude);
      const { stdout, stderr } = await project.shell(
        `${prelude}; deno check -q uniq.ts && my-uniq russian && deno run -q --allow-read=. ${config.name}/tools/grep -c Поезд russian`,
      );
      assertMatch(stdout + stderr, /^Поезд.*\n1\n(.*read as koi8-r.*\n){2}$/);
    });
  }

  await test.step("streams and blobs are read in Chromium", async () => {
    assertEquals(await inBrowser(box), {
      piped: [50_000, "café"],
      fetched: [["café"], 14],
      blob: ["é"],
      generated: ["a", "b"],
    });
  });
});

Deno.test("mod.ts loads by URL with no import map, and touches nothing of Deno", async () => {
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) =>
      new Response(read(new URL(url).pathname.slice(1)), {
        headers: { "content-type": "application/typescript" },
      }),
  );
  using box = new Sandbox({
    "main.js": `const real = Deno;
      Object.defineProperty(globalThis, "Deno", { configurable: true, get() { throw new Error("touched"); } });
      const { readLines } = await import("http://127.0.0.1:${server.addr.port}/mod.ts");
      const [line] = await readLines(new Blob(["a\\r\\n"])).toArray();
      Object.defineProperty(globalThis, "Deno", { value: real });
      console.log(line, ...await readLines("log", { follow: true }).take(1).toArray());`,
    log: "b\n",
  });
  const { stdout, stderr } = await box.shell(
    `${PRELUDE}; DENO_DIR=cache NO_PROXY=127.0.0.1 deno run -q -RI main.js`,
  );
  assertEquals(stdout + stderr, "a b\n");
});

Deno.test("`deno publish` objects to nothing but the missing licence", async () => {
  const { stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["publish", "--dry-run", "--allow-dirty"],
    cwd: projectPath(""),
    env: { NO_COLOR: "1" },
  }).output();
  const objections = new TextDecoder().decode(stderr).match(/^(error|warning)\b.*/gm) ?? [];
  assertEquals(objections.filter((line) => !/missing-license|Found 1 problem/.test(line)), []);
});
