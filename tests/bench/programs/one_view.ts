const view = new DataView(Deno.readFileSync(Deno.args[0]).buffer);
let sum = 0;
for (let at = 0; at < view.byteLength; at += 16) {
  sum += view.getUint32(at) + view.getUint32(at + 4) + view.getFloat64(at + 8);
}
console.log(sum);
