// Finds literals of which every match of a pattern holds at least one, so that a kernel can look for them first.
import type { Node } from "./ast.ts";
import { caseVariants } from "./case_folding.ts";

interface Literals {
  /** Every string that the node can match, where those are few. */
  exact?: string[];
  /** Every match holds one of these. */
  required: string[];
}

const MAX_EXACT = 16;
const UNKNOWN: Literals = { required: [""] };

/** Undefined where nothing is required. With case folding, ASCII letters are left for the kernel to fold. */
export function requiredLiterals(node: Node): string[] | undefined {
  const { required } = literalsOf(node);
  return required.includes("") ? undefined : [...new Set(required)];
}

/** The one string that a pattern is, where it is nothing more and the kernels can match it alone. */
export function plainText(node: Node, foldCase: boolean): string | undefined {
  if (node.type !== "sequence" || node.items.length === 0) return undefined;
  let text = "";
  for (const item of node.items) {
    if (item.type !== "character" || item.foldCase !== foldCase || spellings(item).length > 1) {
      return undefined;
    }
    text += String.fromCodePoint(item.code);
  }
  return text;
}

function spellings({ code, foldCase }: { code: number; foldCase: boolean }): number[] {
  return foldCase && code >= 0x80 ? caseVariants(code) : [code];
}

function exactly(strings: string[]): Literals {
  return { exact: strings, required: strings };
}

function literalsOf(node: Node): Literals {
  switch (node.type) {
    case "character":
      return exactly(spellings(node).map((code) => String.fromCodePoint(code)));
    case "assertion":
      return exactly([""]);
    case "group":
      return literalsOf(node.item);
    case "lookaround":
      return node.opening.endsWith("=") ? { required: literalsOf(node.item).required } : UNKNOWN;
    case "repeat":
      return node.min > 0 ? { required: literalsOf(node.item).required } : UNKNOWN;
    case "choice": {
      const branches = node.items.map(literalsOf);
      const required = branches.flatMap((branch) => branch.required);
      return branches.every((branch) => branch.exact) && required.length <= MAX_EXACT
        ? exactly(required)
        : { required };
    }
    case "sequence":
      return sequenceLiterals(node.items.map(literalsOf));
    default:
      return UNKNOWN;
  }
}

function sequenceLiterals(items: Literals[]): Literals {
  let best = [""];
  let run = [""];
  let isWhole = true;
  for (const { exact, required } of items) {
    if (exact && run.length * exact.length <= MAX_EXACT) {
      run = run.flatMap((head) => exact.map((tail) => head + tail));
      continue;
    }
    best = better(better(best, run), required);
    run = exact ?? [""];
    isWhole = false;
  }
  return isWhole ? exactly(run) : { required: better(best, run) };
}

/** Longer literals are rarer, up to about this length. */
const LONG_ENOUGH = 12;
/** One literal is found this much faster than several. */
const SINGLE_BONUS = 1.5;

function better(a: string[], b: string[]): string[] {
  const worth = (set: string[]) =>
    set.reduce((least, it) => Math.min(least, it.length), LONG_ENOUGH) *
    (set.length === 1 ? SINGLE_BONUS : 1);
  return worth(b) > worth(a) ? b : a;
}
