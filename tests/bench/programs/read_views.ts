import { ByteReader } from "../../../mod.ts";

const [path, length] = [Deno.args[0], Number(Deno.args[1])];
using reader = new ByteReader(path);
let sum = 0;
while (reader.peek() !== null) {
  const view = reader.readView(length);
  for (let at = 0; at < length; at += 16) {
    sum += view.getUint32(at) + view.getUint32(at + 4) + view.getFloat64(at + 8);
  }
}
console.log(sum);
