import { LineStream } from "../../../mod.ts";

const file = await Deno.open(Deno.args[0]);
let lines = 0, characters = 0;
for await (
  const line of file.readable.pipeThrough(new LineStream())
) {
  lines++;
  characters += line.length;
}
console.log(lines, characters);
