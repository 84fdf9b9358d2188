// Writes dates and times by strftime's fields, as in the C locale. @std/datetime has other letters, and no weeks.
import { ParseError } from "../base/errors.ts";

export const DAY_MS = 86_400_000;
const MINUTE_MS = 60_000;

/** What a clock shows, as the UTC fields of `wall`, and by how many minutes it is ahead of UTC. */
interface Clock {
  wall: Date;
  offset: number;
}

const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);

const padded = (number: number, width = 2): string => `${number}`.padStart(width, "0");

function dayOfYear(wall: Date): number {
  return Math.floor((wall.getTime() - new Date(0).setUTCFullYear(wall.getUTCFullYear())) / DAY_MS) + 1;
}

/** An ISO week belongs to the year that its Thursday is in. */
function thursdayOf(wall: Date): Date {
  return new Date(wall.getTime() + (4 - (wall.getUTCDay() || 7)) * DAY_MS);
}

const FIELDS: Record<string, (clock: Clock) => string> = {
  Y: ({ wall }) => padded(wall.getUTCFullYear(), 4),
  y: ({ wall }) => padded(wall.getUTCFullYear() % 100),
  m: ({ wall }) => padded(wall.getUTCMonth() + 1),
  b: ({ wall }) => MONTHS[wall.getUTCMonth()].slice(0, 3),
  B: ({ wall }) => MONTHS[wall.getUTCMonth()],
  d: ({ wall }) => padded(wall.getUTCDate()),
  j: ({ wall }) => padded(dayOfYear(wall), 3),
  a: ({ wall }) => DAYS[wall.getUTCDay()].slice(0, 3),
  A: ({ wall }) => DAYS[wall.getUTCDay()],
  u: ({ wall }) => `${wall.getUTCDay() || 7}`,
  w: ({ wall }) => `${wall.getUTCDay()}`,
  G: ({ wall }) => padded(thursdayOf(wall).getUTCFullYear(), 4),
  V: ({ wall }) => padded(Math.ceil(dayOfYear(thursdayOf(wall)) / 7)),
  H: ({ wall }) => padded(wall.getUTCHours()),
  I: ({ wall }) => padded(wall.getUTCHours() % 12 || 12),
  p: ({ wall }) => wall.getUTCHours() < 12 ? "AM" : "PM",
  M: ({ wall }) => padded(wall.getUTCMinutes()),
  S: ({ wall }) => padded(wall.getUTCSeconds()),
  f: ({ wall }) => padded(wall.getUTCMilliseconds() * 1000, 6),
  s: ({ wall, offset }) => `${Math.floor((wall.getTime() - offset * MINUTE_MS) / 1000)}`,
  z: ({ offset }) =>
    `${offset < 0 ? "-" : "+"}${padded(Math.floor(Math.abs(offset) / 60))}${
      padded(Math.floor(Math.abs(offset)) % 60)
    }`,
  F: (clock) => [..."Ymd"].map((letter) => FIELDS[letter](clock)).join("-"),
  T: (clock) => [..."HMS"].map((letter) => FIELDS[letter](clock)).join(":"),
  "%": () => "%",
};

/** A day as YYYY-MM-DD, perhaps with a time, as the UTC fields of a date. */
export function parseWallTime(text: string): Date {
  const [, day, time = "00:00"] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?))?$/.exec(text) ?? [];
  const wall = new Date(`${day}T${time}Z`);
  // V8 takes February 30 for a day in March.
  if (day && !isNaN(wall.getTime()) && wall.toISOString().startsWith(day)) return wall;
  throw new RangeError(`'${text}' is not a day such as 2026-01-31`);
}

/** An instant is shown in the zone. A text has no zone, so it stays as it is written. */
function clockOf(value: Date | string, isUtc: boolean): Clock {
  if (typeof value === "string") {
    const wall = parseWallTime(value);
    const instant = isUtc ? wall : new Date(wall.toISOString().slice(0, -1));
    return { wall, offset: (wall.getTime() - instant.getTime()) / MINUTE_MS };
  }
  const offset = isUtc ? 0 : -value.getTimezoneOffset();
  return { wall: new Date(value.getTime() + offset * MINUTE_MS), offset };
}

/** Gives the function for a format such as `%Y%m%d`. `%-d` has no leading zero. */
export function dateFormat(format: string, isUtc = false): (value: Date | string) => string {
  const pieces = [...format.matchAll(/%(-?)(.?)|[^%]+/gs)].map(([text, dash, letter]) => {
    if (letter === undefined) return () => text;
    const field = FIELDS[letter];
    if (field) return dash ? (clock: Clock) => field(clock).replace(/^0+(?=\d)/, "") : field;
    throw new ParseError(`'${text}' is no field of a date; there are %${Object.keys(FIELDS).join(" %")}`);
  });
  return (value) => {
    const clock = clockOf(value, isUtc);
    return pieces.reduce((text, piece) => text + piece(clock), "");
  };
}
