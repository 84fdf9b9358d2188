// Finds the lines that match, with their numbers and their matches: by `search`, or by a loop over `readLines`.
import { parseArgs } from "@std/cli/parse-args";
import { search } from "../../../lib/search/mod.ts";
import { readLines } from "../../../mod.ts";

const { by, pattern, file } = parseArgs(Deno.args, { string: ["by", "pattern", "file"] });
const regExp = new RegExp(pattern, "g");
// Only `matchAll` says where each match is, as `search` does.
const matchesIn = {
  match: (text) => text.match(regExp),
  matchAll: (text) =>
    text.search(regExp) >= 0 &&
    Array.from(text.matchAll(regExp), (match) => ({ offset: match.index, text: match[0] })),
}[by];
let [lines, matches] = [0, 0];
if (matchesIn) {
  let number = 0;
  for await (const text of readLines(file)) {
    number++;
    const found = matchesIn(text);
    if (!found) continue;
    lines += number;
    matches += found.length;
  }
} else {
  for await (const found of search(file, regExp)) {
    lines += found.line;
    matches += found.matches.length;
  }
}
console.log(lines, matches);
