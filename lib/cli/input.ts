// A tool's operands, opened for reading.
import { concatBytes, LF } from "../base/bytes.ts";
import { blame, UsageError } from "../base/errors.ts";
import { repairLines } from "../encoding/decode.ts";
import { type Host, Input, type InputSettings, type TextFlags } from "../read/input.ts";
import { Notes, prepareGuessing } from "../read/notes.ts";
import { labelOf } from "../read/operands.ts";
import { findByte } from "../simd/bytes.ts";
import { fail, program, stdout, warn } from "./output.ts";

const notesByLabel = new Map<string, Notes>();

/** A file gets each note once, however often it is opened. */
export function notesOn(label: string, onNote: (note: string) => void = warn): Notes {
  if (!notesByLabel.has(label)) notesByLabel.set(label, new Notes(label, onNote));
  return notesByLabel.get(label)!;
}

export const COMMAND: Host = {
  notesOn,
  beforeWait: () => stdout.flush(),
  beforeEnd: () => program.beforeEndOfPipe?.(),
};

/** Opens a file operand or stdin. Its notes go to stderr. */
export function openOperand(name: string, settings: InputSettings = {}): Input {
  return new Input(name, settings, { host: COMMAND });
}

/** The same for text, which may be compressed. A tool's other flags could be mistaken for settings. */
export function openText(name: string, { encoding, raw, maxLine, delimiter }: TextFlags): Input {
  return openOperand(name, { encoding, raw, maxLine, delimiter, decompress: !raw });
}

/** Opens each operand in turn as text, or stdin where there is none. One bad file does not stop the others. */
export function forEachInput(
  operands: string[],
  flags: TextFlags,
  use: (input: Input) => unknown,
): Promise<void> {
  return forEachName(operands.length === 0 ? ["-"] : operands, async (name) => {
    await prepareGuessing();
    using input = openText(name, flags);
    await use(input);
  });
}

/** {@linkcode forEachInput} for a tool that prints as it reads. */
export function forEachText(
  operands: string[],
  { encoding, raw, maxLine }: Pick<TextFlags, "encoding" | "raw" | "maxLine">,
  use: (input: Input) => unknown,
): Promise<void> {
  return forEachInput(operands, { encoding, raw, maxLine }, (input) => {
    stdout.refuseIfSame(input.name);
    return use(input);
  });
}

/** Reports each name's failure, and goes on to the next. */
export async function forEachName(names: string[], use: (name: string) => unknown): Promise<void> {
  for (const name of names) {
    try {
      await use(name);
    } catch (error) {
      if (error instanceof UsageError) throw error;
      fail(blame(labelOf(name), error));
    }
  }
}

/**
 * Makes blocks of lines fit to print: valid UTF-8. From a line with a NUL on, the input is no text, and stays as
 * it is, so that `tail -n +9 installer.sh | tar x` works.
 */
export function printableFrom(
  label: string,
  { raw, delimiter }: TextFlags,
): (block: Uint8Array) => Uint8Array {
  const options = { delimiter, onFallback: () => notesOn(label).fallback() };
  let isText = !raw;
  return (block) => {
    if (!isText) return block;
    const nul = delimiter === 0 ? -1 : findByte(block, 0);
    if (nul < 0) return repairLines(block, options);
    isText = false;
    const textEnd = block.lastIndexOf(LF, nul) + 1;
    return concatBytes([repairLines(block.subarray(0, textEnd), options), block.subarray(textEnd)]);
  };
}
