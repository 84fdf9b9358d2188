// Builds a tool into files that need no import map.
import { walkSync } from "@std/fs/walk";
import { basename } from "@std/path";
import { projectPath, runDeno } from "./project.ts";

function filesIn(folder: string, pattern: RegExp): string[] {
  return [...walkSync(folder, { match: [pattern] })].map(({ path }: { path: string }) => path);
}

/**
 * Builds `NAME.js` in `folder`, with all that it needs beside it. What a tool loads on demand stays in a file of
 * its own, and so does each worker, which the bundler cannot find by itself.
 */
export async function bundleTool(name: string, folder: string): Promise<void> {
  const bundle = (path: string) => runDeno(["bundle", "--code-splitting", "--outdir", folder, path]);
  await bundle(projectPath(`tools/${name}.ts`));
  const code = filesIn(folder, /\.js$/).map((path) => Deno.readTextFileSync(path)).join("");
  for (const worker of filesIn(projectPath("lib"), /_worker\.ts$/)) {
    if (code.includes(`"${basename(worker, ".ts")}"`)) await bundle(worker);
  }
}
