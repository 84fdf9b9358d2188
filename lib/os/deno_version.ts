// Compares the running Deno with a version.

function order(version: string): number {
  return version.split(/\D/, 3).reduce((sum, part) => sum * 1000 + Number(part), 0);
}

export function isDenoAtLeast(version: string): boolean {
  return order(Deno.version.deno) >= order(version);
}
