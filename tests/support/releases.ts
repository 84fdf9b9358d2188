// Earlier releases, from the repository's history.
import { toFileUrl } from "@std/path";
import { projectPath, runDeno } from "../../tools/tasks/project.ts";
import { lastingFolder } from "./installed.ts";

/** Their commits. An option's `since` counts them from 1. */
export const RELEASES = ["d7934f0", "9b0578d", "0b0ee14"];

/** Gives the folder of a commit's files. */
export function checkOut(commit, folder = lastingFolder()) {
  const args = ["-o", "pipefail", "-c", 'git archive "$0" | tar -xC "$1"', commit, folder];
  if (!new Deno.Command("bash", { args, cwd: projectPath("") }).outputSync().success) {
    throw new Error(`there is no commit ${commit}; a shallow clone lacks it`);
  }
  return folder;
}

/** The option tables of a checkout's tools, by their names. */
export async function tablesIn(checkout) {
  const script = `const tables = {};
    for (const { name, isFile } of Deno.readDirSync("tools")) {
      const { tool } = isFile ? await import("${toFileUrl(checkout)}/tools/" + name) : {};
      if (tool) tables[tool.name] = tool.options;
    }
    console.log(JSON.stringify(tables));`;
  return JSON.parse(await runDeno(["eval", script], checkout));
}
