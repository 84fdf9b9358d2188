// Compiles a pattern's tree to an automaton.
import { ParseError } from "../base/errors.ts";
import { type CharacterClass, classOf } from "./alphabet.ts";
import { ASSERTIONS, type Node } from "./ast.ts";

export type Instruction =
  | { op: "match"; branch: number }
  | { op: "consume"; accepts(code: number): boolean; next: number }
  /** They are tried in their order. */
  | { op: "fork"; targets: number[] }
  | { op: "assert"; holds(behind: number, ahead: number): boolean; next: number };

export interface Nfa {
  instructions: Instruction[];
  start: number;
}

interface Branching {
  targets: number[];
  /** By the key of a class. */
  children?: Map<string, Branching>;
}

const MAX_STEPS = 2_000_000;

export interface NfaOptions {
  /** It reads the text from right to left. */
  backwards?: boolean;
  /** It matters which alternative matches first. Otherwise those that start alike share their start. */
  keepsOrder?: boolean;
}

/** Thompson's construction, for a choice of branches. */
export function compileNfa(
  branches: Node[],
  { backwards = false, keepsOrder = false }: NfaOptions = {},
): Nfa {
  const instructions: Instruction[] = [];
  let steps = 0;
  const add = (instruction: Instruction): number => instructions.push(instruction) - 1;
  const anyOf = (targets: number[]): number => add({ op: "fork", targets });

  const consume = ({ accepts }: CharacterClass, next: number): number =>
    add({ op: "consume", accepts, next });

  /** A choice as a trie, so that a state holds a few threads, and not one for each of thousands of alternatives. */
  function sharingStarts(alternatives: Node[], next: number): number {
    const root: Branching = { targets: [] };
    for (const alternative of alternatives) {
      const inOrder = alternative.type === "sequence" ? alternative.items : [alternative];
      const items = backwards ? inOrder.toReversed() : inOrder;
      let here = root;
      let shared = 0;
      for (const item of items) {
        if (item.type !== "character" && item.type !== "set") break;
        const wanted = classOf(item);
        here.children ??= new Map();
        if (!here.children.has(wanted.key)) {
          const child = { targets: [] };
          here.children.set(wanted.key, child);
          here.targets.push(consume(wanted, anyOf(child.targets)));
        }
        here = here.children.get(wanted.key)!;
        shared++;
      }
      here.targets.push(items.slice(shared).reduceRight((entry, item) => compile(item, entry), next));
    }
    return anyOf(root.targets);
  }

  function repeat({ item, min, max, lazy }: Node & { type: "repeat" }, next: number): number {
    const fork = (again: number): Instruction => ({
      op: "fork",
      targets: lazy ? [next, again] : [again, next],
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
      case "set":
        return consume(classOf(node), next);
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
        return keepsOrder
          ? anyOf(node.items.map((item) => compile(item, next)))
          : sharingStarts(node.items, next);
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
