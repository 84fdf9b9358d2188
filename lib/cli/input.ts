// A tool's operands, opened for reading.
import { blame, UsageError } from "../base/errors.ts";
import { type InputOptions, labelOf, NamedInput } from "../read/named_input.ts";
import { Notes } from "../read/notes.ts";
import { fail, program, stdout, warn } from "./output.ts";

const notesByLabel = new Map<string, Notes>();

/** A file gets each note once, however often it is opened. */
export function notesOn(label: string, onNote: (note: string) => void = warn): Notes {
  if (!notesByLabel.has(label)) notesByLabel.set(label, new Notes(label, onNote));
  return notesByLabel.get(label)!;
}

/** A file operand or stdin, open for reading. Its notes go to stderr. */
export class Input extends NamedInput {
  constructor(name: string, options: InputOptions = {}) {
    super(name, notesOn(labelOf(name)));
    if (options.decompress) this.decompress(options);
  }

  protected override beforeWait(): void {
    stdout.flush();
  }

  protected override beforeEnd(): Promise<void> | void {
    return program.beforeEndOfPipe?.();
  }
}

/** Opens each operand in turn, or stdin where there is none. One bad file does not stop the others. */
export function forEachInput(
  operands: string[],
  use: (input: Input) => unknown,
  options?: InputOptions,
): Promise<void> {
  return forEachName(operands.length === 0 ? ["-"] : operands, async (name) => {
    using input = new Input(name, options);
    await use(input);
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
