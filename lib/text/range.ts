// Ranges of lines or fields, as they are typed.

/** A range of numbers from 1 on, with both ends included. An open one ends at Infinity. */
export interface Range {
  first: number;
  last: number;
}

/** `4`, `10-20`, `100-` or `-5`. */
export function range(text: string): Range {
  const match = /^(\d{1,15})?(-)?(\d{1,15})?$/.exec(text);
  if (!match || !(match[1] || match[3]) || (match[3] && !match[2])) {
    throw new RangeError(`'${text}' is not a number or a range such as 10-20 or 100-`);
  }
  const first = Number(match[1] ?? 1);
  const last = match[2] ? Number(match[3] ?? Infinity) : first;
  if (first === 0) throw new RangeError(`'${text}': numbers start at 1`);
  if (last < first) throw new RangeError(`'${text}' runs backwards`);
  return { first, last };
}
