// Each dialect is judged by a real parser: what was set reads back, and every other value is as before.
import { assert, assertEquals } from "@std/assert";
import { parse as parseToml } from "@std/toml/parse";
import dotenv from "dotenv";
import { PLAIN } from "../../../../lib/encoding/format.ts";
import { Config } from "../../../../lib/tools/setkey/config.ts";
import { dialectOf } from "../../../../lib/tools/setkey/detect.ts";
import { Document } from "../../../../lib/tools/setkey/document.ts";
import { seededRandom, utf8 } from "../../../support/data.ts";
import { needs } from "../../../support/needs.ts";
import { Sandbox } from "../../../support/sandbox.ts";

const PIECES = [..."ab1 #;\"'\\$`%=:{}[]é-~!&|(*", "\\n", "${HOME}", "  ", "\t"];
const random = seededRandom(12);
const VALUES = [
  ...["ab#cd", "two words", "C:\\new", '{"a":1}', "a;b", "Issue #5", "", "it's", "100%", "C:\\dir\\"],
  ...Array.from(
    { length: 90 },
    () => Array.from({ length: 1 + random(4) }, () => PIECES[random(PIECES.length)]).join(""),
  ),
];

/** The text after the change, or undefined where it is refused or a note says who reads it otherwise. */
async function changed(name, text, request) {
  const document = await Document.parse(utf8(text), PLAIN);
  try {
    const config = new Config(text, await dialectOf(name, text, request.key), request);
    const { changes, check } = config.plan();
    const result = document.write(changes, { writeSync: (bytes) => bytes.length });
    check(result);
    return config.notes.values().some((note) => note.includes("--format")) ? undefined : result;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
}

/** A parser that is a program: it gets the files' names, and prints a line of JSON for each. */
const byProgram = (...command) => async (box, names) => {
  const { stdout, stderr } = await box.exec([...command, ...names]);
  assertEquals(stderr, "");
  return stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
};
const byFunction = (parse) => (box, names) => names.map((name) => parse(box.text(name)));
/** A script that prints `key NUL value NUL` for each value of the file `$f`. */
const byScript = (script) => async (box, names) => {
  const { stdout, stderr } = await box.exec([
    "sh",
    "-c",
    `for f; do (${script}); printf '\\1'; done`,
    "sh",
    ...names,
  ]);
  assertEquals(stderr, "");
  return stdout.split("\x01").slice(0, -1).map((text) =>
    Object.fromEntries([...text.matchAll(/([^\0\n]+)[\0\n]([^\0]*)\0/g)].map((it) => it.slice(1)))
  );
};
const python = (parser) =>
  byProgram(
    "python3",
    "-c",
    `import configparser, json, sys
for name in sys.argv[1:]:
    c = configparser.${parser}(); c.read(name, "utf-8"); print(json.dumps({k: v for s in c.values() for k, v in s.items()}))`,
  );
const php = byProgram(
  "php",
  "-r",
  'foreach (array_slice($argv, 1) as $f) echo json_encode(parse_ini_file($f)), "\n";',
);
const shell = byScript(
  '. ./$f; for k in A B C D NEW; do eval "test -z \\${$k+1} || printf \'%s\\\\0%s\\\\0\' $k \\"\\$$k\\""; done',
);

const ENV = "# note\nA=1 # why\nexport B=\"x y\"\nC='two\nlines'\nD=last\n";
const SETUP = "[s]\na = 1\nb =\n    apple\n\n    # no\n    pear\nc: x ; y\nd = last\n";
const ANY_INI = "[s]\na = 1\nb = apple\nc=x y\nd = last\n";
const JAVA = `import java.nio.file.*; import java.util.*;
class P { public static void main(String[] names) throws Exception { for (String name : names) {
  var p = new Properties(); p.load(Files.newInputStream(Path.of(name))); var j = new StringJoiner(",", "{", "}");
  for (String k : p.stringPropertyNames()) { var v = new StringBuilder(); p.getProperty(k).chars().forEach(c -> v.append(String.format("\\\\u%04x", c)));
    j.add("\\"" + k + "\\":\\"" + v + "\\""); } System.out.println(j); } } }`;

/** `takes` is the least share of the values that must be accepted. */
const CASES = [
  { name: ".env", text: ENV, by: "dotenv", parse: byFunction(dotenv.parse), takes: 0.8 },
  { name: ".env", text: ENV, by: "sh", parse: shell, takes: 0.8 },
  { name: "vars.sh", text: ENV, by: "sh", parse: shell, takes: 1 },
  { name: "setup.cfg", text: SETUP, by: "python3", parse: python("ConfigParser"), takes: 0.7 },
  { name: "tox.ini", text: SETUP, by: "python3", parse: python("RawConfigParser"), takes: 0.7 },
  {
    name: "any.cfg",
    text: SETUP.replace(" ; y", ""),
    by: "python3",
    parse: python("ConfigParser"),
    takes: 0.3,
  },
  { name: "any.ini", text: ANY_INI, by: "python3", parse: python("ConfigParser"), takes: 0.15 },
  { name: "any.ini", text: ANY_INI, by: "php", parse: php, takes: 0.15 },
  {
    name: ".gitconfig",
    text: '[s]\n\ta = 1 ; why\n\tb = one \\\n  two\n\tC = "x # y"\n  d = last\n',
    by: "git",
    parse: byScript("git config -f $f -lz | sed -z s/^s.//"),
    takes: 1,
  },
  {
    name: "php.ini",
    text: "[PHP]\na = 1 ; why\nb = \"x;y\"\nc = 'two\nlines'\nd = last\n",
    by: "php",
    parse: php,
    takes: 0.9,
  },
  {
    name: "a.properties",
    text: "! note\na 1\nb : one \\\n   two\nc\nd=last\n",
    by: "java",
    parse: byProgram("java", "P.java"),
    takes: 1,
  },
  {
    name: "a.toml",
    text: 'a = "1" # why\nb = \'x\'\nc = """two\nd = 0"""\nd = "last"\n',
    by: "@std/toml",
    parse: byFunction(parseToml),
    takes: 0.7,
  },
];

for (const { name, text, by, parse, takes } of CASES) {
  Deno.test(`${name} as ${by} reads it`, /dotenv|toml/.test(by) ? {} : needs(by), async () => {
    const cased = (key) => text === ENV ? key.toUpperCase() : key;
    const requests = [
      ...VALUES.flatMap((value) =>
        ["a", "b", "c", "new"].map((key) => ({ key: cased(key), value, add: key === "new" }))
      ),
      ...[..."abd"].map((key) => ({ key: cased(key) })),
    ];
    using box = new Sandbox({ original: text, "P.java": JAVA });
    const accepted = [];
    for (const request of requests) {
      const result = await changed(name, text, request);
      if (result !== undefined) box.write(`${accepted.push(request)}`, result);
    }
    assert(accepted.length >= requests.length * takes, `${accepted.length} of ${requests.length}`);
    const [before, ...after] = await parse(box, ["original", ...accepted.map((_, index) => `${index + 1}`)]);
    assertEquals(Object.keys(before).length, 4);
    for (const [index, { key, value }] of accepted.entries()) {
      const expected = { ...before, [key]: value };
      if (value === undefined) delete expected[key];
      // TOML has types, and a new value that looks like a number is one.
      const actual = Object.fromEntries(
        Object.entries(after[index]).map(([key, value]) => [key, `${value}`]),
      );
      assertEquals(actual, expected, box.text(`${index + 1}`));
    }
  });
}
