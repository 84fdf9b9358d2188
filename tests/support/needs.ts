// What a test may need, and a machine may lack.
import { recordLack } from "./run_log.ts";

function succeeds(script) {
  return new Deno.Command("sh", { args: ["-c", script], stderr: "null" }).outputSync().success;
}

const IS_LINUX = Deno.build.os === "linux";

/** Any other name is that of a program. */
const CHECKS = {
  /** For the system layer, /proc, /dev/full, /usr/include, and names that are not UTF-8. */
  "Linux": () => IS_LINUX,
  /** On glibc, whose locale decides what they count and match. */
  "GNU": () =>
    IS_LINUX && succeeds("for tool in cp grep find; do $tool --version | grep -q GNU || exit 1; done"),
  /** Later releases spread the remainder of `-n` over the parts. */
  "GNU split up to 9.1": () => succeeds(String.raw`split --version | grep -Eq 'coreutils\) (8\.|9\.[01]$)'`),
  "root": () => Deno.uid() === 0,
  /** A mount namespace of one's own, which some containers forbid. */
  "mounts": () => succeeds("unshare -rm mount -t tmpfs none /tmp"),
};

const known = new Map();

export function has(need) {
  if (!known.has(need)) known.set(need, CHECKS[need]?.() ?? succeeds(`command -v ${need}`));
  return known.get(need);
}

/** The options of a test that is skipped where one of these is missing. */
export function needs(...all) {
  const missing = all.filter((need) => !has(need));
  missing.forEach(recordLack);
  return { ignore: missing.length > 0 };
}
