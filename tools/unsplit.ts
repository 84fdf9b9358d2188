/**
 * Joins the parts that split made, and checks them on the way.
 *
 * ```sh
 * deno run -RW tools/unsplit.ts fixtures/formats/split-1/orders.json -o orders.csv
 * ```
 *
 * @module
 */
import { MIB } from "../lib/base/bytes.ts";
import { blame, onFile } from "../lib/base/errors.ts";
import { Input, isStdin, labelOf, refuseIfOutput } from "../lib/cli/input.ts";
import { fail, stdout, stdoutTarget, warn } from "../lib/cli/output.ts";
import { FORCE_OPTION, OutputFile } from "../lib/cli/output_file.ts";
import { expectOperands } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { readAllLines } from "../lib/cli/text.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { refuseIfInput, statIfExists } from "../lib/os/file_identity.ts";
import { folderOf, inFolder } from "../lib/os/paths.ts";
import { readFull } from "../lib/read/source.ts";
import { plural } from "../lib/text/units.ts";
import { parseManifest } from "../lib/tools/split/manifest.ts";
import { orderParts } from "../lib/tools/split/order.ts";
import { findDamage, rebuild } from "../lib/tools/split/rebuild.ts";
import { copyAll } from "../lib/write/buffered_writer.ts";
import { readLinesSync, type WriterSync } from "../mod.ts";

export const tool = defineTool({
  name: "unsplit",
  summary: "Join the parts of a file.",
  usage: ["[OPTIONS] MANIFEST -o OUT", "[OPTIONS] PART... -o OUT", "--check MANIFEST"],
  firstFile: () => 0,
  details: [
    "With a manifest it gives back the original byte for byte, or names each missing or damaged part and writes " +
    "nothing. Without one it joins the parts as they are, in natural order, and cannot tell that the last is missing.",
  ],
  options: {
    output: { short: "o", value: "OUT", group: "action", help: "the file to write; - is stdout" },
    check: { group: "action", help: "only verify" },
    allowGaps: { help: "join parts even where their numbers have a gap" },
    ...FORCE_OPTION,
  },
  examples: [
    ["Verify the parts", "bl-unsplit --check fixtures/formats/split-1/orders.json"],
    ["Rebuild the original", "bl-unsplit fixtures/formats/split-1/orders.json -o rebuilt.csv"],
  ],
});

type Flags = Options<typeof tool>;

function isManifest(name: string): boolean {
  if (isStdin(name) || name.endsWith(".json")) return true;
  using input = new Input(name);
  return !input.stat?.isFile || readFull(input, new Uint8Array(4)).includes(0x7b);
}

/** Has `write` fill the output, which may be none of the inputs. */
async function writeOutput(
  { output, force }: Flags,
  inputs: string[],
  write: (target: WriterSync) => Promise<void>,
): Promise<void> {
  if (output === undefined) return write({ writeSync: (bytes) => bytes.length });
  for (const path of inputs.filter((name) => !isStdin(name))) {
    if (output === "-") refuseIfOutput(path);
    else refuseIfInput(output, { identity: onFile(path, () => statIfExists(path)) });
  }
  if (output === "-") return write(stdoutTarget);
  using file = new OutputFile(output, force);
  await write(file);
  file.commit();
}

async function fromManifest(name: string, options: Flags): Promise<number> {
  const manifest = onFile(labelOf(name), () => parseManifest(readAllLines(name).join("\n")));
  const folder = isStdin(name) ? "" : folderOf(name);
  for await (const damage of findDamage(manifest, folder)) fail(damage);
  if (Deno.exitCode) return 0;
  const inputs = [name, ...manifest.parts.map((part) => inFolder(folder, part.name))];
  const spoolFolder = options.output && options.output !== "-" ? folderOf(options.output) || "." : undefined;
  await writeOutput(options, inputs, (target) => rebuild(manifest, folder, target, spoolFolder))
    .catch((error) => Promise.reject(blame(labelOf(name), error)));
  return manifest.parts.length;
}

/** Only regular files are looked at, since a pipe cannot be read twice. */
function shareFirstLine(paths: string[]): boolean {
  const lines = new Set<string | undefined>();
  for (const path of paths) {
    try {
      if (isStdin(path) || !Deno.statSync(path).isFile) return false;
      using first = readLinesSync(path, { decompress: true, maxLineBytes: MIB, loneCr: "beforeLf" });
      if (lines.add(first.next().value).size > 1) return false;
    } catch {
      // It is no text, or joining will report it.
      return false;
    }
  }
  return paths.length > 1 && [...lines].some((line) => line?.trim());
}

async function fromParts(paths: string[], options: Flags): Promise<number> {
  const { ordered, gaps } = orderParts(paths);
  for (const gap of gaps) {
    if (options.allowGaps) warn(`warning: ${gap}`);
    else fail(`${gap}; --allow-gaps joins them anyway`);
  }
  if (Deno.exitCode) return 0;
  if (shareFirstLine(ordered)) {
    warn(
      "warning: every part starts with the same line; if that is a header, it is repeated in the result, which a manifest from split prevents",
    );
  }
  await writeOutput(options, ordered, async (target) => {
    for (const path of ordered) {
      using input = new Input(path);
      await copyAll(input, target);
    }
  });
  return ordered.length;
}

async function main(options: Flags, operands: string[]): Promise<void> {
  expectOperands(operands, ["MANIFEST or PART"], Infinity);
  if (options.output === undefined && !options.check) throw new UsageError("missing -o OUT or --check");
  const hasManifest = operands.length === 1 && isManifest(operands[0]);
  const count = await (hasManifest ? fromManifest(operands[0], options) : fromParts(operands, options));
  if (options.check && !Deno.exitCode) {
    stdout.write(`${plural(count, "part")}: ${hasManifest ? "intact" : "no gaps"}\n`);
  }
}

if (import.meta.main) await run(tool, main);
