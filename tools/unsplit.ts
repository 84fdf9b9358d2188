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
import { identityOf, Input, isStdin, labelOf, refuseIfInput, refuseIfOutput } from "../lib/cli/input.ts";
import { fail, stdout, stdoutTarget, warn } from "../lib/cli/output.ts";
import { FORCE_OPTION, OutputFile } from "../lib/cli/output_file.ts";
import { expectOperands } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { readAllLines } from "../lib/cli/text.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { folderOf, inFolder } from "../lib/os/paths.ts";
import { readFull } from "../lib/read/source.ts";
import { plural } from "../lib/text/units.ts";
import { findManifest } from "../lib/split/find_manifest.ts";
import { parseManifest } from "../lib/split/manifest.ts";
import { orderParts } from "../lib/split/order.ts";
import { findDamage, rebuild } from "../lib/split/rebuild.ts";
import { copyAll } from "../lib/write/buffered_writer.ts";
import { readLinesSync, type WriterSync } from "../mod.ts";

export const tool = defineTool({
  name: "unsplit",
  summary: "Join the parts of a file.",
  usage: ["[OPTIONS] MANIFEST -o OUT", "[OPTIONS] PART... -o OUT", "--check MANIFEST"],
  firstFile: () => 0,
  details: [
    "With a manifest it gives back the original byte for byte, or names each missing or damaged part and writes " +
    "nothing. A manifest that is given among its parts is used.",
    "Without one it joins the parts as they are, by the numbers or letters in their names. It refuses a gap in " +
    "those, or a file that is named unlike the parts around it, and says what it cannot tell, such as whether the last part " +
    "is missing. Where one of them is a pipe, they are joined in the order given.",
  ],
  options: {
    output: { short: "o", value: "OUT", group: "action", help: "the file to write; - is stdout" },
    check: { group: "action", help: "only verify" },
    allowGaps: { help: "join parts even where their names have a gap, or do not match" },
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
    else refuseIfInput(output, { name: path, identity: identityOf(path) });
  }
  if (output === "-") return write(stdoutTarget);
  using file = new OutputFile(output, force);
  await write(file);
  file.commit();
}

async function fromManifest(name: string, options: Flags): Promise<void> {
  const manifest = onFile(labelOf(name), () => parseManifest(readAllLines(name).join("\n")));
  const folder = isStdin(name) ? "" : folderOf(name);
  for await (const damage of findDamage(manifest, folder)) fail(damage);
  if (Deno.exitCode) return;
  const inputs = [name, ...manifest.parts.map((part) => inFolder(folder, part.name))];
  const spoolFolder = options.output && options.output !== "-" ? folderOf(options.output) || "." : undefined;
  await writeOutput(options, inputs, (target) => rebuild(manifest, folder, target, spoolFolder))
    .catch((error) => Promise.reject(blame(labelOf(name), error)));
  if (options.check) stdout.write(`${plural(manifest.parts.length, "part")}: intact\n`);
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

/** Gives whether to go on. */
function acceptsGaps(gaps: string[], { allowGaps }: Flags): boolean {
  for (const gap of gaps) {
    if (allowGaps) warn(`warning: ${gap}`);
    else fail(`${gap}; --allow-gaps joins them anyway`);
  }
  return !Deno.exitCode;
}

async function join(paths: string[], options: Flags): Promise<void> {
  await writeOutput(options, paths, async (target) => {
    for (const path of paths) {
      using input = new Input(path);
      await copyAll(input, target);
    }
  });
}

async function fromParts(paths: string[], options: Flags): Promise<void> {
  const { ordered, gaps, doubt } = orderParts(paths);
  if (!acceptsGaps(gaps, options)) return;
  if (shareFirstLine(ordered)) {
    warn(
      "warning: every part starts with the same line; if that is a header, it is repeated in the result, which a manifest from split prevents",
    );
  }
  await join(ordered, options);
  if (options.check) {
    stdout.write(
      `${plural(paths.length, "part")}: ${gaps.length > 0 ? plural(gaps.length, "gap") : "no gaps"}\n`,
    );
  }
  warn(`without a manifest it cannot tell ${doubt}`);
}

/** The name of a pipe says nothing of its place: those of `<(a) <(b)` even count down. */
async function fromStreams(paths: string[], options: Flags): Promise<void> {
  if (options.check) throw new Error("it cannot tell whether a part is missing among pipes or devices");
  await join(paths, options);
}

function isStream(path: string): boolean {
  if (isStdin(path)) return true;
  const { isFile, isDirectory } = onFile(path, () => Deno.statSync(path));
  return !isFile && !isDirectory;
}

async function main(options: Flags, operands: string[]): Promise<void> {
  expectOperands(operands, ["MANIFEST or PART"], Infinity);
  if (options.output === undefined && !options.check) throw new UsageError("missing -o OUT or --check");
  if (operands.length === 1 && isManifest(operands[0])) return fromManifest(operands[0], options);
  if (operands.some(isStream)) return fromStreams(operands, options);
  const found = findManifest(operands);
  if (!found) return fromParts(operands, options);
  for (const path of found.strangers) {
    fail(`${path} is no part of ${found.path}; give the manifest alone to leave it out`);
  }
  if (!Deno.exitCode) await fromManifest(found.path, options);
}

if (import.meta.main) await run(tool, main);
