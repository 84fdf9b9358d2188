import { assertEquals, assertMatch } from "@std/assert";
import { SAVED_AS } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

/** Each row is a file's name, its text, the arguments, its text afterwards, and the note if there is one. */
async function assertEdits(rows) {
  for (const [name, before, args, after, note = /^$/] of rows) {
    using box = new Sandbox({ [name]: before });
    const { code, stderr } = await box.run("setkey", [name, ...args]);
    assertEquals([code, box.text(name)], [0, after], stderr);
    assertMatch(stderr, note);
  }
}

async function assertRefusals(rows) {
  for (const [name, before, args, cause] of rows) {
    using box = new Sandbox({ [name]: before });
    await box.fails("setkey", [name, ...args], 1, cause);
    assertEquals(box.text(name), before);
  }
}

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
    [".gitconfig", "[user]\n\tname = a\n", "user.name b", "[user]\n\tname = b\n"],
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
    ["a.ini", "[s]\nk = 1\n", ["k", "Issue #5"], /surely reads back: .* starts or ends; --format/],
    ["a.ini", "[s]\ndir = C:\\\nk = 1\n", ["k", "2"], /backslash/],
    [".env", "A=1\n", ["A", "it's $5"], /surely reads back/],
    ["a.conf", "Port 22\n", ["--add", "port", "2"], /line 1 may set it/],
    ["a.conf", "workers 4;\n", ["workers", "2"], /unclear where its value ends/],
    ["a.json", '{"a": 1}\n', ["--add", "b", "2"], /JSON/],
    ["a.sh", "A=1 run\n", ["--delete", "A"], /holds a command/],
  ];
  await assertRefusals(cases);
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
    "postgresql": ["k = 1\n", "k = 'a $b%'\n"],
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

Deno.test("in TOML and YAML, text stays text, and a number is bare only if it loses nothing", () =>
  assertEdits([
    ["a.yml", "python: 3.9\n", ["python", "3.10"], "python: '3.10'\n", /in quotes.* as 3\.1\n/],
    ["a.yml", "python: 3.9\n", ["python", "3.11"], "python: 3.11\n"],
    ["a.yml", "country: SE\n", ["country", "NO"], "country: 'NO'\n"],
    ["a.yml", "debug: yes\n", ["debug", "no"], "debug: no\n"],
    ["a.yml", "a:\nb: 1\n", ["a", "x"], "a: x\nb: 1\n"],
    ["a.yml", "a: !Ref x\n", ["--add", "on", "true"], "a: !Ref x\n'on': true\n"],
    ["a.toml", "v = 3.9\n", ["v", "3.10"], 'v = "3.10"\n', /in quotes/],
    ["a.toml", "[a]\nb.c = 1\n", ["a.b.c", "2"], "[a]\nb.c = 2\n"],
    ["a.yml", "rate: 0.1\n", ["rate", "1e-4"], "rate: 1.0e-4\n"],
    ["a.yml", "$schema: a\nb:\n- 1\n", ["--add", "c", "1"], "$schema: a\nb:\n- 1\nc: 1\n"],
    ["a.yml", "$schema: a\n", ["$schema", "b"], "$schema: b\n"],
    ["a.toml", "on = true\n", ["on", "False"], 'on = "False"\n', /as a string, which true was not/],
    ["a.toml", "[a]\nb = 1\n", ["--add", "a.c", "2"], "[a]\nb = 1\nc = 2\n"],
    ["a.toml", "mask = 0x0f\n", ["mask", "0xff"], "mask = 0xff\n"],
    ["a.toml", "day = 2024-01-31\n", ["day", "2025-02-01"], "day = 2025-02-01\n"],
    ["a.toml", '[a . "b"]\n"k" = 1\n', ["--add", "--section=a.b", "k", "2"], '[a . "b"]\n"k" = 2\n'],
  ]));

Deno.test("a real parser has the last word on an edit", () =>
  assertRefusals([
    ["Cargo.toml", "[package]\nversion.workspace = true\n", [
      "--add",
      "--section=package",
      "version",
      "1.2.3",
    ], /is set, but not by a line/],
    ["a.toml", "a = { x = 1 }\n", ["--add", "--section=a", "y", "2"], /would not be valid toml/],
    ["a.toml", "a = 1\na = 2\n", ["--add", "b", "2"], /not valid toml \(line 2/],
    ["a.yml", "a: 1\n b: 2\n", ["a", "2"], /not valid yaml \(line 2/],
    ["a.yml", "  a: 1\n", ["--add", "b", "2"], /would not be valid yaml/],
    ["a.yml", 'a: "x\nb: 1\n  "\n', ["b", "2"], /not valid yaml|left as it is/],
    ["a.yml", "a: 1\n---\na: 1\n", ["a", "2"], /--match OLD picks one, --all/],
    ["a.yml", "a: |\n  x", ["--add", "b", "2"], /no line end/],
    ["a.yml", "a: 1\n", ["--append", "a", "2"], /has one value/],
    [".env", 'A="open\nB=1\n', ["B", 'x" #'], /'A' would not read back/],
    [".env", "A=1\n", ["A", "\\\\server\\share"], /python-dotenv would read .*--format sh/],
    [".env", "A=1\n", ["A", "a${HOME}b"], /python-dotenv would expand/],
    ["a.json", '{"a": 1}\n', ["--format=plain", "--add", "b", "2"], /JSON is not made of lines of keys\n/],
  ]));

Deno.test("values are read through the real parser", async () => {
  using box = new Sandbox({
    "a.toml": 'a = "\\u00e9\\n"\nb = """\nx"""\nc = [1, 2] # two\nd = { e = 1.50 }\n[t]\nn = 1_000\n',
    "a.yml": 'a: >-\n  one\n  two\n"b": "\\u00e9"\nc: 3.10\nd:\n  - 1\n',
    ".env": "A=x#y\n",
  });
  const rows = {
    "a.toml a": "é\n",
    "a.toml b": "x",
    "a.toml c": "[1, 2]",
    "a.toml d.e": "1.5",
    "a.toml n": "1_000",
    "a.yml a": "one two",
    "a.yml b": "é",
    "a.yml c": "3.10",
  };
  for (const [args, value] of Object.entries(rows)) {
    assertEquals(await box.output("setkey", args.split(" ")), `${value}\n`);
  }
  await box.fails("setkey", ["a.yml", "d"], 1, /not one value/);
  const { stdout, stderr } = await box.run("setkey", [".env", "A"]);
  assertEquals(stdout, "x\n");
  assertMatch(stderr, /a shell differs/);
});

const SSHD = "UsePAM yes\nMatch User git\n  PasswordAuthentication no\n";
const SSH = "Host a\n  User ann\n";

Deno.test("a key outside a section is never taken from a conditional one", async () => {
  await assertEdits([
    [
      "sshd_config",
      SSHD,
      ["--add", "PasswordAuthentication", "yes"],
      SSHD.replace("\n", "\nPasswordAuthentication yes\n"),
    ],
    ["ssh_config", SSH, ["--add", "User", "bo"], `${SSH}Host *\n  User bo\n`],
    ["ssh_config", SSH, ["--add", "IdentityFile", "/my key"], `IdentityFile "/my key"\n${SSH}`],
    ["php.ini", "[PATH=/a]\nk = 1\n", ["--add", "k", "2"], "k = 2\n[PATH=/a]\nk = 1\n"],
  ]);
  await assertRefusals([
    ["sshd_config", SSHD, ["PasswordAuthentication"], /is in \[Match User git\]; choose/],
    ["sshd_config", SSHD, ["--add", "--section=git", "X11Forwarding", "no"], /start with Match/],
    ["a.sh", "if true; then\n  A=1\nfi\n", ["A", "2"], /line 2 may set 'A' in a branch/],
  ]);
});

Deno.test("in ssh's files the first value wins, also from an included file", async () => {
  await assertRefusals([
    [
      "ssh_config",
      `Host *\n  User all\n${SSH}`,
      ["--section=a", "User", "bo"],
      /line 2 sets 'User' to 'all'/,
    ],
    ["ssh_config", SSH, ["--append", "--section=a", "User", "bo"], /has one value/],
    ["ssh_config", SSH, ["--add", "ProxyCommand", "it's"], /unclosed quote/],
  ]);
  using box = new Sandbox({
    sshd_config: "Include sshd_config.d/*.conf\nUsePAM no\nX11Forwarding no\nX11Forwarding yes\n",
    "sshd_config.d/a.conf": "usepam yes\n",
  });
  assertEquals(await box.output("setkey", ["sshd_config", "X11Forwarding"]), "no\n");
  await box.fails("setkey", ["sshd_config", "UsePAM", "no"], 1, /a\.conf sets 'usepam' to 'yes'/);
  assertMatch((await box.run("setkey", ["sshd_config", "UsePAM"])).stderr, /a\.conf sets/);
});

Deno.test("where the parser is not known, a value is plainly safe or follows the file's own habits", async () => {
  const url = "https://ann%40example.org@example.org/";
  await assertEdits([
    [
      "postgresql.conf",
      "port = 1\n",
      ["--add", "listen_addresses", "*"],
      "port = 1\nlisten_addresses = '*'\n",
    ],
    ["a.conf", "a = 'x'\n", ["--add", "b", "*"], "a = 'x'\nb = '*'\n"],
    ["a.conf", "a = 1\n", ["--format=plain", "a", "*"], "a = *\n"],
    ["config.ini", "[s]\nk = x\n", ["k", url], `[s]\nk = ${url}\n`, /ConfigParser.*--format python/],
    [
      "config.ini",
      '[s]\nk = "x"\n',
      ["--add", "n", "Hello (world)!"],
      '[s]\nk = "x"\nn = "Hello (world)!"\n',
    ],
    ["wg0.conf", "[Peer]\nPublicKey = x\n", ["PublicKey", "a+b="], "[Peer]\nPublicKey = a+b=\n"],
    ["php.ini", "country = SE\n", ["country", "NO"], 'country = "NO"\n'],
  ]);
  await assertRefusals([
    ["config.ini", "[s]\nk = x\n", ["k", "Hello (world)!"], /PHP needs quotes around \(.*--format php/],
    ["config.ini", "[s]\nk = x\nj = %(k)s\n", ["k", url], /uses? % for references/],
    ["config.ini", "[s]\nk = x\n", ["--add", "no", "1"], /PHP takes no key/],
    ["a.conf", "a = 1\n", ["a", "*"], /may act on '\*'; --format plain/],
  ]);
});

Deno.test("lists and repeated sections are never picked from in silence", async () => {
  const peers = "[Peer]\nEndpoint = a\n[Peer]\nEndpoint = b\n";
  await assertRefusals([
    ["php.ini", "k[] = a\n", ["--add", "k[]", "b"], /is a list; --append/],
    ["a.ini", "k[] = a\n", ["--add", "k[]", "b"], /is a list; --append/],
    ["wg0.conf", peers, ["--add", "--section=Peer", "Keepalive", "25"], /\[Peer\] comes 2 times/],
    ["wg0.conf", peers.replace("b", "a"), ["Endpoint", "c"], /comes 2 times/],
    ["wg0.conf", `${peers}[Peer]\n`, ["--add", "--all", "Endpoint", "c"], /not each has/],
    ["a.toml", "[[bin]]\n[[bin]]\n", ["--add", "--section=bin.more", "k", "1"], /\[bin\] comes 2 times/],
    ["a.ini", "k[] = a\n", ["--add", "k", "b"], /would replace 'k\[\]'/],
    ["sshd_config", "Subsystem sftp /a\n", ["--append", "Subsystem", "sftp /b"], /each subsystem once/],
    ["setup.cfg", "[s]\nk = 1\n", ["--append", "k", "2"], /has one value/],
    ["a.ini", "[s]\nk = 1\n", ["--add", "--match=2", "k", "3"], /no key 'k' with the value '2'/],
  ]);
  await assertEdits([
    ["php.ini", "k[] = a\n", ["--add", "k[]", "a"], "k[] = a\n"],
    ["wg0.conf", peers, ["--match=a", "Endpoint", "c"], peers.replace("= a", "= c")],
    ["wg0.conf", peers, ["Endpoint"], peers, /2 values, and this is the last/],
    [".env", "A=2\nA=1\n", ["--append", "A", "2"], "A=2\nA=1\nA=2\n", /only this value counts/],
    ["a.ini", "k=1\n", ["--append", "k", "2"], "k=1\nk=2\n", /not known to be a list/],
  ]);
});
