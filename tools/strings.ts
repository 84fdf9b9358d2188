/**
 * Prints the runs of printable characters in any file.
 *
 * ```sh
 * deno run -R tools/strings.ts -e l fixtures/notepad.txt
 * ```
 *
 * @module
 */
import { LF, MIB } from "../lib/base/bytes.ts";
import { filterInputs, type Input } from "../lib/cli/input.ts";
import { showName, stdout } from "../lib/cli/output.ts";
import { run } from "../lib/cli/run.ts";
import { defineTool, type Options } from "../lib/cli/tool.ts";
import { integer } from "../lib/text/values.ts";
import { ReadBuffer } from "../lib/read/read_buffer.ts";

export const tool = defineTool({
  name: "strings",
  summary: "Print the runs of printable ASCII characters in files.",
  usage: ["[OPTIONS] [FILE...]"],
  numberOption: "bytes",
  options: {
    bytes: {
      short: "n",
      value: "MIN",
      parse: integer(1, MIB),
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
    all: { short: "a", help: "scan the whole file, as is always done" },
  },
  examples: [["UTF-16 text, with offsets", "bl-strings -e l -t x fixtures/notepad.txt"]],
  differences: ["`-` is standard input. `-e S`, `-e L` and `-e B` are refused."],
});

type Flags = Options<typeof tool>;

const PRINTABLE = new Uint8Array(256).fill(1, 0x20, 0x7f).fill(1, 0x09, 0x0a);
const RADIXES = { d: 10, o: 8, x: 16 };

function printRuns(input: Input, { bytes: shortest, radix, encoding, printFileName }: Flags): void {
  const buffer = new ReadBuffer();
  const width = encoding === "s" ? 1 : 2;
  const low = encoding === "b" ? 1 : 0;
  const name = printFileName ? `${input.file ? showName(input.name) : "{standard input}"}: ` : "";
  /** A run that reached the end of the buffer has been printed so far. */
  let isInRun = false;
  while (!buffer.atEnd) {
    buffer.commit(input.readSync(buffer.space()));
    const { bytes, end } = buffer;
    let start = buffer.start;
    while (true) {
      let at = start;
      while (at + width <= end && PRINTABLE[bytes[at + low]] && (width === 1 || bytes[at + 1 - low] === 0)) {
        at += width;
      }
      if (!isInRun && at - start >= shortest * width) {
        isInRun = true;
        stdout.write(
          radix ? `${name}${(buffer.dropped + start).toString(RADIXES[radix]).padStart(7)} ` : name,
        );
      }
      if (isInRun) { for (; start < at; start += width) stdout.writeByte(bytes[start + low]); }
      // A run that is still too short stays in the buffer, to be looked at again with what follows.
      if (at + width > end) break;
      if (isInRun) stdout.writeByte(LF);
      isInRun = false;
      // One byte on, so that 16-bit text is found at odd offsets too.
      start = at + 1;
    }
    buffer.start = start;
  }
  if (isInRun) stdout.writeByte(LF);
}

function main(options: Flags, operands: string[]): Promise<void> {
  return filterInputs(operands, (input) => printRuns(input, options));
}

if (import.meta.main) await run(tool, main);
