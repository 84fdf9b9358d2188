/**
 * Holds all of its input, and only then writes it, so that a pipeline can write to a file that it reads.
 *
 * ```sh
 * sort list.txt | deno run -RW tools/sponge.ts list.txt
 * ```
 *
 * @module
 */
import { defineTool, openInput, type Options, run, type Tool } from "@byteline/byteline/cli";
import { soakIntoFile, soakIntoStdout } from "../lib/tools/sponge/soak.ts";

const definition = defineTool({
  name: "sponge",
  summary: "Read all of stdin, and only then write it to FILE or stdout.",
  usage: ["[-a] [FILE]"],
  details: [
    "Use it to write the output of a pipeline to a file that the same pipeline reads. FILE is replaced in " +
    "one step, and keeps its owner and permissions. Input that does not fit in memory is held in a " +
    "temporary file.",
  ],
  operands: { optional: 1 },
  options: { append: { short: "a", help: "keep what FILE holds, and add the input after it" } },
  examples: [[
    "Sort a file in place",
    "seq 3 > list.txt && sort -r list.txt | bl-sponge list.txt && cat list.txt",
  ]],
  writes: (_, [file]) => [file],
  permissions: ["read", "write", "ffi"],
});

async function main({ append }: Options<typeof definition>, [path = "-"]: string[]): Promise<void> {
  using input = openInput("-");
  if (path === "-" || path === "/dev/stdout") await soakIntoStdout(input);
  else await soakIntoFile(input, path, append);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
