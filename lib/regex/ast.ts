// The tree that every dialect of pattern is parsed into.

/** What is on one side of a position. */
export const EDGE = 0;
export const ASCII_WORD = 1;
export const OTHER_WORD = 2;
export const NON_WORD = 3;

const isWord = (side: number): boolean => side === ASCII_WORD || side === OTHER_WORD;

/** Each test of a position, by what is before and after it. */
export const ASSERTIONS = {
  start: (before: number) => before === EDGE,
  end: (_: number, after: number) => after === EDGE,
  boundary: (before: number, after: number) => isWord(before) !== isWord(after),
  notBoundary: (before: number, after: number) => isWord(before) === isWord(after),
  asciiBoundary: (before: number, after: number) => (before === ASCII_WORD) !== (after === ASCII_WORD),
  notAsciiBoundary: (before: number, after: number) => (before === ASCII_WORD) === (after === ASCII_WORD),
  wordStart: (before: number, after: number) => !isWord(before) && isWord(after),
  wordEnd: (before: number, after: number) => isWord(before) && !isWord(after),
  noWordBefore: (before: number) => !isWord(before),
  noWordAfter: (_: number, after: number) => !isWord(after),
} satisfies Record<string, (before: number, after: number) => boolean>;

export type Assertion = keyof typeof ASSERTIONS;

export type Node =
  | { type: "character"; code: number; foldCase: boolean }
  /**
   * `source` matches one character, in JavaScript's syntax with the `u` flag. `namesCr` says that it lists a CR,
   * where `\s` or `.` only happen to match one.
   */
  | { type: "set"; source: string; foldCase: boolean; namesCr: boolean }
  | { type: "sequence"; items: Node[] }
  | { type: "choice"; items: Node[] }
  | { type: "repeat"; item: Node; min: number; max: number; lazy: boolean }
  /** `opening` is in JavaScript's syntax, as is the `source` of a back-reference. */
  | { type: "group"; item: Node; opening: string }
  | { type: "assertion"; test: Assertion }
  | { type: "lookaround"; item: Node; opening: string }
  | { type: "reference"; source: string; foldCase: boolean };

export function needsBacktracking(root: Node): boolean {
  return someNode(root, ({ type }) => type === "lookaround" || type === "reference");
}

/** `\K` is an empty group, at which the match that is shown starts. */
export function isMatchStart(node: Node): boolean {
  return node.type === "group" && node.opening.startsWith("(?<k");
}

export function someNode(node: Node, test: (node: Node) => boolean): boolean {
  if (test(node)) return true;
  return "items" in node
    ? node.items.some((item) => someNode(item, test))
    : "item" in node && someNode(node.item, test);
}
