import { readLines } from "../../../mod.ts";

let lines = 0, characters = 0;
for await (const line of readLines(Deno.args[0])) {
  lines++;
  characters += line.length;
}
console.log(lines, characters);
