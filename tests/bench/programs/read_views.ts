import { ByteReader } from "../../../mod.ts";

using reader = new ByteReader(Deno.args[0]);
let sum = 0;
while (reader.peek() !== null) {
  const record = reader.readView(16);
  sum += record.getUint32(0) + record.getUint32(4) + record.getFloat64(8);
}
console.log(sum);
