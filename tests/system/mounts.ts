// Real file systems. A test is skipped, by its name, where its file system cannot be mounted.
import { shellQuote } from "../../lib/text/escape.ts";
import { projectPath } from "../../tools/tasks/project.ts";
import { Sandbox } from "../support/sandbox.ts";

/** A shell command that shows `under` at `disk`, with a latency in milliseconds and two speeds in MiB/s. */
export const slowDisk = (settings, under = "under", disk = "disk") =>
  `mkdir -p ${under} ${disk}; /usr/bin/python3 ${
    shellQuote(projectPath("tests/system/slow_disk.py"))
  } ${under} ${disk} ${settings}`;

/** Each mounts `disk`. The last four show what is put into `under`. */
const MAKERS = {
  xfs: "truncate -s 400M image; mkfs.xfs -q image; mount -o loop image disk",
  btrfs: "truncate -s 400M image; mkfs.btrfs -q image; mount -o loop image disk",
  tmpfs: "mount -t tmpfs none disk",
  "FAT through FUSE": "truncate -s 40M image; mkfs.vfat -F32 image; fusefat -o rw+ image disk",
  exFAT: "truncate -s 200M image; mkfs.exfat image; mount -t exfat-fuse -o loop image disk",
  "a network disk": `mkdir under; /usr/bin/python3 ${
    shellQuote(projectPath("tests/system/network_disk.py"))
  } under disk`,
  "a share": slowDisk("5 100 100"),
  "a far share": slowDisk("40 20 20"),
  "overlayfs with 64-bit ids": `mkdir under upper work; mount -t tmpfs none under
    mount -t overlay -o lowerdir=under,upperdir=upper,workdir=work,xino=on none disk`,
};

async function mounted(kind) {
  const box = new Sandbox();
  const { code } = await box.shell(
    `set -e; mkdir disk; { ${MAKERS[kind]}; } >/dev/null 2>&1; mountpoint -q disk`,
  );
  const dispose = async () => {
    await box.shell("umount disk under");
    box[Symbol.dispose]();
  };
  return { box, isMounted: code === 0, [Symbol.asyncDispose]: dispose };
}

const mountable = new Map();

export async function testOn(kind, title, test) {
  if (!mountable.has(kind)) {
    await using probe = await mounted(kind);
    mountable.set(kind, probe.isMounted);
  }
  Deno.test(`${kind}: ${title}`, { ignore: !mountable.get(kind) }, async () => {
    await using disk = await mounted(kind);
    await test(disk.box);
  });
}
