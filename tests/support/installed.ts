// The commands as users have them. They also start in half the time, which counts in a sweep.
import { join } from "@std/path";
import { projectPath, runDeno } from "../../tools/tasks/project.ts";

/** Installs this checkout's tools, or some of them, until the process ends. Gives the path of a tool's command. */
export async function install({ sandbox = false, tools = [] } = {}) {
  const root = Deno.makeTempDirSync({ prefix: "byteline-installed-" });
  globalThis.addEventListener("unload", () => Deno.removeSync(root, { recursive: true }));
  const options = ["--root", root, ...sandbox ? ["--sandbox"] : []];
  await runDeno(["run", "-A", projectPath("tools/tasks/install.ts"), ...options, ...tools]);
  return (name) => join(root, "bin", `bl-${name}`);
}
