// Asks for a permission before the work that needs it.

/** Settles the permission to start programs before the work begins, rather than with a prompt in the middle. */
export function requireRun(purpose: string): void {
  if (Deno.permissions.requestSync({ name: "run" }).state === "granted") return;
  throw new Error(`permission needed: ${purpose} starts other programs, run again with the --allow-run flag`);
}
