// Keeps backtracking from running without end. V8 has no limit of steps, and only node:vm can stop it.
import { type Node, someNode } from "./ast.ts";

/** V8 takes about a second for so many. */
const MOST_STEPS = 1e9;
/** A longer line may need its time for a reason. */
const SHORT_LINE = 4096;
const [SHORT_LIMIT_MS, LONG_LIMIT_MS] = [1000, 10_000];

function hasSeveralWays(node: Node): boolean {
  return (node.type === "repeat" && node.min < node.max) || (node.type === "choice" && node.items.length > 1);
}

/** At worst, the steps from one start grow as the line's length to this power. */
function degreeOf(node: Node): number {
  if (node.type === "choice") return Math.max(0, ...node.items.map(degreeOf));
  if (node.type === "sequence") return node.items.reduce((sum, item) => sum + degreeOf(item), 0);
  if (node.type !== "repeat") return "item" in node ? degreeOf(node.item) : 0;
  if (node.max > 4 && someNode(node.item, hasSeveralWays)) return Infinity;
  return node.max > 4 ? Number(node.min < node.max) : degreeOf(node.item) * node.max;
}

/** No line of up to this length can take long. */
export function safeLengthOf(pattern: Node): number {
  return MOST_STEPS ** (1 / (1 + degreeOf(pattern)));
}

let runFor: ((work: () => void, timeout: number) => void) | undefined;

function loadRunner(): NonNullable<typeof runFor> {
  const { createContext, Script } = process.getBuiltinModule("node:vm");
  const [script, context] = [new Script("work()"), createContext()];
  return (work, timeout) => script.runInContext(Object.assign(context, { work }), { timeout });
}

/**
 * Fails where `search` takes too long on one of the lines. It may be stopped at any point and run again, so it must
 * change nothing. A limit for each line would cost more than most searches, so there is one for as many as fit.
 */
export function assertEndsInTime(lines: string[], search: (line: string) => void): void {
  let done = 0;
  const work = () => {
    for (; done < lines.length; done++) search(lines[done]);
  };
  while (done < lines.length) {
    const first = done;
    const limit = lines[first].length > SHORT_LINE ? LONG_LIMIT_MS : SHORT_LIMIT_MS;
    try {
      (runFor ??= loadRunner())(work, limit);
    } catch (error) {
      if ((error as { code?: string }).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      if (done > first) continue;
      throw new RangeError(`the pattern backtracks too much: one line took over ${limit / 1000} s`);
    }
  }
}
