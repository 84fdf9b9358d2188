// Benchmark inputs, made from the source code and prose that are on this machine, and kept between runs.
import { walkSync } from "@std/fs/walk";
import { basename, join } from "@std/path";
import { AtomicFile, readLinesSync } from "../../mod.ts";
import { removeQuietly, statIfExists } from "../../lib/os/file_identity.ts";
import { utf8 } from "../support/data.ts";

export const MIB = 2 ** 20;
export const GIB = 2 ** 30;
export const BENCH_DIR = Deno.env.get("BENCH_DIR") ??
  join(Deno.env.get("TMPDIR") ?? "/tmp", "byteline-bench");

const SOURCES = (Deno.env.get("BENCH_SOURCES") ?? "/usr/include:/usr/share:/usr/lib").split(":");
const TEXT_NAMES = /(\.(h|hpp|c|py|js|ts|pm|pl|pod|md|rst|txt|html)|\/copyright)$/;

/** UTF-8 files with LF line ends and no control characters: the text on which the peers must agree with us. */
function* sourceFiles() {
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  for (const root of SOURCES.filter((path) => statIfExists(path))) {
    const entries = walkSync(root, { includeDirs: false, includeSymlinks: false, match: [TEXT_NAMES] });
    for (const path of [...entries].map((entry) => entry.path).sort()) {
      const bytes = Deno.readFileSync(path);
      try {
        const isPlain = !/[[\p{Cc}\p{Cn}\ufeff]--[\t\n]]/v.test(decoder.decode(bytes));
        if (isPlain && bytes.at(-1) === 0x0a && bytes.length < MIB) yield bytes;
      } catch {
        // Not UTF-8.
      }
    }
  }
}

function* endlessSourceFiles() {
  while (true) {
    let found = false;
    for (const bytes of sourceFiles()) {
      found = true;
      yield bytes;
    }
    if (!found) throw new Error(`no text under ${SOURCES.join(", ")}: set BENCH_SOURCES`);
  }
}

function cached(name, write) {
  const path = join(BENCH_DIR, name);
  if (statIfExists(path)) return path;
  console.error(`making ${path}`);
  Deno.mkdirSync(BENCH_DIR, { recursive: true });
  using file = new AtomicFile(path);
  write(file);
  file.commit();
  return path;
}

/** Whole files, one after another, until there are at least `size` bytes. */
export function text(size) {
  return cached(`text-${size / MIB}M.txt`, (file) => {
    let written = 0;
    for (const bytes of endlessSourceFiles()) {
      file.write(bytes);
      if ((written += bytes.length) >= size) break;
    }
  });
}

export function repeated(path, times) {
  return cached(`${times}x-${basename(path)}`, (file) => {
    const bytes = Deno.readFileSync(path);
    for (let time = 0; time < times; time++) file.write(bytes);
  });
}

function rewritten(name, size, rewrite) {
  return cached(name, (file) => {
    let written = 0;
    for (const line of readLinesSync(text(GIB))) {
      const result = rewrite(line);
      file.write(result);
      if ((written += result.length) >= size) break;
    }
  });
}

export function crlfText() {
  return rewritten("crlf.txt", GIB, (line) => line + "\r\n");
}

export function oneLine() {
  return rewritten("one-line.txt", GIB, (line) => line + " ");
}

/** Eight columns of the text's words. With `quoted`, the last holds a line of it and, now and then, a line break. */
export function table(size, quoted) {
  let words = [];
  let rows = 0;
  return rewritten(`table-${size / MIB}M${quoted ? "-quoted" : ""}.csv`, size, (line) => {
    words = words.concat(line.match(/\w+/g) ?? []);
    if (words.length < 8) return "";
    const cells = words.slice(0, 8);
    words = [];
    if (quoted) cells[7] = `"${line.replaceAll('"', '""')}${++rows % 10 ? "" : "\nmore"}"`;
    return cells.join(",") + "\n";
  });
}

/** Made-up records around the text's words. `pick(n)` is a seeded number below n, and more often a small one. */
function records(name, header, recordOf) {
  let [seed, count] = [1, 0];
  const pick = (bound) => Math.floor(((seed = seed * 48271 % 2147483647) / 2147483647) ** 2 * bound);
  return rewritten(name, GIB, (line) => {
    const words = line.match(/\w+/g) ?? ["index"];
    const record = () => `${count++ === 0 ? header : ""}${recordOf({ id: count, line, words, pick })}\n`;
    return record() + record();
  });
}

const countryOf = (number) => String.fromCharCode(65 + number / 26, 65 + number % 26);

/** In the combined log format, from 200,000 addresses. */
export function accessLog() {
  return records("access.log", "", ({ words, pick }) => {
    const client = pick(200_000) * 83;
    return `10.${client >> 16}.${client >> 8 & 255}.${client & 255} - - [25/Dec/2026:1${
      pick(10)
    }:00:00 +0000] ` +
      `"GET /${words.slice(0, 3).join("/")} HTTP/1.1" 200 ${
        pick(90_000)
      } "-" "Mozilla/5.0 (X11; Linux x86_64)"`;
  });
}

/** With 200 countries, and a quoted note that now and then has a line break. */
export function orders() {
  return records(
    "orders.csv",
    "id,customer,country,amount,note\n",
    ({ id, line, words, pick }) =>
      `${id},"${words[0]}, ${words.at(-1)}",${countryOf(pick(200))},${pick(90_000) / 100},` +
      `"${line.slice(0, 200).replaceAll('"', '""')}${id % 10 ? "" : "\nmore"}"`,
  );
}

export function events() {
  return records("events.jsonl", "", ({ id, line, words, pick }) =>
    JSON.stringify({
      id,
      time: `2026-12-25T1${pick(10)}:00:00Z`,
      user: { id: pick(200_000), country: countryOf(pick(200)) },
      tags: words.slice(0, 2),
      text: line.slice(0, 200).toWellFormed(),
    }));
}

export function sourceTree(count) {
  const root = join(BENCH_DIR, `tree-${count}`);
  if (statIfExists(root)) return root;
  console.error(`making ${root}`);
  let index = 0;
  for (const bytes of endlessSourceFiles().take(count)) {
    const folder = join(`${root}.part`, `${Math.floor(index / 1000)}`, `${Math.floor(index / 25)}`);
    Deno.mkdirSync(folder, { recursive: true });
    Deno.writeFileSync(join(folder, `${index++}.txt`), bytes);
  }
  Deno.renameSync(`${root}.part`, root);
  return root;
}

/** The system's headers and docs in their own folders, with their symlinks. */
export function headersAndDocs() {
  const root = join(BENCH_DIR, "headers-and-docs");
  if (statIfExists(root)) return root;
  console.error(`making ${root}`);
  Deno.mkdirSync(`${root}.part`, { recursive: true });
  const args = ["-r", "/usr/include", "/usr/share/doc", `${root}.part`];
  if (!new Deno.Command("cp", { args }).outputSync().success) throw new Error("cp failed");
  Deno.renameSync(`${root}.part`, root);
  return root;
}

export function gzipped(path) {
  return cached(
    `${basename(path)}.gz`,
    (file) => file.write(new Deno.Command("gzip", { args: ["-c", path] }).outputSync().stdout),
  );
}

function filled(name, bytes) {
  if (bytes.length === 0) throw new Error(`this machine has no text for ${name}`);
  return cached(name, (file) => {
    for (let written = 0; written < 256 * MIB; written += bytes.length) file.write(bytes);
  });
}

/** The package manager's log, over and over. */
export function log() {
  return filled("log.txt", Deno.readFileSync("/var/log/dpkg.log"));
}

/** The Russian lines of the installed programs' messages, over and over. */
export function russian() {
  const catalogues = [...walkSync("/usr/share/locale/ru", { exts: [".mo"] })].map(({ path }) => path).sort();
  const lines = catalogues.flatMap((path) => Deno.readTextFileSync(path).split(/[\p{Cc}\ufffd]/u));
  return filled(
    "russian.txt",
    new TextEncoder().encode(lines.filter((line) => /[а-я]/.test(line)).map((line) => `${line}\n`).join("")),
  );
}

/** Every twentieth of the text's identifiers, so that they come from many files. */
export function identifiers(count) {
  return cached(`identifiers-${count}.txt`, (file) => {
    const found = new Set();
    const step = count > 1000 ? 1 : 20;
    for (const line of readLinesSync(text(GIB))) {
      for (const word of line.match(/\b[A-Za-z_]\w{7,}/g) ?? []) found.add(word);
      if (found.size >= count * step) break;
    }
    file.write([...found].filter((_, index) => index % step === 0).slice(0, count).join("\n") + "\n");
  });
}

/** `count` pieces, one after another. */
export function made(name, count, pieceOf) {
  return cached(name, (file) => {
    for (let index = 0; index < count; index++) file.write(pieceOf(index));
  });
}

/** A million records of 16 bytes: two integers and a float. */
export function binaryRecords() {
  return made("records.bin", 1_000_000, (index) => {
    const record = new DataView(new ArrayBuffer(16));
    record.setUint32(0, index);
    record.setUint32(4, index * 7919);
    record.setFloat64(8, index / 8);
    return new Uint8Array(record.buffer);
  });
}

/** A new folder of 100,000 empty files. */
export function photos() {
  const path = join(BENCH_DIR, "photos");
  removeQuietly(path);
  Deno.mkdirSync(path, { recursive: true });
  for (let index = 0; index < 100_000; index++) Deno.writeTextFileSync(`${path}/IMG_${index}.jpg`, "");
  return path;
}

export const HOLE = 5 * GIB;

/** Two lines, a hole, and a last line that starts past 4 GiB. */
export function sparse() {
  const path = join(BENCH_DIR, "sparse");
  using file = Deno.openSync(path, { write: true, create: true });
  file.writeSync(utf8("first line\nsecond line\n"));
  file.seekSync(HOLE, Deno.SeekMode.Start);
  file.writeSync(utf8("\nlast line\n"));
  return path;
}

/** 5,000 files in a repository whose .gitignore has 6,700 rules of the usual forms. */
export function ignoringTree() {
  const root = sourceTree(5000);
  const forms = ["%", "*.%", "%/", "/%", "**/%/*.h", "%*", "!%", "[Bb]%", "%.[oa]"];
  const words = Deno.readTextFileSync(identifiers(6700)).trimEnd().split("\n");
  const rules = words.map((word, index) => forms[index % forms.length].replace("%", word));
  Deno.writeTextFileSync(join(root, ".gitignore"), `${rules.join("\n")}\n*7.txt\n`);
  new Deno.Command("git", { args: ["init", "-q", root] }).outputSync();
  return root;
}
