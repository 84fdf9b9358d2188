// Which characters are the same without regard to case. V8 knows Unicode's rules, and decides.
import { isAsciiLetter } from "../text/characters.ts";

/** `ſ` and the Kelvin sign. Unicode folds them to ASCII, but an ASCII letter in a pattern matches only ASCII. */
export const FOLDED_TO_ASCII = "\u017f\u212a";

const variantsByCode = new Map<number, number[]>();
let basicPlane: string | undefined;

/** The characters that this one of a pattern matches in either case. */
export function caseVariants(code: number): number[] {
  if (code < 0x80) return isAsciiLetter(code) ? [code, code ^ 0x20] : [code];
  if (!variantsByCode.has(code)) variantsByCode.set(code, findVariants(code));
  return variantsByCode.get(code)!;
}

function findVariants(code: number): number[] {
  const character = String.fromCodePoint(code);
  const [upper, lower] = [character.toUpperCase(), character.toLowerCase()];
  if (upper === lower) return [code];
  // No change of case leads from `μ` to `µ`, so all are tried. Beyond the basic plane there are only pairs.
  const candidates = code > 0xffff ? upper + lower : basicPlane ??= spellBasicPlane();
  return candidates.match(new RegExp(character, "giu"))!.map((variant) => variant.codePointAt(0)!);
}

function spellBasicPlane(): string {
  const units = new Uint16Array(0x10000);
  for (let code = 0; code < units.length; code++) units[code] = code;
  return new TextDecoder("utf-16le").decode(units);
}
