// The kernel that checks a line of JSON, and finds the value at a path in it.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
// Each function gives the address after what it has read, or INVALID. A NUL after the line stops them all.

const QUOTE = 0x22, PLUS = 0x2b, COMMA = 0x2c, MINUS = 0x2d, DOT = 0x2e, ZERO = 0x30, COLON = 0x3a;
const OPEN_ARRAY = 0x5b, BACKSLASH = 0x5c, CLOSE_ARRAY = 0x5d, OPEN_OBJECT = 0x7b, CLOSE_OBJECT = 0x7d;
const LETTER_E = 0x65, LETTER_U = 0x75;
/** As little-endian numbers. */
const TRUE = 0x65757274, FALS = 0x736c6166, NULL = 0x6c6c756e;

const INVALID = 0;
/** In place of a step's address. */
const OFF_PATH = 0;
/** A step is the address and the length of a name, or 0 and an index in an array. After the last comes END. */
const STEP_SIZE = 8, END = -1;
const MOST_DEPTH = 1000;

let hasEscape = false;
let valueStart = 0, valueEnd = 0, valueHasEscape = false;

function byteAt(at: i32): i32 {
  return load<u8>(at);
}

function space(at: i32): i32 {
  let byte = byteAt(at);
  while (byte <= 0x20 && (byte == 0x20 || byte == 0x09 || byte == 0x0d || byte == 0x0a)) byte = byteAt(++at);
  return at;
}

function digits(start: i32): i32 {
  let at = start;
  while (<u32> (byteAt(at) - ZERO) < 10) at++;
  return at > start ? at : INVALID;
}

function numeral(at: i32): i32 {
  if (byteAt(at) == MINUS) at++;
  at = byteAt(at) == ZERO ? at + 1 : digits(at);
  if (at != INVALID && byteAt(at) == DOT) at = digits(at + 1);
  if (at == INVALID || (byteAt(at) | 0x20) != LETTER_E) return at;
  return digits(byteAt(at + 1) == PLUS || byteAt(at + 1) == MINUS ? at + 2 : at + 1);
}

function scalar(at: i32): i32 {
  const word = load<i32>(at);
  if (word == TRUE || word == NULL) return at + 4;
  return word == FALS && byteAt(at + 4) == LETTER_E ? at + 5 : numeral(at);
}

/** The UTF-16 unit that the escape at `at` stands for, or -1. */
function escapedUnit(at: i32): i32 {
  const letter = byteAt(at + 1);
  if (letter == QUOTE || letter == BACKSLASH || letter == 0x2f) return letter;
  if (letter == 0x62) return 0x08;
  if (letter == 0x66) return 0x0c;
  if (letter == 0x6e) return 0x0a;
  if (letter == 0x72) return 0x0d;
  if (letter == 0x74) return 0x09;
  if (letter != LETTER_U) return -1;
  let unit = 0;
  for (let index = 2; index < 6; index++) {
    const digit = byteAt(at + index) - ZERO, hexLetter = (byteAt(at + index) | 0x20) - 0x61;
    if (<u32> digit >= 10 && <u32> hexLetter >= 6) return -1;
    unit = unit << 4 | (<u32> digit < 10 ? digit : hexLetter + 10);
  }
  return unit;
}

function afterEscape(at: i32): i32 {
  return at + (byteAt(at + 1) == LETTER_U ? 6 : 2);
}

function quoted(at: i32): i32 {
  hasEscape = false;
  for (at++;;) {
    const bytes = v128.load(at);
    const special = i8x16.bitmask(v128.or(
      v128.or(i8x16.eq(bytes, i8x16.splat(<i8> QUOTE)), i8x16.eq(bytes, i8x16.splat(<i8> BACKSLASH))),
      i8x16.lt_u(bytes, i8x16.splat(0x20)),
    ));
    if (!special) {
      at += 16;
      continue;
    }
    at += ctz(special);
    if (byteAt(at) != BACKSLASH || escapedUnit(at) < 0) break;
    hasEscape = true;
    at = afterEscape(at);
  }
  return byteAt(at) == QUOTE ? at + 1 : INVALID;
}

/** Gives the address after a character's UTF-8, if that is what stands at `at`. */
function passCharacter(at: i32, code: i32): i32 {
  let more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  if (byteAt(at++) != (more ? 0xff80 >> more & 0xff | code >> 6 * more : code)) return INVALID;
  while (more-- > 0) if (byteAt(at++) != (0x80 | code >> 6 * more & 0x3f)) return INVALID;
  return at;
}

/** Whether the inside of the string that was read last spells the step's name. */
function isNamed(at: i32, end: i32, step: i32): bool {
  let name = load<i32>(step);
  const nameEnd = name + load<i32>(step, 4);
  if (name == 0 || (!hasEscape && end - at != nameEnd - name)) return false;
  while (at < end && name != INVALID && name < nameEnd) {
    if (byteAt(at) != BACKSLASH) {
      if (byteAt(at++) != byteAt(name++)) return false;
      continue;
    }
    let code = escapedUnit(at);
    at = afterEscape(at);
    if (code >> 10 == 0x36 && byteAt(at) == BACKSLASH && escapedUnit(at) >> 10 == 0x37) {
      code = 0x10000 + ((code & 0x3ff) << 10 | escapedUnit(at) & 0x3ff);
      at += 6;
    }
    name = passCharacter(name, code);
  }
  return at == end && name == nameEnd;
}

function members(at: i32, step: i32, depth: i32): i32 {
  at = space(at + 1);
  if (byteAt(at) == CLOSE_OBJECT) return at + 1;
  while (byteAt(at) == QUOTE) {
    const nameEnd = quoted(at);
    if (nameEnd == INVALID) break;
    const isOnPath = step != OFF_PATH && isNamed(at + 1, nameEnd - 1, step);
    // Of two members with one name, the last counts.
    if (isOnPath) valueStart = 0;
    at = space(nameEnd);
    if (byteAt(at) != COLON) break;
    at = value(space(at + 1), isOnPath ? step + STEP_SIZE : OFF_PATH, depth);
    if (at == INVALID) break;
    at = space(at);
    if (byteAt(at) != COMMA) return byteAt(at) == CLOSE_OBJECT ? at + 1 : INVALID;
    at = space(at + 1);
  }
  return INVALID;
}

function items(at: i32, step: i32, depth: i32): i32 {
  const wanted = step != OFF_PATH && load<i32>(step) == 0 ? load<i32>(step, 4) : -1;
  at = space(at + 1);
  if (byteAt(at) == CLOSE_ARRAY) return at + 1;
  for (let index = 0;; index++) {
    at = value(at, index == wanted ? step + STEP_SIZE : OFF_PATH, depth);
    if (at == INVALID) break;
    at = space(at);
    if (byteAt(at) != COMMA) return byteAt(at) == CLOSE_ARRAY ? at + 1 : INVALID;
    at = space(at + 1);
  }
  return INVALID;
}

function value(at: i32, step: i32, depth: i32): i32 {
  const isWanted = step != OFF_PATH && load<i32>(step) == END;
  if (isWanted) step = OFF_PATH;
  const first = byteAt(at);
  let end = INVALID;
  if (first == QUOTE) end = quoted(at);
  else if (first != OPEN_OBJECT && first != OPEN_ARRAY) end = scalar(at);
  else if (depth < MOST_DEPTH) {
    end = first == OPEN_OBJECT ? members(at, step, depth + 1) : items(at, step, depth + 1);
  }
  if (isWanted) {
    valueStart = at;
    valueEnd = end;
    valueHasEscape = first == QUOTE && hasEscape;
  }
  return end;
}

/**
 * Gives whether the line is JSON, or blank. It stores three numbers at `out`: the start of the value at the path, or 0,
 * its end, and whether it is a string with an escape.
 */
export function findJsonValue(start: i32, end: i32, path: i32, out: i32): bool {
  const after = byteAt(end);
  store<u8>(end, 0);
  valueStart = 0;
  let at = space(start);
  if (at < end) at = value(at, path, 0);
  const isValid = at != INVALID && space(at) == end;
  store<u8>(end, after);
  store<i32>(out, valueStart);
  store<i32>(out, valueEnd, 4);
  store<i32>(out, valueHasEscape, 8);
  return isValid;
}
