// `deno task test:portable`: runs `deno task test` as much like a Mac as Linux allows. The user is not root, BusyBox
// stands in for GNU's tools, and `Deno.build.os` reads `darwin`.
import { copySync } from "@std/fs/copy";
import { join } from "@std/path";
import { projectPath, runDeno } from "../../tools/tasks/project.ts";

/** Only what macOS has too, and with much the same options. So there is no `stat`, `timeout` or `sha256sum`. */
const APPLETS =
  `awk basename cat chmod chown cmp cp cut date dd diff dirname du echo env false find grep gunzip gzip head
  id kill ln ls mkdir mkfifo mktemp mv od paste printf ps pwd readlink rm rmdir sed seq sh sleep sort tail tar tee test
  touch tr true uname uniq wc xargs yes`.split(/\s+/);
const NOBODY = 65534;

function pathOf(program) {
  const { stdout } = new Deno.Command("sh", { args: ["-c", `command -v ${program}`] }).outputSync();
  const path = new TextDecoder().decode(stdout).trim();
  if (!path) throw new Error(`this task needs ${program}`);
  return path;
}

// Another user may not be able to read the checkout, Deno or its cache, so all are copied.
const root = Deno.makeTempDirSync({ prefix: "byteline-portable-" });
globalThis.addEventListener("unload", () => Deno.removeSync(root, { recursive: true }));
const [bin, project, cache] = ["bin", "project", "cache"].map((name) => join(root, name));
for (const folder of [bin, project, cache]) Deno.mkdirSync(folder);
for (const { name } of Deno.readDirSync(projectPath(""))) {
  if (name !== ".git") copySync(projectPath(name), join(project, name));
}
copySync(JSON.parse(await runDeno(["info", "--json"])).npmCache, join(cache, "npm"));
Deno.copyFileSync(Deno.execPath(), join(root, "deno"));

for (const applet of APPLETS) Deno.symlinkSync(pathOf("busybox"), join(bin, applet));
Deno.symlinkSync(pathOf("bash"), join(bin, "bash"));
const wrapper = `#!/bin/sh
case $1 in
  run|test|eval) command=$1; shift; exec '${root}/deno' "$command" --preload '${project}/tests/portable/as_mac.ts' "$@";;
esac
exec '${root}/deno' "$@"
`;
Deno.writeTextFileSync(join(bin, "deno"), wrapper, { mode: 0o755 });

const user = Deno.uid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
if (user.uid) new Deno.Command("chown", { args: ["-Rh", `${NOBODY}:${NOBODY}`, root] }).outputSync();
const { code } = await new Deno.Command(join(bin, "deno"), {
  args: ["run", "-A", "tests/suite.ts", ...Deno.args],
  cwd: project,
  clearEnv: true,
  env: {
    ...Object.fromEntries(
      Object.entries(Deno.env.toObject()).filter(([name]) => /^(npm_config_|NO_COLOR)/i.test(name)),
    ),
    PATH: bin,
    HOME: root,
    DENO_DIR: cache,
    DENO_NO_UPDATE_CHECK: "1",
  },
  ...user,
}).spawn().status;
Deno.exit(code);
