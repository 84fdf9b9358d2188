import { readLinesSync } from "../../../mod.ts";

let lines = 0, characters = 0;
for (const line of readLinesSync(Deno.args[0])) {
  lines++;
  characters += line.length;
}
console.log(lines, characters);
