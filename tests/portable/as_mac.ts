// Is loaded before each script and test. What they start through `Deno.execPath()` loads it too.
Object.defineProperty(Deno, "build", { value: { ...Deno.build, os: "darwin" } });
Deno.execPath = () => decodeURIComponent(new URL("../../../bin/deno", import.meta.url).pathname);
