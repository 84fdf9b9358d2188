import { assertEquals } from "@std/assert";

/** The fenced blocks of a Markdown text. */
export function blocksOf(markdown) {
  return [...markdown.matchAll(/^```(\w+)\n([^]*?)^```$/gm)].map(([, language, text]) => ({
    language,
    text,
  }));
}

/** Runs the `$` lines of a console block, and compares what they print with the other lines. */
export async function assertSession(box, text, prelude = "") {
  const commands = text.match(/(?<=^\$ ).*/gm).join("\n");
  const { stdout, stderr } = await box.shell(`${prelude}\n${commands}`);
  assertEquals(stdout + stderr, text.replace(/^\$ .*\n/gm, ""));
}
