// Cuts text into what must stay together on a line. Chinese and Japanese break between any two characters.

const IDEOGRAPH = "\\p{sc=Han}\\u3001-\\u30ff\\uff01-\\uff9f";
/** No line starts with one of these, and none ends with an opening one. */
const CLOSING =
  "、。，．：；！？）］｝〉》」』】〕〗〙〛｡｣､・ー々ゝゞヽヾぁぃぅぇぉっゃゅょァィゥェォッャュョ％”’…‥,.:;!?)\\]}";
const OPENING = "（［｛〈《「『【〔〖〘〚｢“‘(\\[{";

const HAS_IDEOGRAPH = new RegExp(`[${IDEOGRAPH}]`, "u");
const UNIT = new RegExp(
  `[${OPENING}]*(?:[${IDEOGRAPH}]|[^${IDEOGRAPH}]+?(?=[${OPENING}]*[${IDEOGRAPH}]|$))[\\p{M}${CLOSING}]*`,
  "gu",
);
const STARTS_CLOSING = new RegExp(`^(?=[${IDEOGRAPH}])[${CLOSING}]`, "u");
const ENDS_OPENING = new RegExp(`(?=[${IDEOGRAPH}])[${OPENING}]$`, "u");
const WIDE_PUNCTUATION = /[\u3001-\u301f\uff01-\uff0f\uff1a-\uff1f]/;
const UNSPACED_EDGE = new RegExp(`^[${IDEOGRAPH}“”‘’…—]{2}$`, "u");

export interface Unit {
  text: string;
  /** A space stands before it, unless a line ends there. */
  isSpaced: boolean;
}

/** Whether the end of a source line between these two stands for a space. */
function joinsWithSpace(before: string, after: string): boolean {
  const edge = [...before.slice(-2)].at(-1)! + String.fromCodePoint(after.codePointAt(0)!);
  return !(WIDE_PUNCTUATION.test(edge) || (HAS_IDEOGRAPH.test(edge) && UNSPACED_EDGE.test(edge)));
}

/** No-break spaces hold their words together. */
export function wordsOf(line: string): IteratorObject<string> {
  return line.matchAll(/[^ \t-\r\u3000]+/g).map(([word]) => word);
}

/** Takes a paragraph line by line, and gives each unit once it is known to be whole. */
export class UnitCutter {
  readonly #use: (unit: Unit) => void;
  #pending?: Unit;

  constructor(use: (unit: Unit) => void) {
    this.#use = use;
  }

  addLine(line: string): void {
    const isPlain = !HAS_IDEOGRAPH.test(line) && !HAS_IDEOGRAPH.test(this.#pending?.text.slice(-2) ?? "");
    let isFirst = true;
    for (const word of wordsOf(line)) {
      let isSpaced = isPlain || !isFirst || !this.#pending || joinsWithSpace(this.#pending.text, word);
      isFirst = false;
      if (isPlain) this.#start({ text: word, isSpaced });
      else {
        for (const [text] of word.matchAll(UNIT)) {
          this.#add({ text, isSpaced });
          isSpaced = false;
        }
      }
    }
  }

  end(): void {
    this.#start(undefined);
  }

  #add(unit: Unit): void {
    const pending = this.#pending;
    const sticks = pending && pending.text.length < 64 &&
      (STARTS_CLOSING.test(unit.text) || ENDS_OPENING.test(pending.text));
    if (sticks) pending.text += (unit.isSpaced ? " " : "") + unit.text;
    else this.#start(unit);
  }

  #start(unit: Unit | undefined): void {
    if (this.#pending) this.#use(this.#pending);
    this.#pending = unit;
  }
}
