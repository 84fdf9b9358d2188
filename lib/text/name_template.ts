// Templates for file names.
import { causeOf, isInternal, ParseError } from "../base/errors.ts";
import { didYouMean } from "./suggest.ts";
import { asText, parseFormat, type Value, zeroPadded } from "./value_formats.ts";

interface Placeholder {
  key: string;
  /** What follows its colon. */
  format?: string;
  write: (value: Value) => string;
}

export type TemplateValues = Pick<ReadonlyMap<string, Value>, "get">;

export interface FillOptions {
  /** Pads a plain `{n}`. */
  width?: number;
  /** A value's own last dot stays before `{ext}`, as a name that exists needs. */
  keepsDots?: boolean;
  /** Has the last word on each placeholder's text. */
  rewrite?: (key: string, text: string) => string;
}

const PIECE = /\{\{|\}\}|\{([^{}]*)\}|[{}]|[^{}]+/g;

function parsePlaceholder(piece: string): Placeholder {
  const [, key, format] = /^\{([^:]+)(?::(.+))?\}$/s.exec(piece) ?? [];
  if (key === undefined) throw new ParseError(`'${piece}' is not a placeholder such as {n} or {n:03}`);
  try {
    return { key, format, write: format === undefined ? asText : naming(piece, parseFormat(format)) };
  } catch (error) {
    throw error instanceof ParseError ? new ParseError(`in '${piece}', ${causeOf(error)}`) : error;
  }
}

/** Has a value that does not suit its format name the placeholder. */
function naming(piece: string, write: Placeholder["write"]): Placeholder["write"] {
  return (value) => {
    try {
      return write(value);
    } catch (error) {
      throw isInternal(error) ? error : new RangeError(`for '${piece}', ${causeOf(error)}`);
    }
  };
}

/** A file name with placeholders such as `{name}` and `{n:03}`. `{{` and `}}` are braces. */
export class Template {
  readonly text: string;
  /** The placeholders that it uses. */
  readonly keys: ReadonlySet<string>;
  readonly #pieces: (string | Placeholder)[];

  constructor(text: string) {
    this.text = text;
    this.#pieces = [...text.matchAll(PIECE)].map(([piece, inside]) => {
      if (piece === "{" || piece === "}") {
        throw new ParseError(`unmatched '${piece}' in the template; '${piece}${piece}' is a brace`);
      }
      if (inside === undefined) return piece === "{{" || piece === "}}" ? piece[0] : piece;
      return parsePlaceholder(piece);
    });
    this.keys = new Set(this.#pieces.flatMap((piece) => typeof piece === "string" ? [] : piece.key));
  }

  /** Fails where it uses a placeholder that is not one of these. */
  checkKeys(known: readonly string[] | ReadonlySet<string>): this {
    const [unknown] = this.keys.difference(known instanceof Set ? known : new Set(known));
    if (unknown === undefined) return this;
    const hint = didYouMean(unknown, known) || `; there are ${[...known].join(", ")}`;
    throw new ParseError(`unknown placeholder '{${unknown}}'${hint}`);
  }

  /** The formats that a placeholder is used with, where undefined stands for none. */
  formatsOf(key: string): (string | undefined)[] {
    const uses = this.#pieces.flatMap((piece) => typeof piece !== "string" && piece.key === key ? piece : []);
    return [...new Set(uses.map(({ format }) => format))];
  }

  withoutFormat(key: string): Template {
    const plain = (piece: string) => piece.startsWith(`{${key}:`) ? `{${key}}` : piece;
    return new Template(this.text.replace(PIECE, plain));
  }

  /** Whether some `{n}` has no format of its own. */
  get usesNumberWidth(): boolean {
    return this.formatsOf("n").includes(undefined);
  }

  /** `{ext}` brings its dot, so `{name}{ext}` and `{name}.{ext}` are alike. */
  fill(values: TemplateValues, { width = 0, keepsDots, rewrite }: FillOptions = {}): string {
    return this.#pieces.reduce((name: string, piece, index) => {
      if (typeof piece === "string") return name + piece;
      const { key, format, write } = piece;
      const value = values.get(key)!;
      let text = key === "n" && format === undefined ? zeroPadded(asText(value), width) : write(value);
      if (text === "" && value !== "") throw new RangeError(`'${value}' has no letter or digit for a slug`);
      if (rewrite) text = rewrite(key, text);
      if (key !== "ext") return name + text;
      const isOwnDot = keepsDots && typeof this.#pieces[index - 1] !== "string";
      return (isOwnDot ? name : name.replace(/\.$/, "")) + text.replace(/^\.?(?=.)/s, ".");
    }, "");
  }
}
