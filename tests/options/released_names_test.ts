// Each name, abbreviation, letter and choice that a release accepted still stands for the same option.
import { assertEquals } from "@std/assert";
import { longSpellings } from "../../lib/cli/parse.ts";
import { allOptions, longNames } from "../../lib/cli/tool.ts";
import { checkOut, RELEASES, tablesIn } from "../support/releases.ts";
import { TOOLS } from "../support/tools.ts";

/** A later release made this the full name of -U, as it is in GNU grep, and both cannot be kept. */
const TAKEN = "grep --binary";

function usesOf(table, [key, { short = "", choices = [] }]) {
  const flags = [
    ...longSpellings(key, table).map((name) => `--${name}`),
    ...[...short].map((it) => `-${it}`),
  ];
  return [...flags, ...choices.map((choice) => `=${choice}`)];
}

for (const release of RELEASES) {
  Deno.test(release, async () => {
    const lost = Object.entries(await tablesIn(checkOut(release))).flatMap(([name, options]) => {
      const [before, now] = [allOptions({ options }), allOptions(TOOLS[name])];
      return before.flatMap((entry) => {
        const [flag] = [...longNames(...entry).map((long) => `--${long}`), `-${entry[1].short?.[0]}`];
        const kept = now.map((it) => usesOf(now, it)).find((uses) => uses.includes(flag)) ?? [];
        return usesOf(before, entry).filter((use) => !kept.includes(use)).map((use) => `${name} ${use}`);
      });
    });
    assertEquals(
      lost.filter((use) => use !== TAKEN),
      [],
      "a new option that starts like an old one needs `since`",
    );
  });
}
