import { createHash } from "node:crypto";

/** What a folder holds, by path: a file's bytes, or their hash where they are many; a symlink's target; "folder". */
export function snapshot(root, prefix = "") {
  return Object.fromEntries([...Deno.readDirSync(root)].flatMap(({ name, isDirectory, isSymlink }) => {
    const path = `${root}/${name}`;
    if (isSymlink) return [[prefix + name, `-> ${Deno.readLinkSync(path)}`]];
    if (isDirectory) {
      return [[prefix + name, "folder"], ...Object.entries(snapshot(path, `${prefix}${name}/`))];
    }
    const bytes = Buffer.from(Deno.readFileSync(path));
    const content = bytes.length > 100_000
      ? createHash("sha1").update(bytes).digest("hex")
      : bytes.toString("latin1");
    return [[prefix + name, content]];
  }));
}

/** Runs `check` on each item, as many at a time as there are cores, and gives the complaints that it returns. */
export async function complaintsOf(items, check) {
  const queue = items.values();
  const complaints = [];
  await Promise.all(Array.from({ length: navigator.hardwareConcurrency }, async () => {
    for (const item of queue) complaints.push(...[await check(item) ?? []].flat());
  }));
  return complaints;
}

/** A shell command that lists names, kinds, modes, links, holes and bytes; with `times`, those too. */
export const describe = (folder, times) =>
  `(cd ${folder}; find . ! -type l -printf '%p %y %m %U %n ${
    times ? "%T@" : ""
  }\\n' -o -printf '%p %l\\n' | LC_ALL=C sort
    find . -type f -size +2M -printf '%p %b\\n' | LC_ALL=C sort; find . -type f -exec cksum {} + | LC_ALL=C sort)`;
