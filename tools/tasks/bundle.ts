// Builds a tool into files that need no import map.
import { walkSync } from "@std/fs/walk";
import { basename, dirname, join } from "@std/path";
import { makeTemporaryFolder } from "../../lib/write/temporary.ts";
import { projectPath, runDeno } from "./project.ts";

/** What a tool loads with `loadNow`. */
const LOADED_LATE = ["lib/encoding/guess.ts"];

function filesIn(folder: string, pattern: RegExp): string[] {
  return [...walkSync(folder, { match: [pattern] })].map(({ path }: { path: string }) => path);
}

function workerPaths(): string[] {
  return filesIn(projectPath("lib"), /_worker\.ts$/);
}

const bundled = new Map<string, Promise<string>>();

/** The bundler labels each module of a package with its path in this machine's cache. */
const CACHE_PATH = /(?<=^\/\/ |^ *")[^"\n]*\/npm\/[^/"\n]+\/(?=[^"\n]+\/\d+\.\d+\.\d+\/)/gm;

/** Never with `--minify`, which drops a `using` whose variable is used once, and so leaves the file open. */
export function bundle(...args: string[]): Promise<string> {
  const late = LOADED_LATE.filter((path) => !args.includes(projectPath(path)));
  const workers = workerPaths().filter((path) => !args.includes(path));
  const external = [...late, ...workers].map((path) => `--external=*/${basename(path)}`);
  return runDeno(["bundle", ...external, ...args]);
}

/** Many tools have the same side module. */
function bundleOnce(path: string, ...flags: string[]): Promise<string> {
  const key = [path, ...flags].join(" ");
  if (!bundled.has(key)) bundled.set(key, bundle(...flags, path));
  return bundled.get(key)!;
}

/** The modules that this code loads beside itself, which the bundler cannot find. `lateFlags` are for all but workers. */
function sideModulesOf(code: string, ...lateFlags: string[]): Promise<{ name: string; code: string }[]> {
  const paths = [...workerPaths(), ...LOADED_LATE.map(projectPath)];
  return Promise.all(
    paths.filter((path) => code.includes(`"${basename(path, ".ts")}"`)).map(async (path) => {
      const name = basename(path, ".ts");
      return { name, code: await bundleOnce(path, ...name.endsWith("_worker") ? [] : lateFlags) };
    }),
  );
}

function modulesLoadedOnDemand(): string[] {
  const paths = filesIn(projectPath("lib"), /\.ts$/).flatMap((path) =>
    (Deno.readTextFileSync(path).match(/(?<=await import\(\s*")\.[^"]+/g) ?? []).map((target) =>
      join(dirname(path), target)
    )
  );
  return [...new Set(paths).difference(new Set(LOADED_LATE.map(projectPath)))];
}

/** Builds `NAME.js` in `folder`, with all that it needs beside it. What a tool loads on demand stays in a file of its own. */
export async function bundleTool(name: string, folder: string): Promise<void> {
  // The bundler cuts a tool into chunks even for an import() that is never called, which slows its start. So each is
  // left out, until the code shows that it is needed.
  let leftOut = modulesLoadedOnDemand();
  while (true) {
    const built = makeTemporaryFolder(dirname(folder), "bundle");
    const flags = leftOut.map((path) => `--external=${path}`);
    await bundle("--code-splitting", "--outdir", built, ...flags, projectPath(`tools/${name}.ts`));
    const paths = filesIn(built, /\.js$/);
    const code = paths.map((path) => Deno.readTextFileSync(path)).join("");
    const unused = leftOut.filter((path) => !code.includes(`/${basename(path)}"`));
    if (unused.length === leftOut.length) {
      await finish(built);
      Deno.mkdirSync(folder, { recursive: true });
      for (const path of filesIn(built, /\.js$/)) Deno.renameSync(path, join(folder, basename(path)));
      return;
    }
    leftOut = unused;
  }
}

/** Builds the package's exports at their own paths in `folder`. What they share is in chunks, so each class exists once. */
export async function bundleExports(paths: string[], folder: string): Promise<void> {
  await bundle("--code-splitting", "--outdir", folder, ...paths);
  await finish(folder);
}

/** Puts the side modules beside the chunks in `folder`. */
async function finish(folder: string): Promise<void> {
  const paths = filesIn(folder, /\.js$/);
  for (const path of paths) Deno.writeTextFileSync(path, polished(Deno.readTextFileSync(path)));
  for (const side of await sideModulesOf(paths.map((path) => Deno.readTextFileSync(path)).join(""))) {
    Deno.writeTextFileSync(join(folder, `${side.name}.js`), polished(side.code));
  }
}

/** The code of a tool as one file. */
export async function singleFile(name: string): Promise<string> {
  const withSide = (side: object, code: string) =>
    `const SIDE_MODULES=${JSON.stringify(side)};\n${
      polished(code).replace(/import\("\.\/\w+\.js"\)/g, "null")
    }`;
  const code = await bundle(projectPath(`tools/${name}.ts`));
  const side = (await sideModulesOf(code, "--format", "cjs")).map((
    { name, code },
  ) => [name, withSide({}, code)]);
  return withSide(Object.fromEntries(side), code);
}

function polished(code: string): string {
  return code.replace(CACHE_PATH, "npm:")
    // A side module comes to lie beside the code that loads it.
    .replace(/import\("[./\w]*\/(\w+)\.ts"\)/g, 'import("./$1.js")')
    // The bundler's `require` loads node:module at each start, which doubles it. Only built-in modules are left to ask for.
    .replace(
      /import \{ createRequire as (\w+) \} from "node:module";/,
      "const $1 = () => (name) => process.getBuiltinModule(name);",
    );
}
