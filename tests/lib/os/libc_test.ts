// A C compiler checks each constant against the system's headers.
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { Descriptor, modifiedAt } from "../../../lib/os/descriptor.ts";
import { ERRNO } from "../../../lib/os/error_codes.ts";
import { C, cString, errno, hasLibc, libc } from "../../../lib/os/libc.ts";
import { STATX } from "../../../lib/os/statx.ts";
import { needs } from "../../support/needs.ts";
import { Sandbox } from "../../support/sandbox.ts";

const HEADERS =
  "dirent errno fcntl limits poll signal stddef unistd sys/ioctl sys/mman sys/stat stdio linux/fs linux/magic sys/vfs linux/fiemap"
    .split(" ");
/** For another architecture's Deno, where its headers are. */
const includes = Deno.env.get("TARGET_HEADERS");

Deno.test("the constants and layouts are those of the headers", needs("Linux", "gcc"), async () => {
  const facts = [
    ...Object.entries({ ...C, ...ERRNO }).map(([name, value]) => `${name} == ${value}`),
    ...Object.entries(STATX).map(([field, offset]) => `offsetof(struct statx, stx_${field}) == ${offset}`),
    "offsetof(struct sigaction, sa_handler) == 0 && sizeof(struct sigaction) <= 256",
    "offsetof(struct pollfd, revents) == 6 && sizeof(struct pollfd) == 8",
    "offsetof(struct dirent64, d_reclen) == 16 && offsetof(struct dirent64, d_type) == 18",
    "offsetof(struct dirent64, d_name) == 19 && sizeof(struct timespec) == 16",
    "offsetof(struct statfs, f_type) == 0 && sizeof(struct statfs) <= 128",
    "sizeof(struct fiemap) == 32 && offsetof(struct fiemap, fm_extent_count) == 24",
    "sizeof(struct fiemap_extent) == 56 && offsetof(struct fiemap_extent, fe_flags) == 40",
  ];
  const source = [
    "#define _GNU_SOURCE",
    ...HEADERS.map((name) => `#include <${name}.h>`),
    ...facts.map((fact) => `_Static_assert(${fact}, "${fact}");`),
  ];
  using box = new Sandbox({ "facts.c": source.join("\n") });
  const { code, stderr } = await box.exec([
    "gcc",
    "-fsyntax-only",
    "-w",
    ...includes ? ["-isystem", includes] : [],
    "facts.c",
  ]);
  assertEquals(code, 0, stderr);
});

Deno.test("a descriptor tells what Deno tells, and fails as Deno fails", needs("Linux"), () => {
  using box = new Sandbox({ file: "abc" });
  assert(hasLibc());
  using file = Descriptor.open(box.path("file"));
  const [ours, theirs] = [file.statSync(), Deno.statSync(box.path("file"))];
  const { times: _, ...shared } = ours;
  for (const key of Object.keys(shared)) assertEquals(ours[key], theirs[key], key);
  assertAlmostEquals(modifiedAt(ours), modifiedAt(theirs), 1);
  assertEquals([file.seekSync(1, 0), file.readSync(new Uint8Array(9)), file.readSync(new Uint8Array(9))], [
    1,
    2,
    null,
  ]);
  assertThrows(() => Descriptor.open(box.path("none")), Deno.errors.NotFound, "No such file");
  assertThrows(() => Descriptor.open(box.path("file"), C.O_DIRECTORY), Error, "Not a directory");
});

Deno.test("a failure keeps its cause though the runtime overwrites errno", needs("Linux"), () => {
  assert(hasLibc());
  const cell = new Int32Array(Deno.UnsafePointerView.getArrayBuffer(libc("__errno_location")(), 4));
  const { dlopen } = Deno;
  let calls = 0;
  Deno.dlopen = (...args) => {
    const { symlink } = dlopen(...args).symbols;
    function disturbedOnce(...args) {
      const result = symlink(...args);
      if (calls++ === 0) cell[0] = ERRNO.EAGAIN;
      return result;
    }
    return { symbols: { symlink: disturbedOnce } };
  };
  try {
    assertEquals(libc("symlink")(cString("a"), cString("/no/such/folder")), -1);
  } finally {
    Deno.dlopen = dlopen;
  }
  cell[0] = ERRNO.EAGAIN;
  assertEquals([errno(), calls], [ERRNO.ENOENT, 2]);
});
