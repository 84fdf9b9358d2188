/**
 * Prints the runs of printable characters in any file.
 *
 * ```sh
 * deno run -R tools/strings.ts -e l fixtures/notepad.txt
 * ```
 *
 * @module
 */
import {
  defineTool,
  forEachText,
  type InputFile,
  type Options,
  run,
  stdout,
  type Tool,
  values,
} from "@byteline/byteline/cli";

const definition = defineTool({
  name: "strings",
  summary: "Print the runs of printable ASCII characters in files.",
  usage: ["[OPTIONS] [FILE...]"],
  numberOption: "bytes",
  options: {
    bytes: {
      short: "n",
      value: "MIN",
      parse: values.integer(1, 2 ** 20),
      default: "4",
      help: "the shortest run; also -MIN",
    },
    radix: {
      short: "t",
      value: "RADIX",
      choices: ["d", "o", "x"],
      help: "print offsets in decimal, octal or hexadecimal",
    },
    encoding: {
      short: "e",
      value: "KIND",
      choices: ["s", "l", "b"],
      default: "s",
      help: "single bytes, or 16 bits, little- or big-endian",
    },
    printFileName: { short: "f", help: "print the file's name before each run" },
    all: { short: "a", help: "has no effect: the whole file is always scanned" },
  },
  examples: [["UTF-16 text, with offsets", "bl-strings -e l -t x fixtures/notepad.txt"]],
  differences: ["`-` is standard input. `-e S`, `-e L` and `-e B` are refused."],
  permissions: ["read"],
});

type Flags = Options<typeof definition>;

const LF = 0x0a;
const READ_SIZE = 65_536;
const PRINTABLE = new Uint8Array(256).fill(1, 0x20, 0x7f).fill(1, 0x09, 0x0a);
const RADIXES = { d: 10, o: 8, x: 16 };

function printRuns(input: InputFile, { bytes: shortest, radix, encoding, printFileName }: Flags): void {
  const width = encoding === "s" ? 1 : 2;
  const bytes = new Uint8Array(shortest * width + READ_SIZE);
  const low = encoding === "b" ? 1 : 0;
  const name = printFileName
    ? `${["-", "/dev/stdin"].includes(input.name) ? "{standard input}" : stdout.showName(input.name)}: `
    : "";
  /** A run that reached the end of the buffer has been printed so far. */
  let isInRun = false;
  /** How many bytes of the file come before those in the buffer, and how many it holds. */
  let [dropped, kept] = [0, 0];
  for (let count = input.readSync(bytes); count !== null; count = input.readSync(bytes.subarray(kept))) {
    const end = kept + count;
    let start = 0;
    while (true) {
      let at = start;
      while (at + width <= end && PRINTABLE[bytes[at + low]] && (width === 1 || bytes[at + 1 - low] === 0)) {
        at += width;
      }
      if (!isInRun && at - start >= shortest * width) {
        isInRun = true;
        stdout.write(
          radix ? `${name}${(dropped + start).toString(RADIXES[radix]).padStart(7)} ` : name,
        );
      }
      for (; isInRun && start < at; start += width) stdout.writeByte(bytes[start + low]);
      // A run that is still too short stays in the buffer, to be looked at again with what follows.
      if (at + width > end) break;
      if (isInRun) stdout.writeByte(LF);
      isInRun = false;
      // One byte on, so that 16-bit text is found at odd offsets too.
      start = at + 1;
    }
    bytes.copyWithin(0, start, end);
    dropped += start;
    kept = end - start;
  }
  if (isInRun) stdout.writeByte(LF);
}

function main(options: Flags, operands: string[]): Promise<void> {
  return forEachText(operands, { raw: true }, (input) => printRuns(input, options));
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
