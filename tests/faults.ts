// What can go wrong for any tool, from its sample job.
import { assert, assertEquals, assertMatch, assertNotEquals } from "@std/assert";
import { gzipSync, zstdCompressSync } from "node:zlib";
import { attempt } from "../lib/base/errors.ts";
import { isOutOfReach } from "../lib/os/error_codes.ts";
import { shellQuote } from "../lib/text/escape.ts";
import { latin1, numberedLines, SAVED_AS, utf16, utf8 } from "./support/data.ts";
import { argsOf, JOBS } from "./support/jobs.ts";
import { encodedAs, PARAGRAPHS } from "./support/legacy.ts";
import { has } from "./support/needs.ts";
import { AS_USER, assertFailure, IS_ROOT, Sandbox, toolCommand, until } from "./support/sandbox.ts";

const SAMPLE = "\nkey=été\nline of café\n\nnaïve ÿ\n";
const LARGE = `key=1\n${numberedLines(3000)}`;

const shellLine = (name, line, input) =>
  `bl ${name} ${line.split(" ").map((word) => word === "IN" ? input : shellQuote(word)).join(" ")}`;

const CAN_MOUNT = has("mounts");
const HAS_ACL = has("setfacl") && has("setfattr");

for (const [name, row] of Object.entries(JOBS)) {
  const { reads, writes, text = SAMPLE, failureCode = 1, target = "out/old" } = row;
  const check = (applies, title, test) => applies && Deno.test(`${name}: ${title}`, test);

  check(true, "help, version and an unknown option", async () => {
    using box = new Sandbox();
    const { stdout } = await box.exec(toolCommand(name, ["--help"], []));
    assertMatch(stdout, new RegExp(`^Usage: ${name} [^]*\nExamples:\n[^]*bl-${name} `));
    assertMatch(await box.output(name, ["--version"]), new RegExp(`^${name} \\(Byteline\\) \\d`));
    await box.fails(name, ["--versoin"], 2, /did you mean '--version'/);
  });

  check(reads, "an input that is missing, a directory, unreadable or not permitted", async () => {
    using box = new Sandbox({ "folder/file": text, secret: text });
    Deno.chmodSync(box.path("secret"), 0);
    await box.fails(name, argsOf(reads, "no\nsuch"), failureCode, /: no\\nsuch: No such file/);
    // To copybench, a folder is a tree to be measured.
    if (name !== "copybench") {
      await box.fails(name, argsOf(reads, "folder"), failureCode, /: folder: Is a directory/);
    }
    assertFailure(
      await box.exec([...AS_USER, ...toolCommand(name, argsOf(reads, "secret"))]),
      name,
      failureCode,
      /secret: Permission denied/,
    );
    assertFailure(
      await box.exec(toolCommand(name, argsOf(reads, "folder/file"), [])),
      name,
      failureCode,
      /--allow-read/,
    );
  });

  check(reads, "any name, a FIFO, <(command), /dev/stdin, and a byte at a time", async () => {
    const oddName = "-한 é\n'$x*.txt";
    using box = new Sandbox({ plain: text, [oddName]: text });
    const expected = await box.output(name, argsOf(reads, "plain"));
    const trickle = box.start(name, argsOf(reads, "-"));
    const results = [
      await box.run(name, argsOf(reads.replace(/(?<!-a |--map )IN/, "-- IN"), oddName)),
      await box.shell(`mkfifo fifo; cat plain > fifo & ${shellLine(name, reads, "fifo")}`),
      await box.shell(shellLine(name, reads, "<(cat plain)")),
      await box.run(name, argsOf(reads, "/dev/stdin"), text),
    ];
    for (const byte of utf8(text)) {
      await trickle.send(Uint8Array.of(byte)).then(() => new Promise((resolve) => setTimeout(resolve, 2)));
    }
    for (const { code, stdout, stderr } of [...results, await trickle.finish()]) {
      assertEquals([code, stderr], [0, ""]);
      if (row.prints) assertEquals(stdout, expected);
    }
    if (name === "cptest") assertEquals(box.text("copy"), text);
  });

  check(row.decodes, "the same result however the text was saved", async () => {
    using box = new Sandbox({ plain: text });
    const expected = await box.output(name, argsOf(reads, "plain"));
    assert(/[^\0-\x7f]|3/.test(expected), expected);
    for (const [form, save] of Object.entries(SAVED_AS)) {
      box.write("saved", save(text));
      const { code, stdout, stderr } = await box.run(name, argsOf(reads, "saved"));
      if (row.refusesLegacy && form === "Windows-1252") {
        assertEquals([code, stdout], [1, ""]);
        assertMatch(stderr, /is not UTF-8.*--encoding/);
        continue;
      }
      // Tools that print whole lines keep their CRLF.
      const keepsCrlf = ["cat", "grep", "line", "tail"].includes(name) && form.includes("CRLF");
      assertEquals([code, stdout], [0, keepsCrlf ? expected.replaceAll("\n", "\r\n") : expected], form);
      assertMatch(stderr, form === "Windows-1252" ? /^\w+: saved: .*--encoding.*\n$/ : /^$/);
    }
  });

  check(row.decodes, "UTF-16 that was appended to 8-bit text gets one note", async () => {
    const wide = utf16("key=2\r\n");
    using box = new Sandbox({
      small: Buffer.concat([utf8(text), wide]),
      marked: Buffer.concat([utf8(`\ufeff${text}`), utf16("\ufeffключ\r\n")]),
      large: Buffer.concat([utf8(`${text}${"#\n".repeat(50_000)}`), ...Array(500).fill(wide)]),
    });
    box.write("packed", gzipSync(box.bytes("small")));
    for (const file of box.list()) {
      const { stderr } = await box.run(name, argsOf(reads, file));
      assertEquals(stderr.match(/are mixed.*the UTF-16 part/g)?.length, 1, `${file}: ${stderr}`);
    }
  });

  // 32 bits make an offset negative in the first, and small in the second.
  check(row.decodes && row.streams, "the end of a file beyond 2 GiB and 4 GiB is found", async () => {
    for (const gibibytes of [3, 5]) {
      using box = new Sandbox({ huge: text.repeat(100_000) });
      Deno.truncateSync(box.path("huge"), gibibytes * 2 ** 30);
      box.write("huge", Buffer.concat([utf8(text.repeat(500)), utf16("key=2\r\n")]), { append: true });
      const { stdout, stderr } = await box.shell(`${shellLine(name, reads, "huge")} | head -c 9 | wc -c`);
      // eol converts no file that has a NUL, as a hole does.
      const [printed, refusal] = name === "eol" ? [0, "eol: huge: binary file, skipped.*\n"] : [9, ""];
      assertEquals(stdout, `${printed}\n`, stderr);
      assertMatch(stderr, new RegExp(`^${name}: huge: .*are mixed.*\n${refusal}$`));
    }
  });

  check(row.decodes, "gzip and zstd are read; damage and other formats are named", async () => {
    const [head, rest] = [text.slice(0, 7), text.slice(7)];
    const gzip = Buffer.concat([gzipSync(head), gzipSync(rest)]);
    using box = new Sandbox({ plain: text, gzip, cut: gzip.subarray(0, -9), xz: latin1("\xfd7zXZ\0\0\x04") });
    const expected = await box.output(name, argsOf(reads, "plain"));
    assertEquals(await box.output(name, argsOf(reads, "gzip")), expected);
    assertEquals(await box.output(name, argsOf(reads, "-"), zstdCompressSync(text)), expected);
    await box.fails(name, argsOf(reads, "cut"), failureCode, /cut: the gzip data is cut short/);
    await box.fails(name, argsOf(reads, "xz"), failureCode, /xz: xz data.*`xz -dc FILE`/);
  });

  check(
    row.decodes && !row.refusesLegacy,
    "a paragraph in a legacy encoding is read, with one note",
    async () => {
      const paragraph = name === "names"
        ? PARAGRAPHS["windows-1251"].replace(/[ ,.]+/g, "\n")
        : `key=${PARAGRAPHS["windows-1251"]} line\n`;
      using box = new Sandbox({ plain: paragraph, saved: encodedAs("windows-1251", paragraph) });
      const { stdout, stderr } = await box.run(name, argsOf(reads, "saved"));
      assertEquals(stdout, await box.output(name, argsOf(reads, "plain")));
      assertMatch(stderr, /^\w+: saved: .*Windows-1251.*\n$/);
    },
  );

  check(reads, "a name that is not UTF-8 never stands for another", async () => {
    for (const sandbox of [false, true]) {
      using box = new Sandbox({ "caf\ufffd": text }, { sandbox });
      assertFailure(await box.shell(shellLine(name, reads, "$'caf\\351'")), name, 2, /not UTF-8/);
    }
  });

  check(row.streams, "a non-blocking stdout gets each byte once, or the cause", async () => {
    using box = new Sandbox({ in: LARGE.repeat(20) });
    const expected = await box.output(name, argsOf(reads, "in"));
    const run = (flags) => {
      const command = toolCommand(name, argsOf(reads, "in"), flags).map(shellQuote).join(" ");
      return box.shell(
        `{ dd oflag=nonblock count=0 status=none; ${command}; } | { head -c 1; sleep 0.2; cat; }`,
      );
    };
    const [waiting, portable] = await Promise.all([run(["-RW", "--allow-ffi"]), run(["-RW"])]);
    assertEquals([waiting.code, waiting.stdout === expected], [0, true]);
    assert(expected.startsWith(portable.stdout.replace(/\ufffd$/, "")));
    if (portable.stdout !== expected) assertFailure(portable, name, failureCode, /non-blocking/);
  });

  check(row.prints && name !== "logger", "a full disk on stdout", async () => {
    using box = new Sandbox({ in: text });
    assertFailure(
      await box.shell(`${shellLine(name, reads, "in")} > /dev/full`),
      name,
      failureCode,
      /standard output: No space left/,
    );
  });

  check(row.prints, "a path through a symlink and .. is the file that the system means", async () => {
    using box = new Sandbox({ "real/in": text, "real/sub/other": "", in: "" });
    const printed = async (path) => {
      const { code, stdout } = await box.shell(`ln -sfn real/sub link; ${shellLine(name, reads, path)}`);
      return [code, stdout.replace(/\S*\/in\b/g, "in")];
    };
    assertEquals(await printed("link/../in"), await printed("real/in"));
  });

  check(row.streams, "a closed pipe ends it quietly, and its own output is not read", async () => {
    using box = new Sandbox({ in: LARGE });
    const { stdout, stderr } = await box.shell(
      `yes 'line é' | ${shellLine(name, reads, "-")} | head -c 1 >/dev/null; echo \${PIPESTATUS[1]}`,
    );
    assertEquals([stdout, stderr], ["0\n", ""]);
    assertFailure(
      await box.shell(`ulimit -f 500000; ${shellLine(name, reads, "in")} >> in`),
      name,
      failureCode,
      /in: input file is also the output/,
    );
    assertEquals(box.text("in"), LARGE);
  });

  const assertOldDataStays = async (run, cause) => {
    const old = row.edits ? LARGE : "old\n";
    using box = new Sandbox({ in: LARGE, [target]: old });
    assertFailure(await run(box, argsOf(writes, "in")), name, 1, cause);
    assertEquals([box.text(target) === old, box.list("out").length, box.list()], [true, 1, ["in", "out"]]);
  };

  check(writes, "a read-only target or a missing permission leaves the old data", async () => {
    await assertOldDataStays(
      (box, args) => box.exec(toolCommand(name, args, ["--allow-read"]), LARGE),
      /--allow-write/,
    );
    await assertOldDataStays((box, args) => {
      Deno.chmodSync(box.path(target), 0o444);
      Deno.utimeSync(box.path(target), 0, 0);
      // As in cp, copy's --force is what replaces a read-only file.
      const line = name === "copy" ? args.map((arg) => arg === "--force" ? "--update" : arg) : args;
      return box.exec([...AS_USER, ...toolCommand(name, line)], LARGE);
    }, /Permission denied/);
  });

  check(
    writes && name !== "logger" && IS_ROOT,
    "a replaced file keeps its owner, group, mode and, with FFI, its ACL",
    async () => {
      for (const sandbox of [false, true]) {
        using box = new Sandbox({ in: LARGE, [target]: LARGE }, { sandbox });
        Deno.chownSync(box.path(target), 1001, 33);
        for (const file of ["in", target]) Deno.chmodSync(box.path(file), 0o660);
        if (!sandbox && HAS_ACL) {
          await box.shell(`setfacl -m g::-,u:1002:rw ${target}; setfattr -n user.a -v b ${target}`);
        }
        const access = `stat -c '%u %g %a' ${target}; getfattr -dm- ${target}`;
        const [before, inode] = [(await box.shell(access)).stdout, Deno.statSync(box.path(target)).ino];
        assertEquals((await box.run(name, argsOf(writes, "in"), LARGE)).code, 0);
        assertNotEquals(Deno.statSync(box.path(target)).ino, inode);
        assertEquals((await box.shell(access)).stdout, before);
      }
    },
  );

  check(row.waits, "a signal that was ignored at the start stays ignored", async () => {
    using box = new Sandbox({ [target]: "old\n" });
    const command = box.command(name, argsOf(writes.replace("--parts=1", "-l999"), "-"));
    const running = box.startProgram(["sh", "-c", 'trap "" HUP INT; exec "$@"', "sh", ...command]);
    await running.send(LARGE);
    await until(() => box.list("out").length > 1);
    running.child.kill("SIGHUP");
    running.child.kill("SIGINT");
    assertEquals((await running.finish()).code, 0);
    assertNotEquals(box.text(target), "old\n");
  });

  if (writes) {
    Deno.test(
      `${name}: a full disk leaves the old data`,
      { ignore: !CAN_MOUNT },
      () =>
        assertOldDataStays(
          (box, args) => box.onFullDisk("out", toolCommand(name, args), LARGE),
          /out\/old1?: No space left/,
        ),
    );
  }

  /** An edit waits for nothing, so on a busy machine it can be over before the test looks. It is then run again. */
  const pausedInMidWrite = async (box, old) => {
    for (let tries = 0; tries < 5; tries++) {
      box.write(target, old);
      const running = box.start(name, argsOf(writes.replace("--parts=1", "-l9"), "-"));
      if (row.waits) await running.send(LARGE);
      const sizeOf = (file) => attempt(() => Deno.statSync(box.path(file)).size, isOutOfReach);
      await until(() => box.list("out").length > 1 || sizeOf(target) !== old.length);
      if (sizeOf(target) === old.length) {
        running.child.kill("SIGSTOP");
        const staged = box.list("out").find((file) => `out/${file}` !== target);
        if (row.waits || sizeOf(`out/${staged}`) < old.length / 2) return running;
        running.child.kill("SIGCONT");
      }
      await running.finish();
    }
    throw new Error("the edit was never seen in its first half");
  };

  check(
    row.waits || (row.edits && name !== "setkey"),
    "a signal in mid-write leaves the old data",
    async () => {
      const old = row.edits ? "line\n".repeat(name === "eol" ? 40_000_000 : 4_000_000) : "old\n";
      for (const [signal, code] of [["SIGINT", 130], ["SIGTERM", 143], ["SIGKILL", 137]]) {
        using box = new Sandbox();
        const running = await pausedInMidWrite(box, old);
        running.child.kill(signal);
        if (signal !== "SIGKILL") running.child.kill("SIGCONT");
        assertEquals([(await running.exited()).code, box.text(target) === old], [code, true]);
        const left = [...box.list(), ...box.list("out")].filter((file) =>
          signal !== "SIGKILL" || !file.startsWith(".")
        );
        assertEquals(left, ["out", target.slice(4)]);
      }
    },
  );
}
