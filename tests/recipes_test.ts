import { assertEquals } from "@std/assert";
import { copySync } from "@std/fs/copy";
import { dirname, toFileUrl } from "@std/path";
import config from "../deno.json" with { type: "json" };
import { shellQuote } from "../lib/text/escape.ts";
import { projectPath } from "../tools/tasks/project.ts";
import { assertSession, blocksOf } from "./support/examples.ts";
import { needs } from "./support/needs.ts";
import { Sandbox } from "./support/sandbox.ts";

const PRELUDE = `export PATH=${shellQuote(dirname(Deno.execPath()))}:$PATH`;
const read = (page) => blocksOf(Deno.readTextFileSync(projectPath(`docs/${page}.md`)));

function project() {
  const exported = Object.entries(config.exports)
    .map(([subpath, path]) => [config.name + subpath.slice(1), toFileUrl(projectPath(path))]);
  const imports = { ...config.imports, ...Object.fromEntries(exported) };
  const box = new Sandbox({ "deno.json": JSON.stringify({ imports, lock: false }) });
  copySync(projectPath("fixtures"), box.path("fixtures"));
  return box;
}

Deno.test("each recipe has sound types, and prints what its page shows", async (test) => {
  using box = project();
  const blocks = read("recipes");
  for (let index = 0; index < blocks.length; index += 2) {
    const [program, session] = blocks.slice(index);
    const name = /^\/\/ (\w+\.ts)/.exec(program.text)[1];
    box.write(name, program.text);
    // Elsewhere these two take other options, or are missing.
    const programs = ["script", "objdump"].filter((program) => session.text.includes(`${program} -`));
    const options = needs(...programs.length > 0 ? ["Linux", ...programs] : []);
    await test.step({ name, ...options, fn: () => assertSession(box, session.text, PRELUDE) });
  }
  assertEquals((await box.shell(`${PRELUDE}; deno check -q *.ts`)).stderr, "");
});

Deno.test("the library page's examples run", async () => {
  using box = project();
  for (const { text } of read("library")) {
    box.write("example.ts", text);
    const { code, stderr } = await box.shell(`${PRELUDE}; deno run -q -RW example.ts`);
    assertEquals([code, stderr], [0, ""]);
  }
  assertEquals(box.text("greeting.txt"), "hello\n");
});
