import { assertEquals } from "@std/assert";
import { findMount } from "../../../lib/os/mounts.ts";

const LIST = `21 1 8:1 / / rw,relatime shared:1 - ext4 /dev/sda1 rw,errors=remount-ro
30 21 0:40 / /mnt/my\\040share rw,nosuid - nfs4 server:/export rw,vers=4.2,wsize=1048576
31 21 0:41 / /mnt/stick rw - autofs systemd-1 rw,fd=5
32 31 8:17 / /mnt/stick ro,noatime shared:9 master:2 - vfat /dev/sdb1 rw,flush
`;

Deno.test("a path has the deepest mount above it, and of two the later", () => {
  assertEquals(["/mnt/my share/a", "/mnt/stick", "/mnt/sticky"].map((path) => findMount(path, LIST)), [
    { type: "nfs4", options: "rw,nosuid,vers=4.2,wsize=1048576" },
    { type: "vfat", options: "ro,noatime,flush" },
    { type: "ext4", options: "rw,relatime,errors=remount-ro" },
  ]);
});
