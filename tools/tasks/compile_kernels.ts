// Prints the compiled kernels in Base64. It runs without deno.json, and with a lock file of its own.

/** Every `deno task` downloads all that deno.json and its lock file name, and this takes 100 MB. So they must not see it. */
const COMPILER = "npm:assemblyscript@0.28.20/asc";
const FLAGS = "--enable simd,relaxed-simd --runtime stub --use abort= -O3 --noAssert --converge".split(" ");

const { default: asc } = await import(COMPILER);
let wasm: Uint8Array | undefined;
const { error, stderr } = await asc.main(["index.ts", "--outFile", "kernels.wasm", ...FLAGS], {
  // Deno wants imports with their extension, and this compiler adds another.
  readFile(name: string): string | null {
    const url = new URL(`../../lib/simd/assembly/${name.replace(".ts.ts", ".ts")}`, import.meta.url);
    return name.endsWith(".ts") ? Deno.readTextFileSync(url) : null;
  },
  writeFile(_name: string, contents: Uint8Array | string): void {
    if (contents instanceof Uint8Array) wasm = contents;
  },
});
if (error || !wasm) throw new Error(`the kernels did not compile:\n${stderr}`);
console.log(wasm.toBase64());
