// Templates for file names.
import { ParseError } from "../base/errors.ts";
import { didYouMean } from "./suggest.ts";

interface Placeholder {
  key: string;
  /** Pads with zeros to this width. */
  width?: number;
}

export type TemplateValues = ReadonlyMap<string, string>;

/** Pads a number with zeros, after its sign. */
function zeroPadded(value: string | number, width: number): string {
  const text = `${value}`;
  return text.startsWith("-") ? `-${text.slice(1).padStart(width - 1, "0")}` : text.padStart(width, "0");
}

/** Today, in local time, as YYYY-MM-DD. */
export function today(): string {
  const now = new Date();
  return `${now.getFullYear()}-${zeroPadded(now.getMonth() + 1, 2)}-${zeroPadded(now.getDate(), 2)}`;
}

/** A file name with placeholders such as `{name}` and `{n:03}`. `{{` and `}}` are braces. */
export class Template {
  /** The placeholders that it uses. */
  readonly keys: ReadonlySet<string>;
  readonly #pieces: (string | Placeholder)[];

  constructor(text: string) {
    this.#pieces = [...text.matchAll(/\{\{|\}\}|\{([^{}]*)\}|[{}]|[^{}]+/g)].map(([piece, inside]) => {
      if (piece === "{" || piece === "}") {
        throw new ParseError(`unmatched '${piece}' in the template; '${piece}${piece}' is a brace`);
      }
      if (inside === undefined) return piece === "{{" || piece === "}}" ? piece[0] : piece;
      const match = /^([^:]+)(?::(\d{1,3})d?)?$/.exec(inside);
      if (!match) throw new ParseError(`'${piece}' is not a placeholder such as {n} or {n:03}`);
      return { key: match[1], width: match[2] === undefined ? undefined : Number(match[2]) };
    });
    this.keys = new Set(this.#pieces.flatMap((piece) => typeof piece === "string" ? [] : piece.key));
  }

  /** Fails where it uses a placeholder that is not one of these. */
  checkKeys(known: readonly string[]): this {
    const [unknown] = this.keys.difference(new Set(known));
    if (unknown === undefined) return this;
    throw new ParseError(
      `unknown placeholder '{${unknown}}'${didYouMean(unknown, known) || `; there are ${known.join(", ")}`}`,
    );
  }

  /** Whether some `{n}` has no width of its own. */
  get usesNumberWidth(): boolean {
    return this.#pieces.some((piece) =>
      typeof piece !== "string" && piece.key === "n" && piece.width === undefined
    );
  }

  /** `numberWidth` pads a plain `{n}`. `{ext}` brings its dot, so `{name}{ext}` and `{name}.{ext}` are alike. */
  fill(values: TemplateValues, numberWidth: number): string {
    return this.#pieces.reduce((name: string, piece) => {
      if (typeof piece === "string") return name + piece;
      const value = values.get(piece.key)!;
      if (piece.key === "ext") return name.replace(/\.$/, "") + value.replace(/^\.?(?=.)/s, ".");
      return name + zeroPadded(value, piece.width ?? (piece.key === "n" ? numberWidth : 0));
    }, "");
  }
}
