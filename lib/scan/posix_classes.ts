// The named classes of patterns and globs, such as `[:alpha:]`, as the inside of a JavaScript class.

const BLANK = " \\t\\u1680\\u2000-\\u2006\\u2008-\\u200a\\u205f\\u3000";
const SPACE = `${BLANK}\\n-\\r\\u2028\\u2029`;
/** As in glibc, that takes in format characters, private ones, and the spaces at which no line breaks. */
const GRAPHIC = "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Cf}\\p{Co}\\xa0\\u2007\\u202f";

export const POSIX_CLASSES: Record<string, string> = {
  alpha: "\\p{Alphabetic}",
  alnum: "\\p{Alphabetic}\\p{Nd}",
  upper: "\\p{Uppercase}\\p{Lt}",
  lower: "\\p{Lowercase}",
  digit: "0-9",
  xdigit: "0-9A-Fa-f",
  punct: "\\p{P}\\p{S}\\p{No}",
  blank: BLANK,
  space: SPACE,
  cntrl: "\\p{Cc}\\u2028\\u2029",
  graph: GRAPHIC,
  print: `${GRAPHIC}\\p{Zs}`,
};
