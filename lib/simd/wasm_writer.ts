// Writes a WebAssembly module of one function, for code that depends on a pattern.

export type Code = number[];

export const [I32, I64, V128] = [0x7f, 0x7e, 0x7b];

function unsigned(value: number): Code {
  return value < 0x80 ? [value] : [value & 0x7f | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: number): Code {
  const rest = value >> 7;
  const isLast = rest === (value & 0x40 ? -1 : 0);
  return isLast ? [value & 0x7f] : [value & 0x7f | 0x80, ...signed(rest)];
}

const operator = (...opcode: number[]) => (...operands: Code[]): Code => [...operands.flat(), ...opcode];
const vector = (opcode: number) => operator(0xfd, ...unsigned(opcode));

export const i32 = {
  of: (value: number): Code => [0x41, ...signed(value)],
  add: operator(0x6a),
  sub: operator(0x6b),
  less: operator(0x48),
  from64: operator(0xa7),
  store: operator(0x36, 2, 0),
};

export const i64 = {
  of: (value: number): Code => [0x42, ...signed(value)],
  add: operator(0x7c),
  sub: operator(0x7d),
  and: operator(0x83),
  or: operator(0x84),
  xor: operator(0x85),
  shiftLeft: operator(0x86),
  shiftRight: operator(0x88),
  trailingZeros: operator(0x7a),
  isNonZero: operator(0x50, 0x45),
  from32: operator(0xad),
  not: (value: Code): Code => [...value, 0x42, 0x7f, 0x85],
  store: operator(0x37, 3, 0),
};

export const v128 = {
  load: (address: Code, offset: number): Code => [...address, 0xfd, 0x00, 0, ...unsigned(offset)],
  /** Each index is below 16. */
  swizzle: vector(0x100),
  equal: vector(0x23),
  greater: vector(0x27),
  and: vector(0x4e),
  or: vector(0x50),
  add: vector(0x6e),
  bitmask: vector(0x64),
  shiftRight16: vector(0x8d),
};

export const get = (local: number): Code => [0x20, ...unsigned(local)];
export const set = (local: number, value: Code): Code => [...value, 0x21, ...unsigned(local)];

/** A function from some i32 to an i32, written a statement at a time. */
export class FunctionWriter {
  readonly #parameters: number;
  readonly #types: number[] = [];
  readonly #prologue: Code = [];
  readonly #body: Code = [];
  readonly #constants = new Map<string, number>();

  constructor(parameters: number) {
    this.#parameters = parameters;
  }

  get size(): number {
    return this.#body.length;
  }

  /** A new variable, which starts as 0. */
  local(type: number): number {
    return this.#parameters + this.#types.push(type) - 1;
  }

  /**
   * A vector of these 16 bytes, or of this one. V8 would build a constant anew in each round of a loop, so it is
   * mixed with a zero that V8 cannot see: the sign of the first parameter.
   */
  constant(value: number | number[]): Code {
    const bytes = (typeof value === "number" ? new Array(16).fill(value) : value).map((byte) => byte & 0xff);
    if (!this.#constants.has(`${bytes}`)) {
      const local = this.local(V128);
      const zero = vector(0x0f)(operator(0x76)(get(0), i32.of(31)));
      this.#prologue.push(...set(local, v128.or([0xfd, 0x0c, ...bytes], zero)));
      this.#constants.set(`${bytes}`, local);
    }
    return get(this.#constants.get(`${bytes}`)!);
  }

  write(...statements: Code[]): void {
    for (const statement of statements) this.#body.push(...statement);
  }

  /** Computes a value now, and gives the code that reads it. */
  hold(value: Code, type = I64): Code {
    const local = this.local(type);
    this.write(set(local, value));
    return get(local);
  }

  if(condition: Code, then: () => void): void {
    this.write(condition, [0x04, 0x40]);
    then();
    this.write([0x0b]);
  }

  /** Runs `body` once, and again while the condition that it gives holds. */
  doWhile(body: () => Code): void {
    this.write([0x03, 0x40]);
    this.write(body(), [0x0d, 0, 0x0b]);
  }

  /** Compiles the function, which ends by giving `result`, to work in `memory`. */
  instantiate(result: Code, memory: WebAssembly.Memory): (...args: number[]) => number {
    const sized = (content: Code) => unsigned(content.length).concat(content);
    const section = (id: number, content: Code) => [id].concat(sized(content));
    const locals = unsigned(this.#types.length).concat(this.#types.flatMap((type) => [1, type]));
    const name = [1, 0x66];
    const module = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(1, [1, 0x60, ...sized(new Array(this.#parameters).fill(I32)), 1, I32]),
      section(2, [1, ...name, ...name, 2, 0, 0]),
      section(3, [1, 0]),
      section(7, [1, ...name, 0, 0]),
      section(10, [1].concat(sized(locals.concat(this.#prologue, this.#body, result, [0x0b])))),
    );
    const instance = new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(module)), {
      f: { f: memory },
    });
    return instance.exports.f as (...args: number[]) => number;
  }
}
