const [library, source, target] = Deno.args;
if (library === "std") await (await import("@std/fs/copy")).copy(source, target);
else process.getBuiltinModule("node:fs").cpSync(source, target, { recursive: true });
