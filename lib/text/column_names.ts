// Finds columns by their names. Failing an exact match, case and blanks around a name do not count.

function loosely(name: string): string {
  return name.trim().normalize().toLowerCase();
}

function firstNumbers(names: readonly string[]): Map<string, number> {
  const numbers = new Map<string, number>();
  for (let index = names.length - 1; index >= 0; index--) numbers.set(names[index], index + 1);
  return numbers;
}

export class ColumnNames {
  readonly all: readonly string[];
  #exact?: Map<string, number>;
  #loose?: Map<string, number>;
  #fromEnd?: Map<string, number>;
  #spans?: number[];

  constructor(names: readonly string[]) {
    this.all = names;
  }

  /** Whether a column has exactly this name. */
  has(name: string): boolean {
    return (this.#exact ??= firstNumbers(this.all)).has(name);
  }

  /** A name's column, from 1, or 0. */
  numberOf(name: string): number {
    if (this.has(name)) return this.#exact!.get(name)!;
    return (this.#loose ??= firstNumbers(this.all.map(loosely))).get(loosely(name)) ?? 0;
  }

  /** Whether a later column has the same name as this one. */
  isRepeated(number: number): boolean {
    this.#fromEnd ??= firstNumbers(this.all.toReversed());
    return this.#fromEnd.get(this.all[number - 1])! + number <= this.all.length;
  }

  /** How many items of a list the names take, where they hold commas. The longest comes first. */
  get spans(): number[] {
    return this.#spans ??= [...new Set(this.all.map((name) => name.split(",").length))].sort((a, b) => b - a);
  }
}

/** For each of the `wanted` names, the index of its column among `names`, or -1. Repeats pair up in order. */
export function align(wanted: string[], names: string[]): number[] {
  const order = wanted.map(() => -1);
  // Every exact match comes first, or `t` could take the column of `T`.
  for (const keyOf of [(name: string) => name, loosely]) {
    const taken = new Set(order);
    const free = [...names.keys()].filter((index) => !taken.has(index));
    const byKey = Map.groupBy(free.reverse(), (index) => keyOf(names[index]));
    for (const [place, name] of wanted.entries()) {
      if (order[place] < 0) order[place] = byKey.get(keyOf(name))?.pop() ?? -1;
    }
  }
  return order;
}
