/** Builds lib/simd/kernels_wasm.ts from the AssemblyScript source. With `--check`, fails if it would change. */
import asc from "assemblyscript/asc";
import { projectPath, writeOrCheck } from "./project.ts";

let wasm: Uint8Array | undefined;
const { error, stderr } = await asc.main([
  "index.ts",
  ...["--outFile", "kernels.wasm"],
  ...[
    "--enable",
    "simd,relaxed-simd",
    "--runtime",
    "stub",
    "--use",
    "abort=",
    "-O3",
    "--noAssert",
    "--converge",
  ],
], {
  // Deno wants imports with their extension, and this compiler adds another.
  readFile(name: string): string | null {
    return name.endsWith(".ts")
      ? Deno.readTextFileSync(projectPath(`lib/simd/assembly/${name.replace(".ts.ts", ".ts")}`))
      : null;
  },
  writeFile(_name: string, contents: Uint8Array | string): void {
    if (contents instanceof Uint8Array) wasm = contents;
  },
});
if (error || !wasm) throw new Error(`the kernels did not compile:\n${stderr}`);

const lines = wasm.toBase64().match(/.{1,108}/g)!.join("\n");
writeOrCheck(
  "lib/simd/kernels_wasm.ts",
  "// Generated from assembly/ by `deno task kernels`. As a string, it loads without any permission.\n" +
    `export const KERNELS_BASE64: string = \`\n${lines}\n\`;\n`,
  "deno task kernels",
);
