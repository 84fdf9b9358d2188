// The commands as users have them. They also start in half the time, which counts in a sweep.
import { join } from "@std/path";
import { projectPath, runDeno } from "../../tools/tasks/project.ts";

/** Where tests/on_installed.ts has put the commands. Every test then runs those, and not the scripts. */
export const INSTALLED = Deno.env.get("BYTELINE_INSTALLED");

const rootIn = (folder, sandbox) => join(folder, sandbox ? "sandbox" : "usual");

export const commandIn = (folder, name, { sandbox = false } = {}) =>
  join(rootIn(folder, sandbox), "bin", `bl-${name}`);

export const bundleIn = (folder, name) => join(rootIn(folder, false), `share/byteline/bl-${name}/${name}.js`);

/** A folder that lasts until the process ends. */
export function lastingFolder() {
  const folder = Deno.makeTempDirSync({ prefix: "byteline-installed-" });
  globalThis.addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
  return folder;
}

export function installIn(folder, { sandbox = false, tools = [], checkout = projectPath("") } = {}) {
  const options = ["--root", rootIn(folder, sandbox), ...sandbox ? ["--sandbox"] : []];
  return runDeno(["task", "-q", "install", ...options, ...tools], checkout);
}

/** Installs this checkout's tools, or some of them. Gives the path of a tool's command. */
export async function install(options = {}) {
  const folder = INSTALLED ?? lastingFolder();
  if (!INSTALLED) await installIn(folder, options);
  return (name) => commandIn(folder, name, options);
}
