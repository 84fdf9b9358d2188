// Compiles a pattern to a kernel that follows all of its matches at once, by the method of Parabix.
//
// Each 64 bytes become one mask for each class of characters. A further mask, the markers, has a bit wherever a match
// has come so far. A class moves the markers that stand on it by a shift, and a repeated class carries them along
// its runs by an addition. The time for a byte depends on the pattern's length, and never on the text.
import { KIB } from "../base/bytes.ts";
import { type Code, FunctionWriter, get, I32, i32, I64, i64, set } from "../simd/wasm_writer.ts";
import { isAsciiWord, isWordCode } from "../text/characters.ts";
import { type Alphabet, type CharacterClass, classOf } from "./alphabet.ts";
import { type Assertion, type Node, someNode } from "./ast.ts";
import { classMask } from "./class_masks.ts";

/** The pattern needs more code than pays, or than compiles quickly. */
export class TooLargeError extends Error {}

const MOST_CODE = 192 * KIB;
/** After this many classes, the rest of a sequence is skipped wherever no marker reaches it. */
const CLASSES_PER_GUARD = 3;
/** The longest shift that is used. */
const LONGEST_STEP = 32;

const [AT, END, OUT] = [0, 1, 2];

const WORD: CharacterClass = { key: "word", accepts: isWordCode, isAsciiOnly: false };
const ASCII_WORD_CLASS: CharacterClass = { key: "ascii word", accepts: isAsciiWord, isAsciiOnly: true };

/** What each assertion takes for the characters of a word. */
const WORD_CLASSES: Record<Assertion, CharacterClass | undefined> = {
  start: undefined,
  end: undefined,
  asciiBoundary: ASCII_WORD_CLASS,
  notAsciiBoundary: ASCII_WORD_CLASS,
  boundary: WORD,
  notBoundary: WORD,
  wordStart: WORD,
  wordEnd: WORD,
  noWordBefore: WORD,
  noWordAfter: WORD,
};

/** Takes text that ends with the delimiter. It stores at `out` what it finds, and gives the end of that. */
export type Kernel = (at: number, end: number, out: number) => number;

export interface KernelOptions {
  delimiter: number;
  /** Where the text is folded. Otherwise no byte above 127 is in any class. */
  alphabet?: Alphabet;
}

export function compileKernel(node: Node, memory: WebAssembly.Memory, options: KernelOptions): Kernel {
  return new Compiler(options).compile(node, memory);
}

/** The classes that a pattern reads, those of its assertions too. */
export function classesIn(root: Node): CharacterClass[] {
  const classes: CharacterClass[] = [];
  someNode(root, (node) => {
    if (node.type === "character" || node.type === "set") classes.push(classOf(node));
    else if (node.type === "assertion" && WORD_CLASSES[node.test] === WORD) classes.push(WORD);
    return false;
  });
  return classes;
}

/** The one class that a node is, where it is nothing more. */
function soleClass(node: Node): CharacterClass | undefined {
  if (node.type === "character" || node.type === "set") return classOf(node);
  if (node.type === "group") return soleClass(node.item);
  return "items" in node && node.items.length === 1 ? soleClass(node.items[0]) : undefined;
}

class Compiler {
  readonly #options: KernelOptions;
  readonly #code = new FunctionWriter(3);
  /** The masks that have been computed on every way to the present statement. */
  #known = new Map<string, Code>();
  /** Each variable that takes markers from one 64 bytes to the next. */
  readonly #carries: number[] = [];
  /** What ends a round for the carries that are inside loops. */
  readonly #epilogue: Code[] = [];
  #isInLoop = false;

  constructor(options: KernelOptions) {
    this.#options = options;
  }

  compile(node: Node, memory: WebAssembly.Memory): Kernel {
    const code = this.#code;
    const lineStarts = code.local(I64);
    code.write(set(lineStarts, i64.of(1)));
    code.doWhile(() => {
      this.#prepareAssertions(node, lineStarts);
      this.#storeLines(this.#match(node, i64.of(-1)));
      code.write(...this.#epilogue, set(AT, i32.add(get(AT), i32.of(64))));
      return i32.less(get(AT), get(END));
    });
    return code.instantiate(get(OUT), memory);
  }

  #once(key: string, compute: () => Code): Code {
    if (!this.#known.has(key)) this.#known.set(key, this.#code.hold(compute()));
    return this.#known.get(key)!;
  }

  #lineEnds(): Code {
    return this.#once("line ends", () => classMask(this.#code, get(AT), [this.#options.delimiter]));
  }

  #mask(wanted: CharacterClass): Code {
    const { delimiter, alphabet } = this.#options;
    return this.#once(wanted.key, () => {
      const members = [...new Array(128).keys()].filter((byte) => byte !== delimiter && wanted.accepts(byte));
      return classMask(
        this.#code,
        get(AT),
        members,
        wanted.isAsciiOnly ? undefined : alphabet?.tableOf(wanted),
      );
    });
  }

  /** Gives a step its carry from the last 64 bytes, and keeps the one that it gives for the next. */
  #carrying(step: (carry: Code) => { result: Code; carry: Code }, { isMarkers = true } = {}): Code {
    const code = this.#code;
    if (code.size > MOST_CODE) throw new TooLargeError();
    const local = code.local(I64);
    if (isMarkers) this.#carries.push(local);
    const { result, carry } = step(get(local));
    const held = code.hold(result);
    if (!this.#isInLoop) code.write(set(local, carry));
    else {
      // It comes in in the first round only, and goes out from any.
      const gathered = code.local(I64);
      code.write(set(gathered, i64.or(get(gathered), carry)), set(local, i64.of(0)));
      this.#epilogue.push(set(local, get(gathered)), set(gathered, i64.of(0)));
    }
    return held;
  }

  #advance(value: Code, count: number, options?: { isMarkers: boolean }): Code {
    const bits = this.#code.hold(value);
    return this.#carrying((carry) => ({
      result: i64.or(i64.shiftLeft(bits, i64.of(count)), carry),
      carry: i64.shiftRight(bits, i64.of(64 - count)),
    }), options);
  }

  /** Each marker stays, and is also at every place that a run of the mask takes it to. */
  #star(markers: Code, mask: Code): Code {
    const starts = this.#code.hold(i64.and(markers, mask));
    return this.#carrying((carry) => {
      const sum = this.#code.hold(i64.add(i64.add(starts, mask), carry));
      return {
        result: i64.or(i64.xor(sum, mask), markers),
        carry: i64.shiftRight(i64.or(starts, i64.and(mask, i64.not(sum))), i64.of(63)),
      };
    });
  }

  /** The places that have `count` of the class right before them. */
  #runs(wanted: CharacterClass, count: number): Code {
    const moved = (value: Code, by: number) => this.#advance(value, by, { isMarkers: false });
    return this.#once(`${count} × ${wanted.key}`, () => {
      if (count === 1) return moved(this.#mask(wanted), 1);
      const half = Math.ceil(count / 2);
      const runs = this.#runs(wanted, half);
      return i64.and(runs, moved(runs, count - half));
    });
  }

  #exactly(markers: Code, wanted: CharacterClass, count: number): Code {
    while (count > 0) {
      const step = this.#isInLoop || count < 4 ? 1 : Math.min(count, LONGEST_STEP);
      if (step === 1) markers = this.#advance(i64.and(markers, this.#mask(wanted)), 1);
      else markers = this.#code.hold(i64.and(this.#runs(wanted, step), this.#advance(markers, step)));
      count -= step;
    }
    return markers;
  }

  #match(node: Node, markers: Code): Code {
    const code = this.#code;
    if (code.size > MOST_CODE) throw new TooLargeError();
    switch (node.type) {
      case "character":
      case "set":
        return this.#exactly(markers, classOf(node), 1);
      case "assertion":
        return code.hold(i64.and(markers, this.#holds(node.test)));
      case "group":
        return this.#match(node.item, markers);
      case "choice":
        return node.items.reduce(
          (all, item) => code.hold(i64.or(all, this.#match(item, markers))),
          i64.of(0),
        );
      case "sequence":
        return this.#sequence(node.items, markers);
      case "repeat":
        return this.#repeat(node, markers);
      case "lookaround":
      case "reference":
        throw new TypeError(`a ${node.type} needs a backtracking engine`);
    }
  }

  #sequence(items: Node[], markers: Code): Code {
    const isNew = (node: Node) => classesIn(node).some(({ key }) => !this.#known.has(key));
    let classes = 0;
    for (const [index, item] of items.entries()) {
      if (!this.#isInLoop && isNew(item) && ++classes > CLASSES_PER_GUARD) {
        return this.#guarded(markers, () => this.#sequence(items.slice(index), markers));
      }
      markers = this.#match(item, markers);
    }
    return markers;
  }

  /** Runs `body` only where a marker comes to it, or is inside it from the last 64 bytes. */
  #guarded(markers: Code, body: () => Code): Code {
    const code = this.#code;
    const [result, pending] = [code.local(I64), code.local(I64)];
    const [outer, firstCarry] = [this.#known, this.#carries.length];
    this.#known = new Map(outer);
    code.write(set(result, i64.of(0)));
    code.if(i64.isNonZero(i64.or(markers, get(pending))), () => {
      const lastEpilogue = this.#epilogue.length;
      code.write(set(result, body()), ...this.#epilogue.splice(lastEpilogue));
      code.write(
        set(
          pending,
          this.#carries.splice(firstCarry).reduce((all, carry) => i64.or(all, get(carry)), i64.of(0)),
        ),
      );
    });
    this.#known = outer;
    this.#carries.push(pending);
    return get(result);
  }

  #repeat({ item, min, max }: Node & { type: "repeat" }, markers: Code): Code {
    const code = this.#code;
    const sole = soleClass(item);
    const times = (from: Code, count: number) => {
      if (sole) return this.#exactly(from, sole, count);
      for (; count > 0; count--) from = code.hold(this.#match(item, from));
      return from;
    };
    markers = times(markers, min);
    if (max === Infinity) return sole ? this.#star(markers, this.#mask(sole)) : this.#loop(item, markers);
    // Each count up to the most is a sum of some of 1, 2, 4 and so on, and a rest.
    for (let left = max - min, count = 1; left > 0; left -= count, count = Math.min(left, count * 2)) {
      markers = code.hold(i64.or(markers, times(markers, count)));
    }
    return markers;
  }

  /** Repeats an item until it brings no marker to a new place. */
  #loop(item: Node, markers: Code): Code {
    const code = this.#code;
    const [all, fresh] = [code.local(I64), code.local(I64)];
    const wasInLoop = this.#isInLoop;
    for (const wanted of classesIn(item)) this.#mask(wanted);
    this.#isInLoop = true;
    code.write(set(all, markers), set(fresh, markers));
    code.doWhile(() => {
      code.write(
        set(fresh, i64.and(this.#match(item, get(fresh)), i64.not(get(all)))),
        set(all, i64.or(get(all), get(fresh))),
      );
      return i64.isNonZero(get(fresh));
    });
    this.#isInLoop = wasInLoop;
    return get(all);
  }

  /** What stands before a place is followed in every round, since a guard or a loop would lose track of it. */
  #prepareAssertions(root: Node, lineStarts: number): void {
    someNode(root, (node) => {
      if (node.type !== "assertion") return false;
      if (node.test === "start" && !this.#known.has("line starts")) {
        const ends = this.#lineEnds();
        this.#once("line starts", () => i64.or(i64.shiftLeft(ends, i64.of(1)), get(lineStarts)));
        this.#code.write(set(lineStarts, i64.shiftRight(ends, i64.of(63))));
      }
      this.#holds(node.test);
      return false;
    });
  }

  #holds(test: Assertion): Code {
    if (test === "start") return this.#known.get("line starts")!;
    if (test === "end") return this.#lineEnds();
    const word = WORD_CLASSES[test]!;
    const [before, after] = [this.#runs(word, 1), this.#mask(word)];
    const differ = i64.xor(before, after);
    return {
      boundary: differ,
      asciiBoundary: differ,
      notBoundary: i64.not(differ),
      notAsciiBoundary: i64.not(differ),
      wordStart: i64.and(differ, after),
      wordEnd: i64.and(differ, before),
      noWordBefore: i64.not(before),
      noWordAfter: i64.not(after),
    }[test];
  }

  /** Carries the markers to the ends of their lines, and stores those that come before the end of the text. */
  #storeLines(markers: Code): void {
    const code = this.#code;
    const found = this.#guarded(markers, () => {
      const ends = this.#lineEnds();
      return i64.and(this.#star(markers, code.hold(i64.not(ends))), ends);
    });
    code.if(i64.isNonZero(found), () => {
      const left = code.local(I64);
      code.write(set(left, found));
      code.doWhile(() => {
        const place = code.hold(i32.add(get(AT), i32.from64(i64.trailingZeros(get(left)))), I32);
        code.write(i32.store(get(OUT), place), set(left, i64.and(get(left), i64.sub(get(left), i64.of(1)))));
        code.if(i32.less(place, get(END)), () => code.write(set(OUT, i32.add(get(OUT), i32.of(4)))));
        return i64.isNonZero(get(left));
      });
    });
  }
}
