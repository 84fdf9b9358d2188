/**
 * Prints lines by their numbers, or a random sample.
 *
 * ```sh
 * deno run -R tools/line.ts 4,10-12 fixtures/text.txt
 * ```
 *
 * @module
 */
import {
  defineTool,
  type Options,
  run,
  TEXT_OPTIONS,
  type Tool,
  UsageError,
  values,
} from "@byteline/byteline/cli";
import { pickAtRandom, pickByRanges } from "../lib/tools/line/pick.ts";

const definition = defineTool({
  name: "line",
  summary: "Print lines by number.",
  usage: ["[OPTIONS] RANGES [FILE]", "--random K [OPTIONS] [FILE]"],
  details: [
    "RANGES is a list such as 4, 10-20, 100- or 1,5,9. Lines come in file order, and reading stops after the last.",
  ],
  textOperands: { which: "first", unless: ["random"] },
  options: {
    number: { short: "n", help: "print each line's number and a tab" },
    random: {
      value: "K",
      parse: values.integer(1, 2 ** 32 - 1),
      help: "print K lines, each as likely as any other",
    },
    seed: { value: "N", parse: values.integer(0), help: "make --random repeatable" },
    ...TEXT_OPTIONS,
  },
  examples: [
    ["Some lines, with their numbers", "bl-line -n 4,10-12,49- fixtures/text.txt"],
    ["A repeatable sample", "bl-line --random 3 --seed 1 fixtures/text.txt"],
  ],
  permissions: ["read"],
});

function main(options: Options<typeof definition>, operands: string[]): Promise<void> {
  const extra = operands[options.random ? 1 : 2];
  if (extra !== undefined) throw new UsageError(`extra operand '${extra}'`);
  if (options.random) return pickAtRandom(options.random, operands, options);
  if (operands.length === 0) throw new UsageError("missing RANGES");
  if (options.seed !== undefined) throw new UsageError("--seed needs --random");
  return pickByRanges(operands[0], operands.slice(1), options);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
