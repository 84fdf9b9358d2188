import { assertEquals, assertRejects } from "@std/assert";
import { Descriptor } from "../../../lib/os/descriptor.ts";
import { writeAll } from "../../../lib/write/buffered_writer.ts";
import { editFile } from "../../../lib/write/edit_file.ts";
import { utf8 } from "../../support/data.ts";
import { has, needs } from "../../support/needs.ts";
import { assertFailure, onBothPaths, Sandbox } from "../../support/sandbox.ts";

/** Root without its rights over others' files, in these groups. */
const asUser = (
  groups,
) => [
  "setpriv",
  groups ? `--groups=${groups}` : "--clear-groups",
  "--bounding-set=-chown,-dac_override,-fowner,-fsetid",
  "--",
];
const HAS_ACL = has("setfacl");

onBothPaths("editors of every kind take turns, and lose no edit", async (path) => {
  for (let round = 0; round < 3; round++) {
    using box = new Sandbox({ "c.env": "A=1  \r\nB=1\r\n" }, path);
    const { code, stderr } = await box.shell(
      `bl tidy -i --trim c.env & bl setkey c.env B 2 & bl eol -i --to lf c.env &
      echo C=3 | bl sponge -a c.env & for n in 1 2 3; do echo $n | bl sponge -a new & done; wait`,
    );
    assertEquals([code, stderr, box.text("c.env"), box.text("new").split("\n").sort().join("")], [
      0,
      "",
      "A=1\nB=2\nC=3\n",
      "123",
    ]);
    assertEquals(box.list(), ["c.env", "new"]);
  }
});

Deno.test(
  "a write by a program that takes no lock stops the edit, even during the sync",
  needs("Linux"),
  async () => {
    using box = new Sandbox({ file: "old\n" });
    const { syncSync } = Descriptor.prototype;
    Descriptor.prototype.syncSync = function () {
      box.write("file", "late\n", { append: true });
      syncSync.call(this);
    };
    try {
      await assertRejects(
        () => editFile(box.path("file"), {}, (_, target) => writeAll(target, utf8("new\n"))),
        Error,
        "another program changed",
      );
    } finally {
      Descriptor.prototype.syncSync = syncSync;
    }
    assertEquals([box.text("file"), box.list()], ["old\nlate\n", ["file"]]);
  },
);

Deno.test("a failed --add leaves no file", async () => {
  using box = new Sandbox();
  await box.fails("setkey", ["--add", "--encoding=latin1", "new.env", "A", "λ"], 1, /has no 'λ'/);
  assertEquals(box.list(), []);
});

onBothPaths("where the group cannot be kept, nobody gains access, and a message says so", async (path) => {
  using box = new Sandbox({ "d/a.env": "A=1\n" }, path);
  const edit = async (groups, value) => {
    await box.shell("chown 0:33 d/a.env; chmod 640 d/a.env");
    const { stderr } = await box.exec([...asUser(groups), ...box.command("setkey", ["d/a.env", "A", value])]);
    return [stderr, Deno.statSync(box.path("d/a.env")).gid, box.mode("d/a.env"), box.text("d/a.env")];
  };
  assertEquals(await edit("33", "2"), ["", 33, 0o640, "A=2\n"]);
  assertEquals(await edit("", "3"), [
    "setkey: d/a.env: its group (33) could not be kept; the mode is now 600, not 640\n",
    0,
    0o600,
    "A=3\n",
  ]);
}, needs("Linux", "root"));

Deno.test("a folder's default ACL does not reach a file that had none", needs("setfacl"), async () => {
  using box = new Sandbox({ "d/a.env": "A=1\n" });
  const { stdout } = await box.shell(
    "setfacl -dm u:1002:rw d; bl setkey d/a.env A 2; getfacl -s d/a.env; cat d/a.env",
  );
  assertEquals(stdout, "A=2\n");
});

onBothPaths("a rotated log's successor has its access", async (path) => {
  using box = new Sandbox({ log: "1\n" }, path);
  const acl = HAS_ACL && !path.sandbox;
  const { stdout, stderr } = await box.shell(
    `chown 1001:2000 log; chmod 664 log; ${acl ? "setfacl -m u:7:r log" : ""}
    seq 2 3 | bl logger --max-size 2 log; stat -c '%u:%g %a' log*; ${acl ? "getfacl -n log | grep :7:" : ""}`,
  );
  assertEquals(stdout + stderr, "1001:2000 664\n".repeat(3) + (acl ? "user:7:r--\n" : ""));
}, needs("Linux", "root"));

onBothPaths("a file that cannot be renamed over gets the cause and the way out", async (path) => {
  using box = new Sandbox({ "a.env": "A=1\n", "mounted.env": "", "d/a.env": "A=1\n" }, path);
  const bound = ["unshare", "-rm", "sh", "-c", 'mount --bind a.env mounted.env && exec "$@"', "sh"];
  assertFailure(
    await box.exec([...bound, ...box.command("setkey", ["mounted.env", "A", "2"])]),
    "setkey",
    1,
    /mount point.*cat COPY > FILE/,
  );
  Deno.chmodSync(box.path("d"), 0o555);
  assertFailure(
    await box.exec([...asUser(), ...box.command("setkey", ["d/a.env", "A", "2"])]),
    "setkey",
    1,
    /folder is read-only.*cat COPY > FILE/,
  );
  assertEquals([box.list(), box.text("a.env"), box.text("d/a.env")], [
    ["a.env", "d", "mounted.env"],
    "A=1\n",
    "A=1\n",
  ]);
}, needs("Linux", "root", "mounts"));
