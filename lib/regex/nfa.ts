// Compiles a pattern's tree to an automaton.
import { ParseError } from "../base/errors.ts";
import { type CharacterClass, classOf } from "./alphabet.ts";
import { ASSERTIONS, type Node } from "./ast.ts";

export type Instruction =
  | { op: "match"; branch: number }
  | { op: "consume"; accepts(code: number): boolean; next: number }
  /** `next` is tried before `other`. */
  | { op: "fork"; next: number; other: number }
  | { op: "assert"; holds(behind: number, ahead: number): boolean; next: number };

export interface Nfa {
  instructions: Instruction[];
  start: number;
}

const MAX_STEPS = 2_000_000;

/** Thompson's construction, for a choice of branches. A `backwards` automaton reads the text from right to left. */
export function compileNfa(branches: Node[], backwards: boolean): Nfa {
  const instructions: Instruction[] = [];
  const classes = new Map<string, CharacterClass>();
  let steps = 0;
  const add = (instruction: Instruction): number => instructions.push(instruction) - 1;
  const anyOf = (entries: number[]): number =>
    entries.reduceRight((other, first) => add({ op: "fork", next: first, other }));

  function repeat({ item, min, max, lazy }: Node & { type: "repeat" }, next: number): number {
    const fork = (again: number): Instruction => ({
      op: "fork",
      next: lazy ? next : again,
      other: lazy ? again : next,
    });
    let entry = next;
    if (max === Infinity) {
      entry = add(fork(next));
      instructions[entry] = fork(compile(item, entry));
    } else for (let count = min; count < max; count++) entry = add(fork(compile(item, entry)));
    for (let count = 0; count < min; count++) entry = compile(item, entry);
    return entry;
  }

  /** Gives the entry to `node`, which goes on at `next`. */
  function compile(node: Node, next: number): number {
    if (++steps > MAX_STEPS) throw new ParseError("the pattern is too large");
    switch (node.type) {
      case "character":
      case "set": {
        const wanted = classOf(node);
        if (!classes.has(wanted.key)) classes.set(wanted.key, wanted);
        return add({ op: "consume", accepts: classes.get(wanted.key)!.accepts, next });
      }
      case "assertion": {
        const test: (before: number, after: number) => boolean = ASSERTIONS[node.test];
        return add({ op: "assert", holds: backwards ? (behind, ahead) => test(ahead, behind) : test, next });
      }
      case "sequence":
        return (backwards ? node.items : node.items.toReversed()).reduce(
          (entry, item) => compile(item, entry),
          next,
        );
      case "choice":
        return anyOf(node.items.map((item) => compile(item, next)));
      case "group":
        return compile(node.item, next);
      case "repeat":
        return repeat(node, next);
      case "lookaround":
      case "reference":
        throw new TypeError(`a ${node.type} needs a backtracking engine`);
    }
  }

  const start = anyOf(branches.map((node, branch) => compile(node, add({ op: "match", branch }))));
  return { start, instructions };
}
