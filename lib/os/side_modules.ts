// Code that a tool loads beside its own: the scripts of its workers, and what it needs too rarely to parse at each start.
import { mayRead } from "./paths.ts";

/** In a tool that is built as one file: the code of each, by its name. */
declare const SIDE_MODULES: Record<string, string>;

function inlined(name: string): string | undefined {
  return typeof SIDE_MODULES === "undefined" ? undefined : SIDE_MODULES[name] ?? "";
}

function isSource(moduleUrl: string): boolean {
  return new URL(moduleUrl).pathname.endsWith(".ts");
}

/**
 * A worker's script, found when it is needed: beside `moduleUrl` in a checkout, and beside this chunk once built.
 * `_import` is never called. Deno takes a module into its graph, and so into `deno compile`, only for an import.
 */
export function workerUrl(name: string, moduleUrl: string, _import: () => unknown): () => URL {
  return () => {
    const code = inlined(name);
    if (code !== undefined) {
      return new URL(URL.createObjectURL(new Blob([code], { type: "text/javascript" })));
    }
    return isSource(moduleUrl)
      ? new URL(`./${name}.ts`, moduleUrl)
      : new URL(`./${name}.js`, import.meta.url);
  };
}

/** It is not where the script is remote or compiled, or reading is allowed for some paths only. */
function isOwnCodeReadable(): boolean {
  return import.meta.url.startsWith("file:") && !Deno.build.standalone && mayRead(new URL(import.meta.url));
}

/** Whether {@linkcode loadNow} is out of reach, and `import()`, which needs no permission, can take its place. */
export function needsImport(): boolean {
  return typeof SIDE_MODULES === "undefined" && !isOwnCodeReadable();
}

/** Loads a module of lib/ at once, for callers that cannot await. */
export function loadNow<Module>(folder: string, name: string): Module | undefined {
  const code = inlined(name);
  if (code !== undefined) {
    const module = { exports: {} };
    new Function("module", "require", code)(module, process.getBuiltinModule);
    return module.exports as Module;
  }
  if (!isOwnCodeReadable()) return undefined;
  const { url } = import.meta;
  const load = process.getBuiltinModule("node:module").createRequire(url);
  return load(isSource(url) ? `../${folder}/${name}.ts` : `./${name}.js`);
}
