import { assertEquals, assertThrows } from "@std/assert";
import { expandRange } from "../../../lib/names/ranges.ts";
import { parseFormat } from "../../../lib/text/value_formats.ts";
import { projectPath } from "../../../tools/tasks/project.ts";
import { needs } from "../../support/needs.ts";
import { dice, python } from "../../support/records.ts";
import { Sandbox } from "../../support/sandbox.ts";

const { below, pick } = dice(1);
const times = (count, make) => Array.from({ length: count }, make);

Deno.test("dates are those of GNU date, in any zone", needs("GNU"), async () => {
  const format = "%Y %y %m %b %B %d %j %a %A %u %w %G %V %H %I %p %M %S %s %z %F %T %% %-d %-H";
  const years = times(40, (_, index) => Date.UTC(1990 + index, 0, below(9) - 3, below(24)) / 1000);
  const seconds = [...years, ...times(300, () => 4e8 + below(1500) * 1e6 + below(1e6))];
  using box = new Sandbox({ list: seconds.map((it) => `@${it}\n`).join("") });
  const script = `import { parseFormat } from "${projectPath("lib/text/value_formats.ts")}";
    for (const it of [${seconds}]) console.log(parseFormat(Deno.args[0])(new Date(it * 1000)));`;
  for (const [TZ, utc] of [["America/St_Johns", ""], ["Australia/Sydney", ""], ["Asia/Kolkata", "|utc"]]) {
    const theirs = await box.exec(["date", ...utc ? ["-u"] : [], "-f", "list", `+${format}`], "", { TZ });
    const ours = await box.exec([Deno.execPath(), "eval", script, format + utc], "", { TZ });
    assertEquals([ours.stderr, ours.stdout], ["", theirs.stdout]);
  }
});

Deno.test("numbers are those of Python's decimal", needs("python3"), async () => {
  const digits = () => times(1 + below(22), () => pick([..."0125599"])).join("");
  const cases = times(500, () => [
    `${pick(["", "-"])}1${pick(["", digits()])}${pick(["", `.${digits()}`, `.${below(10)}5`])}${
      pick(["", "e-3", "E2", "e-20"])
    }`,
    `.${below(4)}${pick("fe")}`,
  ]).concat([["9.99", ".1e"], ["0.125", ".2f"], ["-1.5", "07.2f"], ["0", ".0e"]]);
  using box = new Sandbox();
  // printf gives an exponent two digits.
  const judge = String.raw`from decimal import Decimal
def judge(number, spec): return re.sub(r"(e[+-])(\d)$", r"\g<1>0\2", format(Decimal(number), spec))`;
  assertEquals(cases.map(([number, format]) => parseFormat(format)(number)), await python(box, judge, cases));
});

Deno.test("ranges are those of seq", needs("GNU"), async () => {
  using box = new Sandbox();
  const cases = times(100, () => {
    const [first, step] = [
      pick(["0", "1", "-2", "0.1", "-0.25", "3.0"]),
      pick(["1", "3", "0.1", "0.25", "0.07"]),
    ];
    const last = (Number(first) + below(300) / 100).toFixed(2);
    return [first, step, last];
  }).concat([["5", "-2", "0"]]);
  const { stdout } = await box.shell(cases.map((it) => `seq -s, ${it.join(" ")}`).join("\n"));
  assertEquals(
    cases.map(([first, step, last]) => `${expandRange(`${first}..${last}:${step}`)}`),
    // seq adds in binary, and can reach a zero from below.
    stdout.trimEnd().replace(/-(0\.0+)\b/g, "$1").split("\n"),
  );
});

Deno.test("a slug keeps the letters of any script", () => {
  const slugs = {
    "  Café & Crème (2)!": "cafe-creme-2",
    "Straße_Łódź’s": "strasse-lodzs",
    "Йошкар-Ола": "йошкар-ола",
    "हिन्दी 한국어": "हिन्दी-한국어",
    "../x": "x",
  };
  for (const [text, slug] of Object.entries(slugs)) {
    assertEquals([text, text.normalize("NFD")].map(parseFormat("slug")), [slug, slug]);
  }
  assertThrows(() => parseFormat("%Q"), Error, "'%Q' is no field");
  assertThrows(() => parseFormat(".2f")("fast"), RangeError, "'fast' is not a number");
});
