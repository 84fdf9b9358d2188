// Turns signals into an orderly exit.
import { sleep } from "../os/event_loop.ts";
import { isDenoAtLeast } from "../os/deno_version.ts";
import { isWindows } from "../os/paths.ts";
import { ignore, isIgnored } from "../os/this_process.ts";
import { program, statusLine } from "./output.ts";

const EXIT_CODES: Partial<Record<Deno.Signal, number>> = isWindows()
  ? { SIGINT: 130, SIGBREAK: 130 }
  : { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

type Handler = (signal: Deno.Signal) => void | Promise<void>;

const handlers: Handler[] = [];
let listening = false;
let hasSignalCome = false;
/** How long {@linkcode awaitSignals} waits for its own signal, which the process may have been started to block. */
const ECHO_TIMEOUT_MS = 2000;
let onEcho: (() => void) | undefined;

/**
 * Makes a signal end the tool by way of an exit, which removes its temporary files. From here on the tool must
 * not block: it reads pipes with `await`, and calls `yieldIfDue()` in long loops.
 */
export function exitOnSignal(first?: Handler, except?: Deno.Signal): void {
  if (first) handlers.push(first);
  if (listening) return;
  listening = true;
  const ignored = (Object.keys(EXIT_CODES) as Deno.Signal[]).filter(isIgnored);
  // A file size limit then fails the write, as a full disk does, instead of killing the process.
  if (!isWindows()) Deno.addSignalListener("SIGXFSZ", () => onEcho?.());
  for (const [signal, code] of Object.entries(EXIT_CODES) as [Deno.Signal, number][]) {
    if (signal === except || ignored.includes(signal)) continue;
    Deno.addSignalListener(signal, async () => {
      hasSignalCome = true;
      Deno.exitCode = code;
      // With no handlers left, a second signal ends the tool at once.
      for (const handler of handlers.splice(0)) await handler(signal);
      statusLine.clear?.();
      Deno.exit(code);
    });
  }
  // With its first listener, Deno takes over all three.
  ignored.forEach(ignore);
}

/** {@linkcode exitOnSignal} for a tool that puts a file in place once its input has ended. */
export function guardOutput(first?: Handler): void {
  exitOnSignal(first);
  program.beforeEndOfPipe = awaitSignals;
}

/** How long aborted work has to wind up. What it leaves of temporary files is removed at the exit. */
const WIND_UP_MS = 200;

/**
 * A signal that Ctrl-C, SIGTERM or SIGHUP aborts, to hand to a function of the library. The script then ends with
 * that signal's exit code, and leaves no temporary file. From here on it must read with `await`, and not block.
 * The work has `windUpMs` to end by itself.
 */
export function interruptSignal(windUpMs: number = WIND_UP_MS): AbortSignal {
  const controller = new AbortController();
  guardOutput(() => {
    controller.abort(program.interruption ??= new Error("interrupted"));
    return sleep(windUpMs);
  });
  return controller.signal;
}

/**
 * Lets a signal that is on its way arrive. Ctrl-C also ends the program that feeds a pipe, and the end of input
 * that follows must not be taken for the end of the data.
 */
export async function awaitSignals(): Promise<void> {
  await sleep(10);
  await echoSignal();
  // The listener is about to exit.
  if (hasSignalCome) await new Promise(() => {});
}

async function echoSignal(): Promise<void> {
  // An older Deno needs --allow-run to signal itself.
  if (isWindows() || !listening || !isDenoAtLeast("2.9.0")) return;
  // Another thread hands signals on, and on a busy machine it is late. It keeps their order, so send one behind.
  const echo = Promise.withResolvers<void>();
  onEcho = echo.resolve;
  const timer = setTimeout(echo.resolve, ECHO_TIMEOUT_MS);
  Deno.kill(Deno.pid, "SIGXFSZ");
  await echo.promise;
  clearTimeout(timer);
}
