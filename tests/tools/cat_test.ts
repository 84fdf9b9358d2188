import { assertEquals } from "@std/assert";
import { latin1, prose, randomBytes } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { Sandbox, until } from "../support/sandbox.ts";

Deno.test("as GNU cat", needs("GNU"), async () => {
  using box = new Sandbox({
    a: `\n\n\n${prose(40)}\n\nopen`,
    b: " end\n\n\n",
    c: "\n\x01\x7f\n",
    bin: randomBytes(3000),
  });
  for (const flags of ["-u", "-n", "-b", "-s", "-bens", "-A", "-E", "-T", "-v", "-t", "-nb", "-ns"]) {
    await box.likeGnu("cat", [flags, "a", "b", "-", "c", "missing", "-"], "piped\n\n");
  }
  for (const args of [["bin"], ["-A", "bin"], ["--raw", "-n", "bin"]]) {
    assertEquals(
      (await box.run("cat", args)).bytes,
      (await box.exec(["cat", ...args.filter((arg) => arg !== "--raw")])).bytes,
    );
  }
});

Deno.test("numbers grow wider, and a line may be longer than a block", async () => {
  using box = new Sandbox({ a: `${"\n".repeat(999_990)}${prose(30)}${"é".repeat(400_000)}\n${prose(9000)}` });
  assertEquals((await box.shell("cmp <(bl cat -n a a) <(cat -n a a)")).code, 0);
});

Deno.test("it knows CRLF, and -S drops blank lines", async () => {
  using box = new Sandbox();
  assertEquals(
    await box.output("cat", ["-bsE"], "a\r\n\r\n\r\nb\r\r\n"),
    "     1\ta^M$\n^M$\n     2\tb^M^M$\n",
  );
  const blanks = " ".repeat(600_000);
  assertEquals(
    await box.output("cat", ["-Sn"], `a\n \t\r\n\n${blanks}\n${blanks}b\n `),
    `     1\ta\n     2\t${blanks}b\n`,
  );
  assertEquals(
    (await box.run("cat", ["-s"], latin1("\xe9\n\0\xe9\n\xe9\n"))).bytes,
    latin1("\xc3\xa9\n\0\xe9\n\xe9\n"),
  );
});

Deno.test("plain cat passes on an unfinished line at once", async () => {
  using box = new Sandbox();
  const running = box.start("cat", []);
  await running.send("Name? ");
  await until(() => running.stdout === "Name? ");
  assertEquals((await running.finish()).code, 0);
});

Deno.test("-E shows a CR only before an LF, also where a file ends with it", async () => {
  using box = new Sandbox({ a: "a\nb\r", c: "c\n", lf: "\n" });
  assertEquals(await box.output("cat", ["-E", "a", "c", "a", "lf", "a"]), "a$\nb\rc$\na$\nb^M$\na$\nb\r");
});
