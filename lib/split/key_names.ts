// Spells a key, which can be any text, as a piece of a file's name that is safe on every system.
import { utf8 } from "../base/bytes.ts";
import { encodeLossless } from "../base/lossless.ts";
import { foldedName } from "../os/spellings.ts";
import { isForbiddenOnWindows, MAX_NAME_BYTES } from "../text/name_check.ts";
import { lotsOf } from "./dealing.ts";

/** No key is spelled so, since a `%` in one is always followed by two hexadecimal digits. */
const [EMPTY, MISSING] = ["%empty", "%no-key"];

/** What some system forbids or drops, what cannot be seen, and what would hide a file. Some scripts need the two joiners. */
const UNSAFE = /[[%\/\\<>:"\|?*\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Cn}\ufffd]--[\u200c\u200d]]|^[. ]|[. ]$/gv;

/** Room for `~` and a hash, for `~` and a number, for a part's number and for `.gz`. */
const RESERVE = 32;

function percentEncoded(character: string): string {
  return encodeLossless(character).toHex().toUpperCase().replace(/../g, "%$&");
}

/** Cuts between characters and their escapes, and adds a hash of the whole. */
function shortened(spelling: string, room: number): string {
  const bytes = utf8(spelling);
  if (bytes.length <= room) return spelling;
  const start = new TextDecoder().decode(bytes.subarray(0, Math.max(0, room)), { stream: true }).replace(
    /%.?$/,
    "",
  );
  return `${start}~${lotsOf(0)(bytes, 0, bytes.length).toString(16).padStart(8, "0")}`;
}

/** Each key gets a spelling that no disk takes for another's. */
export class KeySpellings {
  readonly #nameWith: (spelling: string) => string;
  readonly #onClash: (spelling: string) => void;
  readonly #room: number;
  /** How many keys have asked for each folded spelling. */
  readonly #uses = new Map<string, number>();

  constructor(nameWith: (spelling: string) => string, onClash: (spelling: string) => void) {
    this.#nameWith = nameWith;
    this.#onClash = onClash;
    const steps = nameWith("\0").split("/").filter((step) => step.includes("\0"));
    this.#room = Math.min(
      ...steps.map((step) =>
        Math.floor((MAX_NAME_BYTES - utf8(step).length) / (step.split("\0").length - 1)) - RESERVE
      ),
    );
  }

  /** It is called once for each key. */
  add(fields: string[] | undefined): string {
    let spelling = fields?.map((field) => field.replace(UNSAFE, percentEncoded) || EMPTY).join("_") ??
      MISSING;
    const isDevice = isForbiddenOnWindows(this.#nameWith(spelling)) &&
      !isForbiddenOnWindows(this.#nameWith("%"));
    // A name that starts with a dash is taken for an option.
    if (isDevice || (spelling[0] === "-" && this.#nameWith("%")[0] === "%")) {
      spelling = spelling.replace(/^./u, percentEncoded);
    }
    return this.#distinct(shortened(spelling, this.#room));
  }

  #distinct(wanted: string): string {
    const folded = foldedName(wanted);
    let uses = this.#uses.get(folded) ?? 0;
    let spelling = wanted;
    while (this.#uses.has(foldedName(spelling))) spelling = `${wanted}~${++uses}`;
    this.#uses.set(foldedName(spelling), 1).set(folded, Math.max(1, uses));
    if (spelling !== wanted) this.#onClash(spelling);
    return spelling;
  }
}
