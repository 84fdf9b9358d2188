// Makes text safe for a terminal or a shell.

const NAMED: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Spells out control characters and bytes that are not UTF-8, so that a name can neither break a line nor command a terminal. */
export function escapeControls(text: string): string {
  return text.replace(
    // deno-lint-ignore no-control-regex
    /[\x00-\x1f\x7f-\x9f\udc80-\udcff]/gu,
    (control) => NAMED[control] ?? `\\x${(control.charCodeAt(0) & 0xff).toString(16).padStart(2, "0")}`,
  );
}

/** A command as a POSIX shell would have to be given it. */
export function shellCommandLine([program, ...args]: string[]): string {
  // Unquoted, it would be an assignment.
  const first = /^\w+=[\w./,=-]*$/.test(program) ? `'${program}'` : shellQuote(program);
  return [first, ...args.map(shellQuote)].join(" ");
}

/** A word as a POSIX shell would have to be given it. */
export function shellQuote(word: string): string {
  return /^[\w./,=-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
