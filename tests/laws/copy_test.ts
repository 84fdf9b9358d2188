// With FFI and without, on any number of threads, copy makes the tree that cp makes.
import { assert, assertEquals } from "@std/assert";
import { shellQuote } from "../../lib/text/escape.ts";
import { seededRandom } from "../support/data.ts";
import { has, needs } from "../support/needs.ts";
import { IS_ROOT, onBothPaths, Sandbox } from "../support/sandbox.ts";
import { complaintsOf, describe } from "../support/tree.ts";

const NAMES = ["a", "b c", "é", ".hid", "-x", "z.txt", "q\n"];

/** A shell script that makes a random tree in `src`. */
function randomTree(seed, hasRawNames) {
  const random = seededRandom(seed);
  const pick = (items) => items[random(items.length)];
  const [lines, folders, plain] = [["mkdir src"], ["src"], []];
  for (let index = 0; index < 60; index++) {
    const path = `${pick(folders)}/${shellQuote(pick(NAMES))}${index}${
      hasRawNames && random(9) === 0 ? "$'\\351'" : ""
    }`;
    const kind = plain.length === 0 ? 9 : random(16);
    if (kind < 3) folders.push(path);
    else if (kind > 6) plain.push(path);
    const file = `head -c ${
      pick([0, 1, 4096, 70_000, 1_200_000].slice(0, 4 + Number(random(9) === 0)))
    } /dev/urandom > ${path}; chmod ${pick([644, 600, 755, 444, 666])} ${path}`;
    const others = [
      `ln -sr ${pick(plain)} ${path}`,
      `ln ${pick(plain)} ${path}`,
      `truncate -s 3M ${path}; echo x >> ${path}`,
      `ln -sr ${pick(plain)} ${path}`,
    ];
    lines.push(kind < 3 ? `mkdir ${path}` : others[kind - 3] ?? file);
  }
  const modes = folders.slice(1).map((path) => `chmod ${pick([755, 700, 555, 777])} ${path}`);
  return [...lines, ...modes, "find src -exec touch -hd 2020-02-02T02:02:02.5 {} +"].join("\n");
}

onBothPaths("property: the tree is the one that cp makes", async (path) => {
  const flags = ["-r", "-a", "-rp", "-rL", "-r -j3", "-a -j2", "-rPl", "-r --verify --sync --strategy=block"];
  for (const [seed, flag] of flags.entries()) {
    using box = new Sandbox({}, path);
    const [theirs] = flag.split(" ");
    const times = /[ap]/.test(theirs);
    const extra = flag.includes("strategy") ? "--sparse=never" : "";
    const { stdout, stderr } = await box.shell(
      `${randomTree(seed + (path.sandbox ? 50 : 0), !path.sandbox && !extra)}
      cp ${theirs} ${extra} src theirs; bl copy ${flag} src ours >/dev/null 2>err || cat err
      diff -a <(${describe("theirs", times)}) <(${describe("ours", times)}); chmod -R u+w .`,
    );
    assertEquals(stdout + stderr, "", flag);
  }
});

/** The source has every kind of attribute, and the target older and newer files of other modes. */
const TWO_TREES = `mkdir -p s/d/e s/g t/d; for name in a b ro d/c d/e/f; do echo new $name > s/$name; done
  ln s/a s/d/hard; ln -s b s/link; ln -s d/e s/to-folder; ln -s s top
  for name in b ro d/c own; do echo old > t/$name; done
  chmod 4755 s/a; chmod 666 s/b; chmod 444 s/ro t/ro; chmod 750 s/d; chmod 555 s/d/e; chmod 600 t/b; chmod 711 t/d
  setfacl -m u:9:r s/d/c; setfacl -dm u:9:r s/d; setfattr -n user.k -v v s/b s/g; chown -h 7:8 s/b s/link; chown 5:6 t/d/c
  find s -exec touch -hd 2020-02-02 {} +; find t -exec touch -d 2010-01-01 {} +; touch -d 2021-01-01 t/d/c`;

Deno.test(
  "property: any mix of cp's options does what it does in cp",
  needs("Linux", "root", "setfattr"),
  async () => {
    const lists = [
      "mode",
      "ownership",
      "timestamps",
      "links",
      "xattr",
      "all",
      "mode,links",
      "timestamps,xattr",
    ];
    const options = ["-a", "-p", "-d", "-H", "-L", "-P", "-x", "--preserve", "-u", "-f"]
      .concat(lists.flatMap((list) => [`--preserve=${list}`, `--no-preserve=${list}`]));
    const places = [
      "s new",
      "top new",
      "-T s t",
      "-T s t",
      "--parents s/d/e t",
      "s/a s/d/hard s/link s/b t",
    ];
    // Times that are not kept are those of the run.
    const show = `{ ${
      describe(".")
    }; find . ! -newermt 2022-01-01 -printf '%p %T@\\n' -o -printf '%p %G\\n' | sort
    find . | sort | xargs getfattr -hdm-; }`;
    const complaints = await complaintsOf(Array.from({ length: 120 }, (_, seed) => seed), async (seed) => {
      const random = seededRandom(seed);
      const pick = (items) => items[random(items.length)];
      const flags = Array.from({ length: 1 + random(3) }, () => pick(options));
      const line = `-r ${pick(["-f", "-n", "--remove-destination"])} ${flags.join(" ")} ${pick(places)}`;
      using box = new Sandbox();
      const { stdout } = await box.shell(
        `for copier in cp 'bl copy -q'; do mkdir w; cd w; ${TWO_TREES}
      $copier ${line}; { echo $?; ${show}; } > "../$copier"; cd ..; rm -r w; done; diff cp bl*`,
      );
      return stdout === "" ? undefined : `${line}\n${stdout}`;
    });
    assertEquals(complaints, []);
  },
);

/** The copy lists its files into a pipe, and cannot end while that is not read. */
async function signalled(box, args, random, signal) {
  const command = box.command("copy", ["-v", ...args]).map(shellQuote).join(" ");
  const { stderr } = await box.shell(
    `mkfifo list; ${command} > list &
    { head -c ${1 + random(200_000)}; kill -${signal} $!; sleep 0.2; cat; } < list > /dev/null; wait`,
  );
  return stderr;
}

/** Each stops a run of `bl copy ARGS` in the script's folder, gives what it said, and removes the obstacle. */
const STOPS = {
  signal: (box, args, random) => signalled(box, args, random, ["TERM", "HUP"][random(2)]),
  // The manual's advice, since there is no message.
  kill: (box, args, random) =>
    signalled(box, args, random, "KILL").then(() =>
      `run: bl-copy ${/[fu]/.test(args[0]) ? "" : "-n"} ${args.join(" ")}`
    ),
  async "full disk"(box, args, random) {
    const script = `cp -a disk .before; mount -t tmpfs -o size=${
      2500 + random(1500)
    }k none disk; cp -a .before/. disk
      "$@"; cp -a disk .after; umount disk; rm -r disk .before; mv .after disk`;
    return (await box.exec(["unshare", "-m", "sh", "-c", script, "sh", ...box.command("copy", args)])).stderr;
  },
  async "unreadable file"(box, args, random) {
    const { stderr } = await box.shellAsUser(
      `victim=$(find src -mindepth 1 ! -type l -name '*[0-9]' | sort | sed -n ${1 + random(30)}p; echo x)
      victim=\${victim%?x}; mode=$(stat -c %a "$victim"); chmod 0 "$victim"
      bl copy ${args.join(" ")}; chmod $mode "$victim"`,
    );
    return stderr;
  },
};

const LONG = "long".repeat(50);

for (const [how, stop] of Object.entries(STOPS)) {
  onBothPaths(`property: after a stop (${how}), the message's command finishes the copy`, async (path) => {
    const jobs = ["-r", "-a", "-rf", "-af", "-au", "-an"].flatMap((flags) => [[flags, "t"], [flags, "."]]);
    let stopped = 0;
    const complaints = await complaintsOf([...jobs.entries()], async ([seed, [flags, target]]) => {
      using box = new Sandbox({}, path);
      const tree = (folder) => describe(folder, flags.includes("a"));
      // A kill leaves read-only folders writable where they went into an old folder, unless modes are kept.
      const stale = (how === "kill" ? /a[fu]/ : /[fu]/).test(flags) && target === "."
        ? `mkdir -p disk/src/many; for i in $(seq 300); do echo old > disk/src/many/${LONG}$i; done; touch -d 2001-01-01 disk/src/many/*`
        : "mkdir disk";
      await box.shell(
        `${
          randomTree(seed, false).replaceAll("\n'", "'")
        }; find src -size +2M -delete; find src -xtype l -delete
        mkdir src/many; for i in $(seq 1200); do echo $i > src/many/${LONG}$i; done; find src -exec touch -hd 2020-02-02 {} +
        ${stale}; cp -a disk theirs; cp ${flags} src theirs/${target}`,
      );
      const said = await stop(box, [flags, "src", `disk/${target}`], seededRandom(seed));
      const command = /run: bl-(copy .*)/.exec(said)?.[1];
      if (command) stopped++;
      const name = target === "." ? "src" : target;
      // Without FFI a symlink's own times cannot be kept, and are not compared.
      const { stdout } = await box.shellAsUser(
        `${command ? `bl ${command} >/dev/null || echo failed` : ""}
        diff -a <(${tree(`theirs/${name}`)}) <(${
          tree(`disk/${name}`)
        }); diff <(ls -A theirs) <(ls -A disk); chmod -R u+w .`,
      );
      return stdout === "" ? undefined : `${flags} ${target}: ${said}\n${stdout}`;
    });
    assertEquals(complaints, []);
    assert(stopped >= jobs.length / 2, `only ${stopped} runs were stopped`);
  }, { ignore: how === "full disk" && !(IS_ROOT && has("mounts")) });
}

onBothPaths("--parents leaves the folders that exist as cp does", async (path) => {
  using box = new Sandbox({ "a/b/file": "" }, path);
  const { stdout, stderr } = await box.shell(
    `mkdir -p {ours,theirs}/a/b; chmod 700 {ours,theirs}/a{,/b}
    cp -p --parents a/b/file theirs; bl copy -qp --parents a/b/file ours 2>&1 | grep -v ACLs
    diff <(${describe("theirs", false)}) <(${describe("ours", false)})`,
  );
  assertEquals(stdout + stderr, "");
}, needs("GNU"));

Deno.test("--exclude leaves out what rsync does", needs("rsync"), async () => {
  const names = ["a.o", "b.c", "build/x", "build/app/y.o", "app/z", "lib/build/deep/w.c", "lib/app"];
  using box = new Sandbox(Object.fromEntries(names.map((name) => [`build/app/${name}`, ""])));
  const globs =
    "build/** build build/ build/* app/** app/*.o **/app/* build/app/* *.o l*/**.c */build **/build/**";
  const sources = [
    "build/app",
    "build/app/",
    "build/app/.",
    "$PWD/build/app",
    "build/../build/app",
    "-R build/app",
  ];
  const cases = globs.split(" ").flatMap((glob) => sources.map((source) => ({ glob, source })));
  const complaints = await complaintsOf([...cases.entries()], async ([index, { glob, source }]) => {
    const copied = (command, out) =>
      `mkdir ${out}; ${command} -qr --exclude '${glob}' ${source} ${out}; find ${out} -type f -printf '%f\\n' | sort`;
    const ours = copied("bl copy", `ours${index}`).replace(" -R ", " --parents ");
    const [{ stdout: found }, { stdout: wanted }] = await Promise.all(
      [ours, copied("rsync", `theirs${index}`)].map((script) => box.shell(script)),
    );
    // Where the glob matches the source itself, rsync copies nothing, and we copy what was named.
    const isItself = /^(build\/?|build\/\*+|\*\*\/build\/\*\*)$/.test(glob) && source.startsWith("-R");
    return found === wanted || isItself ? undefined : `${glob} ${source}: ${found} is not ${wanted}`;
  });
  assertEquals(complaints, []);
});

Deno.test("--exclude takes rsync's anchor at the name of the source", needs("rsync"), async () => {
  using box = new Sandbox({ "p/q/g": "", "p/q/r/g": "" });
  const { stdout, stderr } = await box.shell(
    `mkdir ours theirs; bl copy -qr --exclude /q/g p/q ours; rsync -r --exclude /q/g p/q theirs
    bl copy -qr --parents --exclude /p/q/g p/q ours; rsync -rR --exclude /p/q/g p/q theirs; diff -r ours theirs`,
  );
  assertEquals(stdout + stderr, "");
});
