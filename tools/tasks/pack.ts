/** `deno task pack [FILE]` builds the library's npm tarball and, beside it, the commands' tarball and `single/NAME.js`. */
import { copySync } from "@std/fs/copy";
import { walkSync } from "@std/fs/walk";
import { basename, dirname, join, relative } from "@std/path";
import config from "../../deno.json" with { type: "json" };
import { statIfExists } from "../../lib/os/file_identity.ts";
import { rememberTemporary } from "../../lib/write/temporary.ts";
import { bundle, bundleExports, bundleTool, singleFile } from "./bundle.ts";
import { overview } from "./dispatcher.ts";
import { mayRunPrograms, windowsFlags } from "./permissions.ts";
import { loadTool, projectPath, runDeno, taskArguments, TOOL_NAMES, userPath } from "./project.ts";
import { permissionsFunction } from "./shell_permissions.ts";

/** The Deno that the commands bring along: the one that the tests run on. */
const DENO_VERSION = "2.9.6";

const { name, version } = config;
/** Those of the library. Each tool is an export too, and a bundle of its own. */
const exports = Object.fromEntries(
  Object.entries(config.exports).filter(([subpath]) => !subpath.startsWith("./tools/")),
);

function newStage(): string {
  const stage = Deno.makeTempDirSync({ prefix: "byteline-pack-" });
  rememberTemporary(stage);
  return stage;
}

async function tar(...args: string[]): Promise<void> {
  const { success } = await new Deno.Command("tar", { args, stderr: "inherit" }).output();
  if (!success) throw new Error("tar failed");
}

/** Copies the declarations that `deno pack` makes of the exports' types to the same paths under `root`. */
async function copyTypes(root: string): Promise<void> {
  const stage = newStage();
  for (const path of ["mod.ts", "lib", "deno.lock"]) copySync(projectPath(path), join(stage, path));
  Deno.writeTextFileSync(join(stage, "deno.json"), JSON.stringify({ ...config, exports }));
  await runDeno(["pack", "--allow-dirty", "--no-source-maps", "--output", "types.tgz"], stage);
  await tar("-xzf", join(stage, "types.tgz"), "-C", stage);
  for (const { path } of walkSync(join(stage, "package"), { exts: [".d.ts"] })) {
    const target = join(root, relative(join(stage, "package"), path));
    Deno.mkdirSync(dirname(target), { recursive: true });
    Deno.copyFileSync(path, target);
    // Outside node_modules, Deno finds a declaration only by this comment, in a script of the same name.
    const script = target.replace(/d\.ts$/, "js");
    const code = statIfExists(script) ? Deno.readTextFileSync(script) : "";
    Deno.writeTextFileSync(script, `// @ts-self-types="./${basename(target)}"\n${code}`);
  }
}

/** The exports and the tools as bundles, with the exports' types. It depends on nothing. */
async function packLibrary(tools: string, output: string): Promise<void> {
  const stage = newStage();
  const root = join(stage, "package");
  await bundleExports(Object.values(exports), root);
  await copyTypes(root);
  for (const path of ["README.md", "docs"]) copySync(projectPath(path), join(root, path));
  copySync(tools, join(root, "tools"));
  const save = (file: string, value: object) =>
    Deno.writeTextFileSync(join(root, file), `${JSON.stringify(value, null, 2)}\n`);
  const forDeno: Record<string, string> = {};
  const forNpm: Record<string, object> = {};
  for (const [subpath, source] of Object.entries(config.exports)) {
    const script = forDeno[subpath] = source.replace(/\.ts$/, ".js");
    const types = subpath in exports ? source.replace(/\.ts$/, ".d.ts") : undefined;
    forNpm[subpath] = { types, default: script };
  }
  save("package.json", { name, version, type: "module", exports: forNpm });
  // With this, `links` takes the unpacked folder as it takes a checkout.
  save("deno.json", { name, version, exports: forDeno });
  await tar("-czf", output, "-C", stage, "package");
}

/** `bl` and each `bl-NAME`, for a machine that has only Node. */
async function packCommands(tools: string, output: string): Promise<void> {
  const stage = newStage();
  const root = join(stage, "package");
  Deno.mkdirSync(join(root, "bin"), { recursive: true });
  for (const path of ["README.md", "docs"]) copySync(projectPath(path), join(root, path));
  copySync(tools, join(root, "tools"));
  const write = (path: string, text: string, mode = 0o644) =>
    Deno.writeTextFileSync(join(root, path), text, { mode });
  const tables = await Promise.all(TOOL_NAMES.map(loadTool));
  const needs = tables.map((
    tool,
  ) => [tool.name, { windowsFlags: windowsFlags(tool), mayRunPrograms: mayRunPrograms(tool) }]);
  const known = { version, overview: overview("bl", tables), tools: Object.fromEntries(needs) };
  for (const table of tables) write(`tools/${table.name}.sh`, permissionsFunction(table));
  write("launcher.js", await bundle(projectPath("tools/tasks/node_launcher.ts")));
  write("known.js", `export default { root: import.meta.url, ...${JSON.stringify(known)} };\n`);
  const bin: Record<string, string> = {};
  for (const tool of [undefined, ...TOOL_NAMES]) {
    const command = tool ? `bl-${tool}` : "bl";
    bin[command] = `bin/${command}.js`;
    const imports = 'import known from "../known.js";\nimport { launch } from "../launcher.js";';
    write(bin[command], `#!/usr/bin/env node\n${imports}\nlaunch(known, ${JSON.stringify(tool)});\n`, 0o755);
  }
  // npx runs the command that has the package's name.
  const manifest = {
    name: "@byteline/bl",
    version,
    type: "module",
    bin,
    engines: { node: ">=20" },
    dependencies: { deno: DENO_VERSION },
  };
  write("package.json", `${JSON.stringify(manifest, null, 2)}\n`);
  await tar("-czf", output, "-C", stage, "package");
}

const [named] = taskArguments("deno task pack [FILE]")._;
const libraryFile = named ? userPath(named) : projectPath(`dist/byteline-${version}.tgz`);
const commandsFile = join(dirname(libraryFile), `bl-${version}.tgz`);
const singles = join(dirname(libraryFile), "single");
Deno.mkdirSync(singles, { recursive: true });
const tools = newStage();
for (const tool of TOOL_NAMES) {
  await bundleTool(tool, tools);
  Deno.writeTextFileSync(join(singles, `${tool}.js`), await singleFile(tool));
}
await packLibrary(tools, libraryFile);
await packCommands(tools, commandsFile);
console.log([libraryFile, commandsFile, singles].join("\n"));
