// Asks before a file is replaced.
import { program, stdout, writeStderr } from "../../cli/output.ts";
import { untilAborted } from "../../read/sources/source.ts";
import { escapeControls } from "../../text/escape.ts";

const [LINE_FEED, YES] = [0x0a, /^y/i];

/** A byte at a time, so that nothing beyond the answer is taken from stdin. */
async function readAnswer(): Promise<string> {
  const byte = new Uint8Array(1);
  let answer = "";
  while (await Deno.stdin.read(byte) !== null && byte[0] !== LINE_FEED) {
    answer += String.fromCharCode(byte[0]);
  }
  return answer;
}

export async function confirmReplacing(target: string, signal: AbortSignal): Promise<boolean> {
  stdout.flush();
  writeStderr(`${program.name}: overwrite '${escapeControls(target)}'? `);
  return YES.test(await untilAborted(readAnswer(), signal));
}
