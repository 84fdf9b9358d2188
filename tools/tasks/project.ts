// What the project's tasks share.
import { fromFileUrl } from "@std/path";

export function projectPath(path: string): string {
  return fromFileUrl(new URL(`../../${path}`, import.meta.url));
}

/** Writes a generated file or, under `--check`, fails where the committed one differs. */
export function writeOrCheck(path: string, content: string, task: string): void {
  if (!Deno.args.includes("--check")) return Deno.writeTextFileSync(projectPath(path), content);
  if (Deno.readTextFileSync(projectPath(path)) === content) return;
  console.error(`${path} is out of date: run \`${task}\``);
  Deno.exitCode = 1;
}
