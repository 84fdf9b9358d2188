// Finds the lines that match, with their numbers and their matches: by `search`, or with --loop over `readLines`.
import { parseArgs } from "@std/cli/parse-args";
import { search } from "../../../lib/search/mod.ts";
import { readLines } from "../../../mod.ts";

const { loop, pattern, file } = parseArgs(Deno.args, { boolean: ["loop"], string: ["pattern", "file"] });
const regExp = new RegExp(pattern, "g");
let [lines, matches] = [0, 0];
if (loop) {
  let number = 0;
  for await (const text of readLines(file)) {
    number++;
    const found = text.match(regExp);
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
