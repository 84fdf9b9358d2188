/** Builds lib/simd/kernels_wasm.ts from the AssemblyScript source. With `--check`, fails if it would change. */
import { projectPath, runDeno, writeOrCheck } from "./project.ts";

const base64 = await runDeno([
  ...["run", "-A", "--no-config", "--frozen", `--lock=${projectPath("tools/tasks/compile_kernels.lock")}`],
  projectPath("tools/tasks/compile_kernels.ts"),
]);
const lines = base64.match(/.{1,108}/g)!.join("\n");
writeOrCheck(
  "lib/simd/kernels_wasm.ts",
  "// Generated from assembly/ by `deno task kernels`. As a string, it loads without any permission.\n" +
    `export const KERNELS_BASE64: string = \`\n${lines}\n\`;\n`,
  "deno task kernels",
);
