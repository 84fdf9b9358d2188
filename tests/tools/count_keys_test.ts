import { assertEquals, assertMatch } from "@std/assert";
import { shellQuote } from "../../lib/text/escape.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { latin1 } from "../support/data.ts";
import { needs } from "../support/needs.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("keys come by count and then by their bytes, or in their own order", async () => {
  using box = new Sandbox({ a: "10 b\n9 B\n10 a\n100 é\n-1.5 a\n", b: "9 a\n" });
  const count = (...args) => box.output("count", args);
  assertEquals(await count("--key=1", "--sort=count", "a", "b"), "10\t2\n9\t2\n-1.5\t1\n100\t1\n");
  assertEquals(await count("--key=1", "--sort=key", "a"), "-1.5\t1\n9\t1\n10\t2\n100\t1\n");
  assertEquals(
    await count("--key=2", "--key=1", "--sort=key", "--top=3", "a", "b", "b"),
    "B\t9\t1\na\t-1.5\t1\na\t9\t2\n",
  );
  assertEquals(await count("--match= (.)", "-i", "--top=1", "--per-file", "a", "b"), "a\ta\t2\nb\ta\t1\n");
  assertEquals(await count("--lines", "b", "b"), "9 a\t2\n");
});

Deno.test("each file's words by themselves", async () => {
  using box = new Sandbox({ a: "cat dog cat\n", b: "dog\n" });
  assertEquals(await box.output("count", ["--per-file", "-e", "cat", "a", "b"]), "a\tcat\t2\nb\tcat\t0\n");
  assertEquals(await box.output("count", ["--per-file", "--top=1", "a", "b"]), "a\tcat\t2\nb\tdog\t1\n");
  box.write("saved", await box.output("count", ["--per-file", "--json", "-e", "dog", "-e", "dog", "a", "b"]));
  assertEquals(await box.output("count", ["--merge", "saved"]), "dog\t2\n");
});

Deno.test("no key can forge a row, or pass for another", async () => {
  using box = new Sandbox({
    csv: 'a,b\n"x\t9\ny",1\n"\0\x01",\x01\n\0,"\x01\x01"\n',
    bytes: latin1("\xe9\n\xe8\n"),
  });
  const args = ["--raw", "--csv", "--delimiter=,", "--key=a", "--key=b", "csv"];
  assertEquals(
    await box.output("count", args),
    "\\x00\t\\x01\\x01\t1\n\\x00\\x01\t\\x01\t1\nx\\t9\\ny\t1\t1\n",
  );
  assertEquals(await box.output("count", ["--raw", "--lines", "bytes"]), "\\xe8\t1\n\\xe9\t1\n");
});

Deno.test("records are counted, and what is left out is said", async () => {
  using box = new Sandbox({
    csv: 'title\n\na,b\n1,"x\ny"\n\n2\n3,x,4\n',
    fasta: "; note\n>a\nAC\n>b\n",
    json: '{"a":1}\n\n{"a":\n[\n',
  });
  async function count(...args) {
    const { code, stdout, stderr } = await box.run("count", args);
    return `${stdout}${stderr}${code}`;
  }
  assertEquals(await count("--csv", "--skip=2", "--total", "csv"), "3\n0");
  assertMatch(
    await count("--csv", "--skip=2", "--key=B", "csv"),
    /^x\t1\nx\\ny\t1\ncount: csv: 1 record without the key, the first at line 7.*\n.*more fields.* line 8.*\n0$/,
  );
  assertEquals(
    await count("--record-start=^>", "--total", "fasta"),
    "2\ncount: fasta: 1 line before the first record, not counted\n0",
  );
  assertMatch(
    await count("--record-lines=2", "--header=1", "--total", "fasta"),
    /^2\n.*only 1 of its 2 lines\n0$/,
  );
  assertMatch(
    await count("--key=.a", "json"),
    /^1\t1\n.*without the key.* line 2.*\n.*line 3 is not JSON \(2 such.*\n1$/,
  );
});

Deno.test("a key that cannot be found is an error that says why", async () => {
  using box = new Sandbox({ csv: "id,country\n1,FR\n", open: 'a,b\n1,2\n3,"4\n' });
  await box.fails("count", ["--csv", "--key=contry", "csv"], 1, /no column 'contry'; did you mean 'country'/);
  await box.fails("count", ["--csv", "--key=a", "open"], 1, /line 3: a quote in this record is never closed/);
  await box.fails("count", ["--key=country", "csv"], 2, /a name needs the header of --csv/);
  await box.fails("count", ["--key=.a..b", "csv"], 2, /is not a path/);
  await box.fails("count", ["--match=(", "csv"], 2, /--match: pattern '\(': unmatched/);
  await box.fails("count", ["--csv", "csv"], 2, /--csv needs --key, --match, --lines or --total/);
  await box.fails("count", ["--key=1", "-e", "a", "csv"], 2, /exclude each other/);
});

Deno.test("keys add up, unless they were cut or are of another kind", async () => {
  const saved = projectPath("fixtures/formats/count-keys-1.json");
  using box = new Sandbox({ csv: "country,item\nFR,rope\nIT,rope\n" });
  const save = async (name, ...args) =>
    box.write(name, await box.output("count", ["--csv", "--json", ...args, "csv"]));
  await save("more", "--key=country", "--top=2");
  await save("cut", "--key=country", "--top=1");
  await save("other", "--key=item");
  assertEquals(
    await box.output("count", ["--merge", "--top=3", "--sort=key", saved, "more"]),
    "DE\t3\nFR\t6\nJP\t2\n",
  );
  assertEquals((await box.json("count", ["--merge", "--json", saved, "more"])).records, 12);
  await box.fails("count", ["--merge", saved, "cut"], 1, /cut: --top has cut these results/);
  await box.fails("count", ["--merge", saved, "other"], 1, /other: counted by another key/);
  await box.fails(
    "count",
    ["--merge", saved, projectPath("fixtures/formats/count-1.json")],
    1,
    /another key/,
  );
});

Deno.test("a terminal gets each count's share of all, and a bar", needs("Linux", "script"), async () => {
  using box = new Sandbox({ a: `${"日本\n".repeat(12)}${"x\n".repeat(6)}y\nz\n` });
  const command = `stty cols 30; ${
    box.command("count", ["--lines", "--top=2", "a"]).map(shellQuote).join(" ")
  }`;
  const { stdout } = await box.exec(["script", "-qec", command, "/dev/null"]);
  assertEquals(stdout, `日本  12   60.0%  ${"█".repeat(11)}\r\nx      6   30.0%  █████▌\r\n`);
});

Deno.test("the failure of a count is that of its merge", async () => {
  using box = new Sandbox({ a: "x\n", open: 'a,b\n1,"\n', json: '{"a":1}\n{\n' });
  for (
    const args of [["--lines", "a", "none"], ["--csv", "--key=a", "open"], ["--key=.a", "json"], [
      "--total",
      "-ex",
      "a",
      "none",
    ]]
  ) {
    const { code, stderr } = await box.run(
      "count",
      ["--merge"],
      (await box.run("count", ["--json", ...args])).stdout,
    );
    assertEquals([code, stderr.includes("the totals are incomplete")], [1, true]);
  }
  const saved = await box.output("count", ["--key=1", "--json", "a"]);
  await box.fails("count", ["--merge", "-i"], 1, /-i was not given/, saved);
  const delimited = await box.output("count", ["--key=1", "--delimiter=,", "--json", "a"]);
  await box.fails("count", ["--merge"], 1, /in other records/, saved + delimited);
  await box.fails("count", ["--merge"], 1, /it is empty/);
});

Deno.test("keys that are nearly alike stay apart, and what may be meant otherwise is said", async () => {
  using box = new Sandbox({ "d/a": "x\n", "d/b": "x\ny\nz\n", "t.tsv": "a b\tc\n" });
  const count = (input, ...args) => box.output("count", args, input);
  const ids = ["-9007199254740993", "-9007199254740992", "999999999999999999", "1000000000000000000"];
  assertEquals(
    await count(ids.toReversed().join("\n"), "--lines", "--sort=key"),
    ids.map((id) => `${id}\t1\n`).join(""),
  );
  assertEquals(await count("οδός\nΟΔΌΣ\n", "--lines", "-i"), "οδός\t2\n");
  assertEquals(await count('"\\ud800"\n"\\ud801"\n', "--key=."), "\\ud800\t1\n\\ud801\t1\n");
  await box.fails("count", ["--csv", "--key=k"], 1, /several columns are named 'k'/, "k,k\n1,2\n");
  await box.fails("count", ["--match=a", "--match=b"], 2, /one pattern/);
  await box.fails("count", ["--key=.a?"], 2, /not a path/);
  assertMatch((await box.run("count", ["--key=2", "t.tsv"])).stderr, /--delimiter reads its columns/);
  assertMatch(
    (await box.run("count", ["-r", "--match=y", "d"])).stderr,
    /^count: 3 records without the key in 2 files.*\n$/,
  );
});
