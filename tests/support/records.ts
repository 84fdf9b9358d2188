// Seeded texts with records, and the ways in which a function can be given them.
import { gunzipSync, gzipSync } from "node:zlib";
import { inChunks, SAVED_AS, seededRandom, toBytes } from "./data.ts";

export const SEED = Number(Deno.env.get("SEED") ?? 20261225);

/** Draws numbers, items of a list, and lists. */
export function dice(seed) {
  const below = seededRandom(SEED + 7919 * seed);
  // The first numbers of neighbouring seeds are alike.
  for (let skipped = 0; skipped < 4; skipped++) below(2);
  const pick = (items) => items[below(items.length)];
  const some = (most, make) => Array.from({ length: below(most + 1) }, (_, index) => make(index));
  return { below, pick, some };
}

/** Each is a way to save a text that has LF line ends and no character beyond Latin-1. */
export const FORMS = Object.keys(SAVED_AS);

/** As a file, as gzip, or as a stream that comes a few bytes at a time. */
export function sourceOf(box, name, bytes, { below, pick }) {
  const way = pick(["file", "gzip", "stream"]);
  box.write(name, way === "gzip" ? gzipSync(toBytes(bytes)) : bytes);
  if (way !== "stream") return box.path(name);
  const reader = inChunks(bytes, [1 + below(9), 1 + below(bytes.length > 20_000 ? 30_000 : 90)]);
  return { read: (buffer) => Promise.resolve(reader.readSync(buffer)) };
}

export function partBytes(path) {
  const bytes = Deno.readFileSync(path);
  return path.endsWith(".gz") ? new Uint8Array(gunzipSync(bytes)) : bytes;
}

/** A text in one of the {@linkcode FORMS}, with LF line ends again. It is read without the code that is tested. */
export function textOf(bytes, form) {
  const buffer = Buffer.from(bytes);
  const text = form.startsWith("UTF-32")
    ? Array.from(
      new Uint32Array(new Uint8Array(buffer.swap32()).buffer),
      (code) => String.fromCodePoint(code),
    ).join("")
    : form.startsWith("UTF-16")
    ? (form.includes("BE") ? buffer.swap16() : buffer).toString("utf16le")
    : buffer.toString(form === "Windows-1252" ? "latin1" : "utf8");
  return text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n");
}

/** Runs a Python function `judge` on each case, all in one process. */
export async function python(box, code, cases) {
  const script =
    `import collections, csv, io, json, re, sys\n${code}\njson.dump([judge(*it) for it in json.load(sys.stdin)], sys.stdout)`;
  const { code: status, stdout, stderr } = await box.exec(["python3", "-c", script], JSON.stringify(cases));
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

const CELLS = [
  "FR",
  "fr",
  "DE",
  "",
  "café",
  "a b",
  '"FR"',
  '"x,y"',
  '"two\nlines"',
  '"say ""hi"""',
  '""',
  '5" disk',
  '"a"b',
  '";"',
];

/** Three columns, some rows of other widths, and some empty lines. */
export function csvText({ below, pick, some }, most) {
  const row = () => below(15) === 0 ? some(4, () => pick(CELLS)) : [pick(CELLS), pick(CELLS), pick(CELLS)];
  return ["a,b,c", ...some(most, () => row().join(","))].join("\n") + pick(["\n", "\n", "", "\n\n"]);
}

const WORDS = ["GET", "POST", "10.0.0.1", "10.0.0.2", "café", "id=7", "id=42", ">seq", "-", "x".repeat(70)];

export function logText({ pick, some }, most) {
  const line = () =>
    pick(["", "", "", " "]) + some(4, () => pick(WORDS) + pick([" ", " ", "\t", "  "])).join("") +
    pick(["", "end"]);
  return ["first line", ...some(most, line)].join("\n") + pick(["\n", "\n", "z"]);
}
