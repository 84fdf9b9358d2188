// `deno task test:configs`: setkey edits the configs of this machine, and the real programs judge the result.
// CONFIGS=N takes N files of each kind in place of 12.
import { assert, assertEquals } from "@std/assert";
import { expandGlobSync } from "@std/fs/expand-glob";
import { projectPath } from "../../tools/tasks/project.ts";
import { seededRandom } from "../support/data.ts";
import { Sandbox } from "../support/sandbox.ts";

const FILES_OF_A_KIND = Number(Deno.env.get("CONFIGS") ?? 12);
const VALUES = [
  ...[
    "3.10",
    "3.11",
    "NO",
    "on",
    "true",
    "null",
    "~",
    "007",
    "1e3",
    "0x1F",
    "1_000",
    "12:30",
    "2024-13-45",
    "8080",
  ],
  ...[
    "",
    "*",
    "a: b",
    "a #b",
    "- x",
    "[1]",
    "{a}",
    "it's",
    'say "hi"',
    "100%",
    "é ü",
    "Hello (world)!",
    " x ",
  ],
  ...["\\\\server\\share", "C:\\new", "C:\\dir\\", "a${HOME}b", "$5", "https://a%40b@example.org/?c=d&e"],
];
const random = seededRandom(21);
const pick = (list) => list[random(list.length)];
const packaged = (pattern) => expandGlobSync(pattern).next().value.path;

/** Whether the edit was made. One that is refused must leave the file as it was. */
async function edit(box, name, text, args) {
  box.write(name, text);
  const { code, stderr } = await box.run("setkey", [...args.slice(0, -2), "--", name, ...args.slice(-2)]);
  assert(code <= 1 && !stderr.includes("internal error"), stderr);
  if (code !== 0) assertEquals(box.text(name), text, stderr);
  return code === 0;
}

async function outputOf(box, command) {
  const { code, stdout, stderr } = await box.exec(command);
  assertEquals(code, 0, stderr);
  return stdout;
}

async function readByPython(box, names) {
  const output = await outputOf(box, ["/usr/bin/python3", projectPath("tests/configs/read.py"), ...names]);
  return output.trimEnd().split("\n").map((line) => JSON.parse(line));
}

async function filesNamed(box, pattern) {
  const folders = ["/etc", "/usr", "/opt", Deno.env.get("HOME")];
  const { stdout } = await box.exec([
    "find",
    ...folders,
    "-xdev",
    "-type",
    "f",
    "-size",
    "-100",
    "-name",
    pattern,
  ]);
  const paths = stdout.split("\n").filter(Boolean).sort();
  return Array.from(
    { length: Math.min(FILES_OF_A_KIND, paths.length) },
    () => paths.splice(random(paths.length), 1)[0],
  );
}

/** The paths of the single values that setkey is meant to reach. */
function settable(tree, depth, path = []) {
  return Object.entries(tree).flatMap(([key, value]) => {
    if (!/^[\w-]+$/.test(key) || value[0] === "list" || /^(True|False|None)$/.test(key)) return [];
    if (typeof value === "string" || Array.isArray(value)) return [[...path, key]];
    return depth > 0 ? settable(value, depth - 1, [...path, key]) : [];
  });
}

/** What a value may read back as: itself, or a number or switch that says the same, where none was text. */
function assertReadsBack(actual, value, old, label) {
  if (typeof actual === "string") return assertEquals(actual, value, label);
  assert(typeof old !== "string", `text has become ${actual[0]}: ${label}`);
  const isSwitch = old?.[0] === "bool" && /^(yes|no|on|off)$/i.test(value);
  const asPython = { true: "True", false: "False", null: "None" }[value] ?? value;
  if (isSwitch) assertEquals(actual, ["bool", /yes|on/i.test(value) ? "True" : "False"], label);
  else assertEquals(actual[1], asPython.replace(/^1_000$/, "1000").replace(/^0x1F$/, "31"), label);
}

const KINDS = [
  {
    name: "a.toml",
    pattern: "*.toml",
    depth: 3,
    sample:
      '[package]\nname = "a" # why\nversion.workspace = true\npython = 3.9\nlto = false\n[deps]\nb = { v = "1" }\n',
  },
  {
    name: "a.yaml",
    pattern: "*.y*ml",
    depth: 0,
    sample: "python: 3.9\ncountry: SE # why\ndebug: yes\nnone:\nq: 'x'\n",
  },
  { name: "a.env", pattern: "*.env", depth: 0, sample: "A=1 # why\nexport B=\"x y\"\nC='two\nlines'\nD=\n" },
];

for (const { name, pattern, depth, sample } of KINDS) {
  Deno.test(`${pattern} as Python's parser reads it`, async () => {
    using box = new Sandbox({ [name]: sample });
    const sources = [box.path(name), ...await filesNamed(box, pattern)];
    const trees = await readByPython(box, sources);
    const edits = [];
    let tries = 0;
    for (const [index, source] of sources.entries()) {
      const before = trees[index];
      const paths = before?.constructor === Object ? settable(before, depth) : [];
      if (paths.length === 0) continue;
      const text = Deno.readTextFileSync(source);
      for (const value of index === 0 ? [...VALUES, ...VALUES] : [pick(VALUES), pick(VALUES), pick(VALUES)]) {
        const section = pick(paths).slice(0, -1);
        const path = random(3) === 0 ? [...section, "added"] : pick(paths);
        const flags = path.length > 1 || depth > 0 ? [`--section=${path.slice(0, -1).join(".")}`] : [];
        const file = `${tries++}${name}`;
        if (await edit(box, file, text, ["--add", ...flags, path.at(-1), value])) {
          edits.push({ file, before, path, value, label: `${source}: ${path.join(".")} = ${value}` });
        }
      }
    }
    console.log(`${edits.length} of ${tries} edits were made, in ${sources.length} files`);
    assert(edits.length >= tries * 0.6);
    const results = await readByPython(box, edits.map(({ file }) => file));
    for (const [index, { file, before, path, value, label }] of edits.entries()) {
      assert(results[index], `no longer valid: ${label}`);
      const expected = structuredClone(before);
      const [ours, theirs] = [expected, results[index]].map((tree) =>
        path.slice(0, -1).reduce((it, key) => it[key], tree)
      );
      const key = path.at(-1);
      assertReadsBack(theirs[key], value, ours[key], label);
      ours[key] = theirs[key];
      assertEquals(results[index], expected, label);
      const section = depth > 0 ? [`--section=${path.slice(0, -1).join(".")}`] : [];
      assertEquals((await box.run("setkey", [...section, file, key])).stdout, `${value}\n`, label);
    }
  });
}

/** The lines of `after` that `before` lacks. */
function newLines(before, after) {
  return after.split("\n").filter((line) => !before.split("\n").includes(line));
}

Deno.test("Debian's sshd_config, as sshd -T reads it", async () => {
  using box = new Sandbox({ "more/cloud.conf": "MaxSessions 3\n" });
  await outputOf(box, ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key"]);
  const text = Deno.readTextFileSync("/usr/share/openssh/sshd_config").replace(
    "/etc/ssh/sshd_config.d",
    box.path("more"),
  ) +
    "Match User git\n\tPasswordAuthentication no\n\tMaxAuthTries 2\n";
  const settings = () =>
    Promise.all(
      ["ann", "git"].map((user) =>
        outputOf(box, ["/usr/sbin/sshd", "-T", "-h", "key", "-f", "sshd_config", "-C", `user=${user}`])
      ),
    );
  box.write("sshd_config", text);
  const before = await settings();
  const forGit = "--section=Match User git";
  // The arguments, and what changes for ann and for git.
  const rows = [
    [["MaxAuthTries", "9"], ["maxauthtries 9"], []],
    [["PasswordAuthentication", "yes"], [], []],
    [["x11forwarding", "no"], ["x11forwarding no"], ["x11forwarding no"]],
    [["Banner", "/etc/my banner"], ["banner /etc/my banner"], ["banner /etc/my banner"]],
    [[forGit, "MaxAuthTries", "4"], [], ["maxauthtries 4"]],
    [[forGit, "X11Forwarding", "no"], [], ["x11forwarding no"]],
    [["--section=Match User ann", "MaxSessions", "5"], ["maxsessions 5"], []],
  ];
  for (const [args, ...changes] of rows) {
    assert(await edit(box, "sshd_config", text, ["--add", ...args]), `${args}`);
    assertEquals(
      (await settings()).map((after, index) => newLines(before[index], after)),
      changes,
      `${args}`,
    );
  }
  for (
    const args of [["MaxSessions", "5"], ["Subsystem", "a /bin/a"], ["--section=git", "MaxSessions", "5"]]
  ) {
    assert(!await edit(box, "sshd_config", text, ["--add", ...args]), `${args}`);
  }
});

Deno.test("Debian's ssh_config, as ssh -G reads it", async () => {
  using box = new Sandbox();
  const hosts = "Host a\n  User ann\n  Port 2201\nHost *.lan\n  Compression yes\nHost b.lan\n  User bo\n";
  const text = hosts + Deno.readTextFileSync("/etc/ssh/ssh_config").replace(/^Include.*/m, "");
  const settings = () =>
    Promise.all(
      ["a", "b.lan", "c"].map((host) => outputOf(box, ["ssh", "-G", "-T", "-F", "ssh_config", host])),
    );
  box.write("ssh_config", text);
  const before = await settings();
  const everywhere = (line) => [[line], [line], [line]];
  const rows = [
    [["User", "default"], [], [], ["user default"]],
    [["Port", "2222"], [], ["port 2222"], ["port 2222"]],
    [["HashKnownHosts", "no"], ...everywhere("hashknownhosts no")],
    [["ProxyCommand", "sh -c 'nc x 22'"], ...everywhere("proxycommand sh -c 'nc x 22'")],
    [["--section=b.lan", "Port", "23"], [], ["port 23"], []],
    [["--section=c", "User", "c d"], [], [], ["user c d"]],
  ];
  for (const [args, ...changes] of rows) {
    assert(await edit(box, "ssh_config", text, ["--add", ...args]), `${args}`);
    assertEquals(
      (await settings()).map((after, index) => newLines(before[index], after)),
      changes,
      `${args}`,
    );
  }
  for (
    const args of [["--section=b.lan", "Compression", "no"], ["--section=c", "HashKnownHosts", "no"], [
      "SendEnv",
      "A",
    ]]
  ) {
    assert(!await edit(box, "ssh_config", text, ["--add", ...args]), `${args}`);
  }
});

Deno.test("PostgreSQL's sample config, as postgres -C reads it", async () => {
  using box = new Sandbox();
  const text = `${
    Deno.readTextFileSync(packaged("/usr/share/postgresql/*/postgresql.conf.sample"))
  }log_line_prefix = x # why\n`;
  const postgres = packaged("/usr/lib/postgresql/*/bin/postgres");
  const rows = [
    ["listen_addresses", "*"],
    ["PORT", "5433"],
    ...VALUES.map((value) => [pick(["log_line_prefix", "archive_cleanup_command"]), value]),
  ];
  for (const [key, value] of rows) {
    assert(await edit(box, "postgresql.conf", text, ["--add", key, value]), value);
    assertEquals(await outputOf(box, [postgres, "-C", key, "-D", box.root]), `${value}\n`);
    assertEquals(await box.output("setkey", ["postgresql.conf", key]), `${value}\n`);
  }
});

Deno.test("PHP's own php.ini, as PHP reads it", async () => {
  using box = new Sandbox();
  const text = Deno.readTextFileSync(packaged("/usr/lib/php/*/php.ini-production"));
  const settings = async () =>
    JSON.parse(await outputOf(box, ["php", "-r", 'echo json_encode(parse_ini_file("php.ini"));']));
  box.write("php.ini", text);
  const before = await settings();
  for (const value of VALUES) {
    const key = pick(["SMTP", "default_charset", "session.name", "memory_limit"]);
    assert(await edit(box, "php.ini", text, [key, value]), value);
    assertEquals(await settings(), { ...before, [key]: value });
  }
});

const SSHD = ["/usr/sbin/sshd", "-T", "-h", "key", "-f", "sshd_config", "-C", "user=x"];
const SSH = ["ssh", "-G", "-T", "-F", "ssh_config", "x"];
const PHP = ["php", "-n", "-c", "php.ini", "-r", 'echo "memory_limit ", ini_get("memory_limit"), "\n";'];

/** Ways in which another line can win. Each has the file, its judge, its lines, and the edits to try on them. */
const PRECEDENCE = [
  [
    "sshd_config",
    SSHD,
    [
      ...["MaxAuthTries 2", "ChallengeResponseAuthentication yes", "ForceCommand a # b", 'AllowUsers "a"'],
      ...[
        "Match all",
        "Match User x,y",
        "Match User *",
        "Match User y",
        "Include HERE/top",
        "Include HERE/all",
      ],
    ],
    [["MaxAuthTries", "9"], ["KbdInteractiveAuthentication", "no"], ["ForceCommand", "c #d"]],
    ["Match User x"],
  ],
  [
    "ssh_config",
    SSH,
    [
      ...["Port 2", "ProxyCommand nc a", 'RemoteCommand "a"', "ProxyJump j"],
      ...["Host *", "Host x y", "Host !x *", "Match host x", "Match all", "Host y"],
    ],
    [["Port", "9"], ["ProxyJump", "k"], ["RemoteCommand", "b c"]],
    ["x"],
  ],
  ["php.ini", PHP, ["memory_limit = 20M", "memory_limit = 30M", "[PHP]", "[Date]", "[PATH=/none]"], [[
    "memory_limit",
    "90M",
  ]], ["PHP", "Date"]],
];

for (const [name, judge, lines, settings, sections] of PRECEDENCE) {
  Deno.test(`in a random ${name}, an edit takes effect or is refused`, async () => {
    using box = new Sandbox({ top: "MaxAuthTries 3\n", all: "Match all\nMaxAuthTries 4\n" });
    await outputOf(box, ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key"]);
    let made = 0;
    for (let round = 0; round < FILES_OF_A_KIND * 8; round++) {
      const text = Array.from({ length: 1 + random(4) }, () => `${pick(lines)}\n`).join("").replaceAll(
        "HERE",
        box.root,
      );
      const [key, value] = pick(settings);
      // A section that holds for x is meant to win over a default.
      const hasOwnRule = /^(Match (User [x*]|host)|Host x)/m.test(text);
      const flags = hasOwnRule || random(2) ? [`--section=${pick(sections)}`] : [];
      if (!await edit(box, name, text, ["--add", ...flags, key, value])) continue;
      made++;
      const effective = (await outputOf(box, judge)).split("\n");
      assert(
        effective.includes(`${key.toLowerCase()} ${value}`),
        `${flags} ${key}\n${text}gave\n${box.text(name)}`,
      );
    }
    assert(made >= FILES_OF_A_KIND * 4, `only ${made} edits were made`);
  });
}

Deno.test("PHP's error levels are evaluated", async () => {
  using box = new Sandbox();
  for (const level of ["E_ALL & ~(E_NOTICE | E_DEPRECATED)", "E_ALL & ~8", "E_ERROR"]) {
    assert(await edit(box, "php.ini", 'error_reporting = "0"\n', ["error_reporting", level]));
    const same = `var_export(error_reporting() === (${level}));`;
    assertEquals(await outputOf(box, ["php", "-n", "-c", "php.ini", "-r", same]), "true");
  }
});
