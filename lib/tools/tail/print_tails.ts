// Prints the ends of files, and follows them.
import { forEachInput } from "../../cli/input.ts";
import { stdout } from "../../cli/output.ts";
import { Printer, printTail, type TailFlags } from "./one_tail.ts";

export async function printTails(operands: string[], options: TailFlags): Promise<void> {
  const flags = {
    encoding: options.encoding,
    raw: options.raw || !!options.bytes,
    delimiter: options.zeroTerminated ? 0 : undefined,
  };
  const printer = new Printer(options.isNamed);
  if (options.follow) {
    return (await import("./following.ts")).follow(
      operands.length > 0 ? operands : ["-"],
      options,
      flags,
      printer,
    );
  }
  const { count, fromStart } = options.bytes ?? options.lines;
  if (count === 0 && !fromStart) return;
  await forEachInput(operands, flags, (input) => {
    if (fromStart) stdout.refuseIfSame(input.name);
    const print = printer.for(input.label, flags);
    print();
    printTail(input, options, flags, print);
  });
}
