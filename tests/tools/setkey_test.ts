import { assertEquals } from "@std/assert";
import { SAVED_AS } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("only the value changes, however the file was saved", async () => {
  const text = (value) => `# é one=0\nnone=1\n  one = ${value}  # née\nlast=x`;
  for (const save of Object.values(SAVED_AS)) {
    using box = new Sandbox({ file: save(text("1234")) });
    assertEquals((await box.run("setkey", ["file", "one", "très long"])).code, 0);
    assertEquals(box.bytes("file"), save(text("très long")));
    await box.run("setkey", ["--add", "file", "new", "-5"]);
    assertEquals(box.bytes("file"), save(`${text("très long")}\nnew=-5\n`));
  }
});

Deno.test("quotes, sections, duplicates, adding and deleting", async () => {
  const ini = "top=1\n[a]\nx = 1\n\n[b] ; two\nx = 2\ny = #fff\n";
  const cases = [
    ["one=1234\n", ["one", "1567"], "one=1567\n"],
    ["export A='x' # c\nA=\"y\"\n", ["A", '$& "q"'], "export A='$& \"q\"' # c\nA='$& \"q\"'\n"],
    ["A= # none\n", ["A", "a # b"], 'A="a # b" # none\n'],
    ['K="one\nB=2\n"\nB=3\n', ["B", "4"], 'K="one\nB=2\n"\nB=4\n'],
    ['K="one\nB=2\n"\nB=3\n', ["K", "--delete"], "B=3\n"],
    [ini, ["--section=b", "x", "9"], ini.replace("2", "9")],
    [ini, ["y", "red"], ini.replace("#fff", "red")],
    [ini, ["--add", "--section=a", "z", "3"], ini.replace("x = 1\n", "x = 1\nz = 3\n")],
    [ini, ["--add", "--section=c", "z", "3"], `${ini}[c]\nz = 3\n`],
    [ini, ["--add", "z", "3"], ini.replace("\n", "\nz=3\n")],
  ];
  for (const [before, args, after] of cases) {
    using box = new Sandbox({ file: before });
    await box.output("setkey", ["file", ...args]);
    assertEquals(box.text("file"), after);
  }
  using box = new Sandbox({ file: ini });
  assertEquals(await box.output("setkey", ["file", "y"]), "#fff\n");
  await box.fails("setkey", ["file", "x", "1"], 1, /in \[a\] and \[b\]; choose with --section/);
  await box.fails("setkey", ["file", "absent", "1"], 1, /no key 'absent'; --add/);
  for (
    const args of [["top", "1\nadmin=yes"], ["top", "1\rb"], ["--add", "a=b", "1"], [
      "--add",
      "--section=a]\n[b",
      "k",
      "v",
    ]]
  ) {
    await box.fails("setkey", ["file", ...args], 2, /cannot/);
  }
  assertEquals(box.text("file"), ini);
});

Deno.test("concurrent runs lose no update", async () => {
  using box = new Sandbox();
  const keys = Array.from({ length: 16 }, (_, index) => `key${index}`);
  await Promise.all(keys.map((key) => box.output("setkey", ["--add", "file", key, "1"])));
  assertEquals(box.text("file").trim().split("\n").sort(), keys.map((key) => `${key}=1`).sort());
});

Deno.test("each dialect is edited in its own way", async () => {
  const unit = "[Service]\nExecStart=/bin/echo \\\n  a=1\n";
  const php = "[PHP]\nextension=curl\nextension=gd\n";
  const cases = [
    ["setup.cfg", "[o]\na = 1\ndeps =\n    apple\n    pear\nz = 2\n", "--delete deps", "[o]\na = 1\nz = 2\n"],
    ["a.service", unit, "--add a 2", `${unit}a=2\n`],
    ["unknown", "[x]\nrun=/bin/echo \\\n  a b\n", "--add k 2", "[x]\nrun=/bin/echo \\\n  a b\nk=2\n"],
    [
      "my.cnf",
      "[mysqld]\nskip-networking\n",
      "--add max_connections 9",
      "[mysqld]\nskip-networking\nmax_connections = 9\n",
    ],
    ["my.cnf", "[mysqld]\nmax-connections=1\n", "--add max_connections 9", "[mysqld]\nmax-connections=9\n"],
    ["php.ini", php, "--append extension intl", `${php}extension=intl\n`],
    ["php.ini", php, "--append extension gd", php],
    ["php.ini", php, "--match gd extension intl", php.replace("gd", "intl")],
    ["php.ini", php, "--all --delete extension", "[PHP]\n"],
    [".env", "A=1\nA=2\n", "A 3", "A=3\nA=3\n"],
    [
      "ssh_config",
      "Host *\n  ForwardX11 yes\n  Port 22\n",
      "--add forwardx11 no",
      "Host *\n  ForwardX11 no\n  Port 22\n",
    ],
    ["a.conf", "ForwardX11 yes\n", "--add ForwardX11 no", "ForwardX11 no\n"],
    ["a.conf", "host: old\n", "--add port 1", "host: old\nport: 1\n"],
    [
      "a.yml",
      "host: old # why\nmore:\n  host: inner\n",
      "host new",
      "host: new # why\nmore:\n  host: inner\n",
    ],
    ["a.ini", "[s]\nPort = 1\nhost: old\n", "--add port 2", "[s]\nPort = 2\nhost: old\n"],
    ["a.ini", "[s]\nhost: old=1\n", "host new", "[s]\nhost: new\n"],
    [
      ".git/config",
      "[core]\n\tbare = false\n",
      "--add --section remote.o url x",
      '[core]\n\tbare = false\n[remote "o"]\n\turl = x\n',
    ],
  ];
  for (const [name, before, args, after] of cases) {
    using box = new Sandbox({ [name]: before });
    await box.output("setkey", [name, ...args.split(" ")]);
    assertEquals(box.text(name), after);
  }
});

Deno.test("what would not surely read back is refused, with the flag that settles it", async () => {
  const cases = [
    [
      "php.ini",
      "extension=curl\nextension=gd\n",
      ["--add", "extension", "intl"],
      /several values; --match.*--append/,
    ],
    ["my.cnf", "[client]\n[mysqld]\n", ["--add", "k", "9"], /needs a section; choose with --section/],
    ["a.ini", "[s]\nk = 1\n", ["k", "Issue #5"], /surely reads back; --format/],
    ["a.ini", "[s]\ndir = C:\\\nk = 1\n", ["k", "2"], /backslash/],
    [".env", "A=1\n", ["A", "it's $5"], /surely reads back/],
    ["a.conf", "Port 22\n", ["--add", "port", "2"], /line 1 may set it/],
    ["a.conf", "workers 4;\n", ["workers", "2"], /unclear where its value ends/],
    ["a.json", '{"a": 1}\n', ["--add", "b", "2"], /JSON/],
    ["a.sh", "A=1 run\n", ["--delete", "A"], /holds a command/],
  ];
  for (const [name, before, args, cause] of cases) {
    using box = new Sandbox({ [name]: before });
    await box.fails("setkey", [name, ...args], 1, cause);
    assertEquals(box.text(name), before);
  }
});

Deno.test("--format decides how a value is written and read, whatever the file's name says", async () => {
  const cases = {
    "dotenv": ["k=1\n", "k='a $b%'\n"],
    "sh": ["k=1\n", "k='a $b%'\n"],
    "properties": ["k:1\n", "k:a $b%\n"],
    "python": ["[s]\nk = 1\n", "[s]\nk = a $b%%\n"],
    "python-raw": ["[s]\nk = 1\n", "[s]\nk = a $b%\n"],
    "php": ["k = 1\n", 'k = "a $b%"\n'],
    "git": ["[s]\n\tK = 1\n", "[s]\n\tK = a $b%\n"],
    "mysql": ["[s]\nk = 1 # c\n", "[s]\nk = a $b% # c\n"],
    "systemd": ["[s]\nk=1\n", "[s]\nk=a $b%\n"],
    "ssh": ["k 1\n", "k a $b%\n"],
    "toml": ['k = "1"\n', 'k = "a $b%"\n'],
    "yaml": ["k: x\n", "k: 'a $b%'\n"],
    "ini": ["[s]\nk = 1\n", "[s]\nk = a b\n", "a b"],
    "plain": ["k = 1\n", "k = a b\n", "a b"],
  };
  for (const [format, [before, after, value = "a $b%"]] of Object.entries(cases)) {
    const name = format === "toml" ? "a.yaml" : "a.toml";
    using box = new Sandbox({ [name]: before });
    await box.output("setkey", ["--format", format, name, "k", value]);
    assertEquals(box.text(name), after, format);
    assertEquals(await box.output("setkey", ["--format", format, name, "k"]), `${value}\n`, format);
  }
});
