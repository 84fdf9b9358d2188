// The same code gives the same answer however it is loaded: from a registry, and without permission to read itself.
import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { walkSync } from "@std/fs/walk";
import { dirname, relative } from "@std/path";
import config from "../../deno.json" with { type: "json" };
import { shellQuote } from "../../lib/text/escape.ts";
import { projectPath, runDeno, TOOL_NAMES } from "../../tools/tasks/project.ts";
import { encodedAs, PARAGRAPHS } from "../support/legacy.ts";
import { Sandbox } from "../support/sandbox.ts";

const RUSSIAN = encodedAs("windows-1251", `${PARAGRAPHS["koi8-r"]}\n`.repeat(10));

const PROGRAM = `
import { countKeys, countText, search } from "PACKAGE/search";
import { splitFile } from "PACKAGE/split";
const answering = new Set();
globalThis.Worker = class extends Worker {
  constructor(...args) {
    super(...args);
    this.addEventListener("message", ({ data }) => data.result && answering.add(this));
  }
};
const [how] = Deno.args;
if (how === "search") console.log((await search("russian", /поезд/i).toArray()).length);
if (how === "keys") console.log((await countKeys("russian", { key: ["1"] })).totals[0].key[0]);
if (how === "split") console.log((await splitFile("russian", { key: ["1"], dryRun: true })).parts[0]);
if (how === "threads") console.log((await countText("large", { jobs: 2 })).total.lines, answering.size);
`;

/** The files as `deno publish` uploads them: with no specifier that needs the import map. */
function publishedFiles() {
  const paths = ["lib", "tools"].flatMap((folder) => [...walkSync(projectPath(folder), { exts: [".ts"] })])
    .map(({ path }) => path).concat(projectPath("mod.ts"));
  return new Map(paths.map((path) => {
    const resolved = (name) =>
      name.startsWith(config.name)
        ? `./${relative(dirname(path), projectPath(config.exports[name.replace(config.name, ".")]))}`
        : config.imports[name] ?? name;
    const code = Deno.readTextFileSync(path)
      .replace(/(?<=^(?:import|export|\}).* from "|import\(")[@\w][^"]*/gm, resolved);
    return [`/${relative(projectPath(""), path)}`, code];
  }));
}

/** A stand-in for JSR that has this one package. */
function serveRegistry() {
  const { name, version, exports } = config;
  const files = publishedFiles();
  const sha256 = (code) => process.getBuiltinModule("node:crypto").hash("sha256", code);
  const manifest = Object.fromEntries(
    [...files].map((
      [path, code],
    ) => [path, { size: Buffer.byteLength(code), checksum: `sha256-${sha256(code)}` }]),
  );
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const path = new URL(url).pathname.slice(name.length + 2);
    if (path === "meta.json") return Response.json({ latest: version, versions: { [version]: {} } });
    if (path === `${version}_meta.json`) return Response.json({ manifest, exports });
    const code = files.get(path.slice(version.length));
    return new Response(code, { status: code ? 200 : 404, headers: { "content-type": "text/typescript" } });
  });
}

async function outputOf(box, script) {
  const path = `export PATH=${shellQuote(dirname(Deno.execPath()))}:$PATH`;
  const { code, stdout, stderr } = await box.shell(`set -e; ${path}\n${script}`);
  assertEquals(code, 0, stdout + stderr);
  return stdout;
}

const EACH_JOB = "for how in search keys split; do deno run -q --allow-read=. main.js $how; done";
const ANSWERS = "10\nПоезд\nrussian_Поезд\n";

Deno.test("from a registry, encodings are guessed, workers start, and a script installs by its name", async () => {
  await using registry = serveRegistry();
  using box = new Sandbox({
    "main.js": PROGRAM.replaceAll("PACKAGE", `jsr:${config.name}`),
    russian: RUSSIAN,
    large: "a b\n".repeat(3_000_000),
  });
  const output = await outputOf(
    box,
    `export JSR_URL=http://127.0.0.1:${registry.addr.port} NO_PROXY=127.0.0.1,$NO_PROXY DENO_DIR=$PWD/cache
    ${EACH_JOB}; deno run -q -R main.js threads
    deno install -q -g --root . -R -n my-grep jsr:${config.name}/tools/grep >/dev/null; bin/my-grep -c Поезд russian`,
  );
  assertEquals(output, `${ANSWERS}3000000 1\n10\n`);
});

Deno.test("through `links`, with permission for the data alone", async () => {
  using box = new Sandbox({
    "deno.json": JSON.stringify({ links: [projectPath("")] }),
    "main.js": PROGRAM.replaceAll("PACKAGE", config.name),
    russian: RUSSIAN,
  });
  assertEquals(await outputOf(box, EACH_JOB), ANSWERS);
  const versions = await outputOf(
    box,
    `for name in ${TOOL_NAMES.join(" ")}; do deno run -q jsr:${config.name}/tools/$name --version; done`,
  );
  assertEquals(versions, TOOL_NAMES.map((name) => `${name} (Byteline) ${config.version}\n`).join(""));
  assertMatch(
    await outputOf(box, `deno run -q --allow-read=russian ${config.name}/tools/grep -c Поезд russian`),
    /^10\n$/,
  );
});

Deno.test("`deno info` sees the detector and every worker", async () => {
  using box = new Sandbox({
    "all.js": TOOL_NAMES.map((name) => `import ${JSON.stringify(projectPath(`tools/${name}.ts`))};`).join(""),
  });
  const graph = await runDeno(["info", "--config", "deno.json", box.path("all.js")]);
  for (const { name } of walkSync(projectPath("lib"), { match: [/(_worker|\/guess)\.ts$/] })) {
    assertStringIncludes(graph, `/${name}`);
  }
});
