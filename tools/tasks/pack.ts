/** `deno task pack [FILE]` builds an npm tarball: the library with its types, and each tool as a bundle. */
import { copySync } from "@std/fs/copy";
import { dirname, join, relative } from "@std/path";
import config from "../../deno.json" with { type: "json" };
import { rememberTemporary } from "../../lib/write/temporary.ts";
import { bundleTool } from "./bundle.ts";
import { TOOL_NAMES } from "./permissions.ts";
import { projectPath, runDeno, userPath } from "./project.ts";

const { name, version, exports } = config;
const output = Deno.args[0] ? userPath(Deno.args[0]) : projectPath(`dist/byteline-${version}.tgz`);
const stage = Deno.makeTempDirSync({ prefix: "byteline-pack-" });
rememberTemporary(stage);

for (const path of ["mod.ts", "lib", "README.md", "docs"]) copySync(projectPath(path), join(stage, path));
for (const tool of TOOL_NAMES) await bundleTool(tool, join(stage, "tools"));
// The library's own modules are packed as JavaScript. The rest of lib/ is in the bundles already.
const { modules } = JSON.parse(await runDeno(["info", "--json", "--no-config", "mod.ts"], stage));
const library: string[] = modules.map(({ local }: { local: string }) =>
  relative(Deno.realPathSync(stage), local)
);
const publish = { include: [...library, "README.md", "docs", "tools"] };
Deno.writeTextFileSync(join(stage, "deno.json"), JSON.stringify({ name, version, exports, publish }));
Deno.mkdirSync(dirname(output), { recursive: true });
await runDeno(["pack", "--allow-dirty", "--no-source-maps", "--output", output], stage);
console.log(output);
