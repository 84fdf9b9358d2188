import { assertEquals, assertMatch } from "@std/assert";
import { projectPath } from "../../../tools/tasks/project.ts";
import { Sandbox } from "../../support/sandbox.ts";

async function failureOf(body) {
  using box = new Sandbox({
    "t.ts": `import { onFile } from "${projectPath("lib/base/errors.ts")}";
      import { run } from "${projectPath("lib/cli/run.ts")}";
      await run({ name: "t", usage: [""], options: {} }, async () => { ${body} });`,
  });
  const { code, stderr } = await box.exec([
    Deno.execPath(),
    "run",
    "-qA",
    "-c",
    projectPath("deno.json"),
    "t.ts",
  ]);
  assertEquals(code, 1, stderr);
  return stderr;
}

Deno.test("an error of the runtime's own is an internal error, and never the file's", async () => {
  const bodies = [
    'onFile("in", () => undefined.length)',
    'onFile("in", () => new Uint8Array(-1))',
    "await new Promise(() => setTimeout(() => undefined.length))",
    "await new Promise(() => Promise.resolve().then(() => undefined.length))",
  ];
  for (const body of bodies) {
    assertMatch(await failureOf(body), /^t: internal error: [^\n]*not in the input\n$/);
  }
});

Deno.test("the system's EINVAL is the file's, though Deno makes a TypeError of it", async () => {
  assertEquals(await failureOf('onFile("in", () => Deno.readLinkSync("t.ts"))'), "t: in: Invalid argument\n");
});
