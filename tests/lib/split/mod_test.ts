import { assertEquals, assertRejects } from "@std/assert";
import { ByteSliceStream, concatReadableStreams, toBytes, toText } from "@std/streams";
import { AtomicFile, LineStream } from "../../../mod.ts";
import { checkParts, joinParts, readManifest, splitFile } from "../../../lib/split/mod.ts";
import { projectPath } from "../../../tools/tasks/project.ts";
import { numberedLines, prose, SAVED_AS, utf16, utf8 } from "../../support/data.ts";
import { flagsOf } from "../../support/flags.ts";
import { needs } from "../../support/needs.ts";
import { Sandbox, until } from "../../support/sandbox.ts";

const CSV = SAVED_AS["UTF-16LE with CRLF"](`id,note\n${numberedLines(90).replaceAll(" ", ",")}`);
const contentsOf = (box, folder) => box.list(folder).map((name) => [name, box.bytes(`${folder}/${name}`)]);

Deno.test("splitFile writes what split does, from a file or a stream, and joinParts gives the source back", async () => {
  const cases = [
    { parts: 3 },
    { lines: 40, csv: true, gzip: true },
    { bytes: "1K", numericSuffixes: 7, additionalSuffix: ".bin" },
    { number: "r/4", header: 1, name: "{n:03}{ext}" },
    { lineBytes: 700, hexSuffixes: true, suffixLength: 3 },
  ];
  for (const options of cases) {
    using box = new Sandbox({ "in.csv": CSV });
    const into = (folder) => ({
      ...options,
      outDir: box.path(folder),
      manifest: box.path(`${folder}/~.json`),
    });
    await box.output("split", [...flagsOf(into("tool")), "in.csv"]);
    for (const [folder, source] of [["path", box.path("in.csv")], ["blob", new File([CSV], "in.csv")]]) {
      const { parts } = await splitFile(source, into(folder));
      assertEquals(contentsOf(box, folder), contentsOf(box, "tool"));
      assertEquals(parts, box.list(folder).slice(0, -1).map((name) => box.path(`${folder}/${name}`)));
      assertEquals(await toBytes(joinParts(into(folder).manifest)), CSV);
    }
  }
});

Deno.test("they work in pipelines with the streams of @std/streams", async () => {
  using box = new Sandbox();
  const [text, manifest] = [prose(30_000), box.path("m.json")];
  const source = concatReadableStreams(ReadableStream.from([text]), new Response("the end\n").body);
  await splitFile(source, { number: "r/7", outDir: box.root, manifest });
  const last = joinParts(await readManifest(manifest)).pipeThrough(new ByteSliceStream(utf8(text).length));
  assertEquals(await Array.fromAsync(last.pipeThrough(new LineStream())), ["the end"]);
  await joinParts(manifest).pipeTo(new AtomicFile(box.path("whole")).writable);
  assertEquals(box.text("whole"), `${text}the end\n`);
});

Deno.test("joinParts gives no byte where a part is damaged or missing", async () => {
  using box = new Sandbox();
  const manifest = box.path("m.json");
  await splitFile({ text: "1\n2\n3\n" }, { lines: 1, prefix: box.path("x"), manifest });
  assertEquals(await toText(joinParts(manifest)), "1\n2\n3\n");
  box.write("xac", "4\n");
  await assertRejects(() => joinParts(manifest).getReader().read(), Error, "xac: damaged");
  Deno.removeSync(box.path("xab"));
  const { errors } = await assertRejects(() => checkParts(manifest), AggregateError, "xab: missing");
  assertEquals(errors.map(({ path }) => path), [box.path("xab"), box.path("xac")]);
  await assertRejects(() => toText(joinParts(box.path("absent"))), Deno.errors.NotFound);
});

Deno.test("splitFile throws, and leaves nothing after a failure or a signal", async () => {
  using box = new Sandbox({ in: prose(40_000), in_part2: "mine" });
  const split = (options) => splitFile(box.path("in"), { outDir: box.root, ...options });
  const { path } = await assertRejects(() => split({ parts: 2 }), Deno.errors.AlreadyExists);
  assertEquals(path, box.path("in_part2"));
  await assertRejects(() => split({ parts: 1, lineBytes: 1 }), RangeError, "`parts` and `lineBytes` exclude");
  await assertRejects(() => split({ lines: 0.5 }), RangeError, "`lines`: '0.5'");
  await assertRejects(() => split({ line: 1 }), TypeError, "no option `line`");
  await assertRejects(() => split({ number: "1/2" }), RangeError, "`output`");
  const stop = new AbortController();
  const onProgress = ({ bytes }) => bytes > 300_000 && stop.abort(new Error("enough"));
  await assertRejects(() => split({ force: true, signal: stop.signal, onProgress }), Error, "enough");
  const stalled = new ReadableStream({ start: (controller) => controller.enqueue("a\n") });
  await assertRejects(
    () => splitFile(stalled, { outDir: box.root, signal: AbortSignal.timeout(50) }),
    DOMException,
  );
  assertEquals([box.list(), box.text("in_part2")], [["in", "in_part2"], "mine"]);
});

Deno.test("a signal ends the filter that is running, and starts no other", async () => {
  using box = new Sandbox();
  const stop = new AbortController();
  const filter = 'cat > "$FILE"; sleep 600';
  const split = splitFile({ text: "a\nb\n" }, {
    lines: 1,
    prefix: box.path("x"),
    filter,
    signal: stop.signal,
  });
  await until(() => box.list().length > 0);
  stop.abort(new Error("enough"));
  await assertRejects(() => split, Error, "enough");
  assertEquals(box.list(), ["xaa"]);
});

Deno.test("a source that fails leaves no file, descriptor or filter behind", needs("Linux"), async () => {
  using box = new Sandbox({
    "out/.keep": "",
    "t.ts": `import { timeCopy } from "${projectPath("lib/copy/mod.ts")}";
      import { splitFile } from "${projectPath("lib/split/mod.ts")}";
      async function* breaking() {
        yield "a\\nb\\n";
        throw new Error("dropped");
      }
      await splitFile(breaking(), { parts: 2 }).catch(() => {});
      await timeCopy(breaking(), "out/copy").catch(() => {});
      const { stdout } = new Deno.Command("ls", { args: ["-lA", "out", \`/proc/\${Deno.pid}/fd\`] }).outputSync();
      console.log(/byteline-\\w+ \\(deleted|\\.tmp/.test(new TextDecoder().decode(stdout)));
      await splitFile(breaking(), { prefix: "x", filter: "wc -l" }).catch(() => {});`,
  });
  const { code, stdout } = await box.exec([
    Deno.execPath(),
    "run",
    "-qA",
    "-c",
    projectPath("deno.json"),
    "t.ts",
  ]);
  assertEquals([code, stdout], [0, "false\n2\n"]);
});

Deno.test("splitFile follows a response's charset, and takes strings for text", async () => {
  using box = new Sandbox();
  const headers = { "content-type": "text/plain; charset=utf-16le" };
  const cases = [[new Response(utf16("上\n中\n"), { headers }), {}], [ReadableStream.from(["a\nb\n"]), {
    encoding: "utf-16le",
  }]];
  for (const [source, options] of cases) {
    assertEquals(
      (await splitFile(source, { ...options, lines: 1, outDir: box.root, dryRun: true })).parts.length,
      2,
    );
  }
});

Deno.test("a signal that is waiting at the end of the work keeps the old parts", needs("Linux"), async () => {
  using box = new Sandbox({ in: "a\n\n", in_a: "old" });
  const script = `import { splitFile } from ${
    JSON.stringify(import.meta.resolve("../../../lib/split/mod.ts"))
  };
    const stop = new AbortController();
    Deno.addSignalListener("SIGINT", () => stop.abort());
    // It is the last that the caller hears before the parts are placed.
    function onWarning() {
      Deno.kill(Deno.pid, "SIGINT");
      // Another thread hands the signal on.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    }
    await splitFile("in", { key: [1], force: true, signal: stop.signal, onWarning }).catch(({ name }) => console.log(name));
    Deno.exit();`;
  const { stdout } = await box.exec([
    Deno.execPath(),
    "eval",
    `--config=${projectPath("deno.json")}`,
    script,
  ]);
  assertEquals([stdout, box.text("in_a")], ["AbortError\n", "old"]);
});
