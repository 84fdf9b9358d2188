import { assert, assertEquals, assertRejects } from "@std/assert";
import { renameFiles } from "../../../lib/names/mod.ts";
import { SAVED_AS } from "../../support/data.ts";
import { dice } from "../../support/records.ts";
import { Sandbox } from "../../support/sandbox.ts";
import { snapshot } from "../../support/tree.ts";

const NAMES = [..."abcde"];

/** Each has an old and a new name. A folder has children, and a file holds its old path. */
function randomTree(random, prefix = "", depth = 0) {
  const { below, pick } = random;
  const olds = NAMES.filter(() => below(4) > 0);
  const free = [...NAMES];
  return olds.map((old) => ({
    path: prefix + old,
    // Mostly a permutation, and now and then a clash.
    fresh: below(30) === 0 ? pick(NAMES) : free.splice(below(free.length), 1)[0],
    children: depth < 2 && below(3) === 0 ? randomTree(random, `${prefix}${old}/`, depth + 1) : undefined,
  }));
}

const flat = (nodes) => nodes.flatMap((node) => [node, ...flat(node.children ?? [])]);
const renamed = (nodes, prefix = "") =>
  nodes.flatMap(({ path, fresh, children }) => [
    [prefix + fresh, children ? "folder" : path, path],
    ...renamed(children ?? [], `${prefix}${fresh}/`),
  ]);

Deno.test("property: a map is done whole or refused, and a job that stops is finished or undone", async () => {
  const seen = { refused: 0, stopped: 0 };
  for (let seed = 0; seed < 120; seed++) {
    const random = dice(seed);
    const tree = randomTree(random);
    using box = new Sandbox({ "work/stays": "" });
    for (const { path, children } of flat(tree)) {
      if (children) Deno.mkdirSync(box.path(`work/${path}`));
      else box.write(`work/${path}`, path);
    }
    const rows = flat(tree).map((
      { path, fresh },
    ) => [random.below(99), `${box.root}/work/${path},${fresh}\n`]);
    const map = { text: rows.sort().map(([, row]) => row).join("") };
    const state = () => snapshot(box.path("work"));
    const [before, outcome] = [state(), renamed(tree)];
    const after = { stays: "", ...Object.fromEntries(outcome) };
    const journal = box.path("journal");
    if (Object.keys(after).length <= outcome.length) {
      await assertRejects(() => renameFiles([], { map, journal }), AggregateError);
      assertEquals([state(), box.list()], [before, ["work"]]);
      seen.refused++;
      continue;
    }
    const planned = await renameFiles([], { map, dryRun: true });
    for (const { from, to } of planned) {
      assert(
        outcome.some(([now, , was]) => from === box.path(`work/${was}`) && to === box.path(`work/${now}`)),
      );
    }
    if (planned.length === 0) continue;
    const stopping = () => {
      const [stop, last] = [new AbortController(), 1 + random.below(12)];
      return { signal: stop.signal, onProgress: ({ steps }) => steps === last && stop.abort("stopped") };
    };
    const run = (options) =>
      renameFiles([], options).catch((error) => error === "stopped" ? seen.stopped++ : Promise.reject(error));
    await run({ map, journal, ...stopping() });
    for (const way of random.some(3, () => random.pick(["undo", "resume"]))) {
      await run({ [way]: journal, ...stopping() });
    }
    for (
      const [way, expected] of [["resume", after], ["undo", before]][seed % 2 ? "toReversed" : "slice"]()
    ) {
      await renameFiles([], { [way]: journal });
      assertEquals(state(), expected, `seed ${seed}, ${way}`);
    }
  }
  assert(seen.refused > 5 && seen.stopped > 30, JSON.stringify(seen));
});

Deno.test("a file that appears at a new name is not replaced", async () => {
  using box = new Sandbox({ a: "a", b: "b" });
  const onProgress = () => box.write("2", "theirs");
  const paths = ["a", "b"].map((name) => box.path(name));
  await assertRejects(() => renameFiles(paths, { template: "{n}", onProgress }), Error, "File exists");
  const journal = box.path(".byteline-rename");
  await assertRejects(() => renameFiles([], { resume: journal }), AggregateError, "that exists");
  await renameFiles([], { undo: journal });
  assertEquals(snapshot(box.root), { a: "a", b: "b", 2: "theirs" });
});

Deno.test("a map is read as spreadsheets save it", async () => {
  using box = new Sandbox({ "é, 1.txt": "" });
  const old = box.path("é, 1.txt");
  const texts = [
    `old,new\n"${old}",crème.txt\n`,
    `sep=;\nAlt;Neu;\n${old}; crème.txt;\n;;\n`,
    `${old}\tcrème.txt`,
  ];
  for (const save of Object.values(SAVED_AS)) {
    for (const text of texts) {
      box.write("map", save(text));
      const renames = await renameFiles([], { map: box.path("map"), dryRun: true });
      assertEquals(renames, [{ from: old, to: box.path("crème.txt") }], text);
    }
  }
});
