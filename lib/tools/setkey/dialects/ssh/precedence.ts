// Finds the line that wins over a setting in OpenSSH's configs, where the first value that applies counts.
import { expandGlobSync } from "@std/fs/expand-glob";
import { isInternal } from "../../../../base/errors.ts";
import { entriesOf, lineNumberAt, type Override } from "../../dialect.ts";
import { entryAt, foldKey } from "./lines.ts";

/** As in OpenSSH. */
const DEEPEST_INCLUDE = 16;
/** Whichever of these comes first turns the other off. */
const PROXY = /^proxy(?:command|jump)$/;

type Overlap = "surely" | "maybe" | "never";

export interface Query {
  key: string;
  /** Whether a section's keys apply where the setting is meant to. */
  overlapOf(section: string): Overlap;
  /** What relative names of included files start from. */
  folder: string;
}

export function holdsEverywhere(section: string): boolean {
  return /^(?:|(?:host\s+)?\*|match\s+all)$/i.test(section);
}

/** What a section tests, if that is one thing: `Host a b` and `Match host a,b` are the same. */
function conditionOf(section: string): { subject: string; patterns: string[] } | undefined {
  const words = section.replaceAll('"', "").split(/\s+/);
  if (!/^match$/i.test(words[0])) {
    return { subject: "host", patterns: words.slice(/^host$/i.test(words[0]) ? 1 : 0) };
  }
  if (words.length !== 3) return undefined;
  return { subject: words[1].toLowerCase().replace("originalhost", "host"), patterns: words[2].split(",") };
}

function matches(pattern: string, name: string): boolean {
  const wildcards: Record<string, string> = { "*": ".*", "?": "." };
  return new RegExp(
    `^${pattern.replace(/^!/, "").replace(/./g, (it) => wildcards[it] ?? RegExp.escape(it))}$`,
  ).test(name);
}

/** Whether `section` applies in a case that `target` names. */
export function overlap(section: string, target: string): Overlap {
  if (holdsEverywhere(section) || section === target) return "surely";
  if (holdsEverywhere(target)) return "never";
  const [theirs, ours] = [conditionOf(section), conditionOf(target)];
  if (!theirs || theirs.subject !== ours?.subject) return "maybe";
  const isCovered = (name: string) => {
    const matching = theirs.patterns.filter((pattern) => matches(pattern, name));
    return matching.length > 0 && !matching.some((pattern) => pattern.startsWith("!"));
  };
  if (ours.patterns.some(isCovered)) return "surely";
  // One user can be in two groups, and one address in two ranges.
  return ours.subject === "host" || ours.subject === "user" ? "never" : "maybe";
}

function includedBy(patterns: string, folder: string): string[] {
  return (patterns.match(/"[^"]*"|\S+/g) ?? []).flatMap((word) => {
    // The home folder is not ours to ask for, but it holds .ssh.
    const pattern = word.replaceAll('"', "").replace(/^~\/\.ssh\//, "");
    return [...expandGlobSync(pattern, { root: folder, extended: false })].map(({ path }) => path).sort();
  });
}

/** An included file, and the section that its `Include` stands in. */
interface Inclusion {
  path: string;
  section: string;
  depth: number;
}

/** The settings of the key before `end` that may apply, in this text and in what it includes. */
function* settings(text: string, end: number, query: Query, inclusion?: Inclusion): Generator<Override> {
  for (const entry of entriesOf({ entryAt }, text)) {
    if (entry.start >= end) break;
    const key = foldKey(entry.key ?? "");
    const section = entry.section || (inclusion?.section ?? "");
    const isRival = key === query.key || (PROXY.test(key) && PROXY.test(query.key));
    if (key === "include" && (section === "" || query.overlapOf(section) !== "never")) {
      yield* included(entry.value, query, section, (inclusion?.depth ?? 0) + 1);
    } else if (isRival && query.overlapOf(section) !== "never") {
      const where = inclusion?.path ?? `line ${lineNumberAt(text, entry.start)}`;
      yield {
        where,
        key: entry.key!,
        value: query.overlapOf(section) === "surely" ? entry.value : undefined,
      };
    }
  }
}

function* included(patterns: string, query: Query, section: string, depth: number): Generator<Override> {
  let path = patterns;
  try {
    for (path of depth > DEEPEST_INCLUDE ? [] : includedBy(patterns, query.folder)) {
      yield* settings(Deno.readTextFileSync(path), Infinity, query, { path, section, depth });
    }
  } catch (error) {
    if (isInternal(error)) throw error;
    yield { where: `${path}, which cannot be read,` };
  }
}

/** The first that surely applies, or else the first that may. */
export function firstSetting(text: string, end: number, query: Query): Override | undefined {
  let possible: Override | undefined;
  for (const setting of settings(text, end, query)) {
    if (setting.value !== undefined) return setting;
    possible ??= setting;
  }
  return possible;
}
