// The progress bar.
import { formatBytes } from "../text/units.ts";
import { statusLine, stdout, writeStderr } from "./output.ts";

const FIRST_DRAW_MS = 400;
const REDRAW_MS = 100;

/** A bar on stderr, drawn only on a terminal and only for work that takes a while. */
export class Progress implements Disposable {
  /** Whether stderr is a terminal. */
  readonly isShown: boolean = Deno.stderr.isTerminal();
  #due = performance.now() + FIRST_DRAW_MS;
  #drawnWidth = 0;

  /** Draws the bar, if that is due. `fraction` is undefined where the total is unknown. */
  update(fraction: number | undefined, label: string): void {
    if (!this.isShown || performance.now() < this.#due) return;
    this.#due = performance.now() + REDRAW_MS;
    let line = label;
    if (fraction !== undefined) {
      const part = Math.max(0, Math.min(1, fraction)) || 0;
      const width = Math.max(8, Math.min(24, stdout.columns - label.length - 8));
      const bar = "█".repeat(part * width).padEnd(width, "░");
      line = `${bar} ${`${Math.floor(part * 100)}`.padStart(3)}%  ${label}`;
    }
    line = line.slice(0, stdout.columns - 1).padEnd(this.#drawnWidth);
    this.#drawnWidth = line.length;
    statusLine.clear = () => this.clear();
    writeStderr(`\r${Deno.noColor ? line : line.replace(/█+/, "\x1b[36m$&\x1b[0m")}`);
  }

  /** Shows how many bytes are done. It suits the `onProgress` of the library's functions. */
  readonly showBytes = ({ bytes, totalBytes }: { bytes: number; totalBytes?: number }): void => {
    if (this.isShown) this.update(totalBytes && bytes / totalBytes, formatBytes(bytes));
  };

  /** Prints data without running it into the bar. */
  above(print: () => void): void {
    if (stdout.isTerminal) this.clear();
    print();
    if (stdout.isTerminal) stdout.flush();
  }

  /** Wipes the bar off. */
  clear(): void {
    if (this.#drawnWidth > 0) writeStderr(`\r${" ".repeat(this.#drawnWidth)}\r`);
    this.#drawnWidth = 0;
  }

  /** Wipes it off at the end of a `using` scope. */
  [Symbol.dispose](): void {
    this.clear();
  }
}
