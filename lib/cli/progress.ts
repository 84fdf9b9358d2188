// The progress bar.
import { statusLine, terminalWidth, writeStderr } from "./output.ts";

const FIRST_DRAW_MS = 400;
const REDRAW_MS = 100;

/** A bar on stderr, drawn only on a terminal and only for work that takes a while. */
export class Progress implements Disposable {
  readonly #enabled = Deno.stderr.isTerminal();
  #due = performance.now() + FIRST_DRAW_MS;
  #drawnWidth = 0;

  /** `fraction` is undefined where the total is unknown. */
  update(fraction: number | undefined, label: string): void {
    if (!this.#enabled || performance.now() < this.#due) return;
    this.#due = performance.now() + REDRAW_MS;
    let line = label;
    if (fraction !== undefined) {
      const part = Math.min(1, fraction);
      line = `${"█".repeat(part * 24).padEnd(24, "░")} ${
        Math.floor(part * 100).toString().padStart(3)
      }%  ${label}`;
    }
    line = line.slice(0, terminalWidth() - 1).padEnd(this.#drawnWidth);
    this.#drawnWidth = line.length;
    statusLine.clear = () => this.clear();
    writeStderr(`\r${Deno.noColor ? line : line.replace(/█+/, "\x1b[36m$&\x1b[0m")}`);
  }

  clear(): void {
    if (this.#drawnWidth > 0) writeStderr(`\r${" ".repeat(this.#drawnWidth)}\r`);
    this.#drawnWidth = 0;
  }

  [Symbol.dispose](): void {
    this.clear();
  }
}
