// Keeps the command lines that tests run, so that tests/suite.ts can tell which options none does.

/** A folder. Each run is its number of words and then those, each ended by NUL. */
export const RUN_LOG = Deno.env.get("BYTELINE_RUN_LOG");

export function recordRun(name, args) {
  const words = [args.length + 1, name, ...args];
  if (RUN_LOG) Deno.writeTextFileSync(`${RUN_LOG}/${crypto.randomUUID()}`, `${words.join("\0")}\0`);
}

const LACK = "lacks-";

/** Notes that a test is skipped for want of something. */
export function recordLack(need) {
  if (RUN_LOG) Deno.writeTextFileSync(`${RUN_LOG}/${LACK}${need}`, "");
}

export function recordedLacks(folder) {
  const names = Array.from(Deno.readDirSync(folder), ({ name }) => name);
  return names.filter((name) => name.startsWith(LACK)).map((name) => name.slice(LACK.length)).sort();
}

/** Each as a tool's name and its arguments. */
export function* recordedRuns(folder) {
  for (const { name } of Deno.readDirSync(folder)) {
    if (name.startsWith(LACK)) continue;
    const words = Deno.readTextFileSync(`${folder}/${name}`).split("\0").slice(0, -1);
    while (words.length > 0) yield words.splice(0, Number(words.shift()));
  }
}
