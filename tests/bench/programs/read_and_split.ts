let lines = 0, characters = 0;
for (const line of Deno.readTextFileSync(Deno.args[0]).split("\n").slice(0, -1)) {
  lines++;
  characters += line.length;
}
console.log(lines, characters);
