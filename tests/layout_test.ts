// The layout of docs/architecture.md, checked on the import graph.
import { assertEquals } from "@std/assert";
import { walkSync } from "@std/fs/walk";
import { dirname, join, relative } from "@std/path";
import config from "../deno.json" with { type: "json" };
import { statIfExists } from "../lib/os/file_identity.ts";
import * as library from "../mod.ts";
import { projectPath, TOOL_NAMES } from "../tools/tasks/project.ts";

/** From the top down. Folders that share a layer do not import each other. */
const LAYERS =
  "tools cli benchmark copy,count,names,split records search regex scan text write read encoding simd os base"
    .split(
      " ",
    ).map((layer) => layer.split(","));

const SOURCES = ["lib", "tools"].flatMap((folder) =>
  [...walkSync(projectPath(folder), { exts: [".ts"] })].map(({ path }) => relative(projectPath(""), path))
);
const read = (file) => Deno.readTextFileSync(projectPath(file));

function importsOf(file) {
  return [...read(file).matchAll(/(?:\{([^{}]*)\} from |import\(|require\()"(\.[^"]*\.ts)"/g)].map((
    [, names = "", path],
  ) => ({ names: names.match(/\w+/g) ?? [], target: join(dirname(file), path) }));
}

function ownerOf(file) {
  return /^(?:lib\/)?tools\/(\w+)/.exec(file)?.[1];
}

/** Why `file` may not import `target`, if it may not. */
function objection(file, target) {
  const owner = ownerOf(target);
  if (owner && owner !== ownerOf(file)) return "belongs to another tool";
  if (target.startsWith("tools/")) return file.startsWith("tools/tasks/") ? undefined : "is a script";
  const [from, to] = [file, target].map((path) => path.startsWith("lib/") ? path.split("/")[1] : "tools");
  const depthOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));
  // An export gathers its names from wherever they are.
  if (from === to || (file.endsWith("/mod.ts") && depthOf(to) > depthOf("cli"))) return undefined;
  if (target === "mod.ts") return from === "cli" ? undefined : "points up";
  return depthOf(to) < depthOf(from)
    ? "points up"
    : depthOf(to) === depthOf(from)
    ? "points sideways"
    : undefined;
}

Deno.test("the rule tells a wrong import from a right one", () => {
  assertEquals(objection("lib/read/a.ts", "lib/cli/b.ts"), "points up");
  assertEquals(objection("lib/read/a.ts", "mod.ts"), "points up");
  assertEquals(objection("lib/split/a.ts", "lib/copy/b.ts"), "points sideways");
  assertEquals(objection("tools/wc.ts", "lib/tools/grep/b.ts"), "belongs to another tool");
  assertEquals(objection("lib/tools/wc/a.ts", "tools/wc.ts"), "is a script");
  assertEquals(objection("tools/wc.ts", "lib/tools/wc/b.ts"), undefined);
});

Deno.test("imports point down, and never into another tool's folder", () => {
  assertEquals(
    [...Deno.readDirSync(projectPath("lib"))].map(({ name }) => name).sort(),
    LAYERS.flat().sort(),
  );
  const wrong = SOURCES.flatMap((file) =>
    importsOf(file).filter(({ target }) => objection(file, target)).map(({ target }) =>
      `${file}: ${target} ${objection(file, target)}`
    )
  );
  assertEquals(wrong, []);
});

Deno.test("a script imports the exports by name, the standard library, and at most one module of its own", () => {
  const exported = Object.keys(config.exports).map((subpath) => config.name + subpath.slice(1));
  for (const name of TOOL_NAMES) {
    const specifiers = new Set(read(`tools/${name}.ts`).match(/(?<=(?:from|import) ?\(?")[^"]+(?="\)?;)/g));
    const others = [...specifiers].filter((it) => !exported.includes(it) && !it.startsWith("@std/"));
    assertEquals(
      others.filter((it, index) => index > 0 || !it.startsWith(`../lib/tools/${name}/`)),
      [],
      name,
    );
  }
});

Deno.test("a tool takes from mod.ts what mod.ts offers", () => {
  const bypassing = SOURCES.filter(ownerOf).filter((file) =>
    importsOf(file).some(({ names, target }) => target !== "mod.ts" && names.some((name) => name in library))
  );
  assertEquals(bypassing, []);
});

Deno.test("each file opens with its job, and only lib/os calls libc", () => {
  assertEquals(SOURCES.filter((file) => !/^(\/\/ [A-Z]|\/\*\*)/.test(read(file))), []);
  assertEquals(SOURCES.filter((file) => !file.startsWith("lib/os/") && /dlopen|libc\(/.test(read(file))), []);
});

/** A path of imports that leads from a file back to itself, if there is one. */
function circleIn(files, targetsOf) {
  const cleared = new Set();
  function follow(path) {
    const file = path.at(-1);
    if (path.indexOf(file) < path.length - 1) return path.slice(path.indexOf(file));
    if (cleared.has(file)) return undefined;
    const circle = targetsOf(file).values().map((target) => follow([...path, target])).find(Boolean);
    cleared.add(file);
    return circle;
  }
  return files.values().map((file) => follow([file])).find(Boolean);
}

Deno.test("no files import each other in a circle", () => {
  assertEquals(circleIn(["a"], (file) => ({ a: ["b"], b: ["c"], c: ["b"] })[file]), ["b", "c", "b"]);
  assertEquals(circleIn(SOURCES, (file) => importsOf(file).map(({ target }) => target)), undefined);
});

Deno.test("every catch looks at what it caught", () => {
  assertEquals(SOURCES.filter((file) => /\bcatch \{|\bcatch \(_/.test(read(file))), []);
});

Deno.test("each link in the manual leads to a file, and to a heading in it", () => {
  const pages = ["README.md", ...Deno.readDirSync(projectPath("docs")).map(({ name }) => `docs/${name}`)]
    .filter((page) => page.endsWith(".md"));
  const anchorsOf = (page) =>
    read(page).match(/(?<=^#+ ).*/gm).map((title) =>
      title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !statIfExists(projectPath(target)) || (anchor && !anchorsOf(target).includes(anchor));
    }).map(([link]) => `${page}: ${link}`)
  );
  assertEquals(broken, []);
});
