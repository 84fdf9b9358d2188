"""A FUSE file system with the speed of a share or a USB stick.

    slow_disk.py FOLDER MOUNT_POINT LATENCY_MS READ_MIB_S WRITE_MIB_S [OPTION...]

It shows FOLDER. A call that needs the server waits for the latency, and any number can wait at once. All bytes go over
one line. It can link and rename, but like NFS it cannot rename on condition that the name is free. Each such call
adds a line to the file FOLDER.calls, with the number of calls that were under way.
"""
import os
import sys
import threading
import time

import fusepy

FOLDER, MOUNT_POINT = os.path.abspath(sys.argv[1]), sys.argv[2]
LATENCY, READ_SPEED, WRITE_SPEED = float(sys.argv[3]) / 1000, float(sys.argv[4]) * 2**20, float(sys.argv[5]) * 2**20
line = threading.Lock()
under_way = set()
log = open(f"{FOLDER}.calls", "ab", buffering=0)


def carried(data, speed):
    with line:
        time.sleep(len(data) / speed)
    return data


def facts(of, *names):
    return {name: getattr(of, name) for name in names}


def describe(path, _handle=None):
    stat = os.lstat(path)
    times = {f"st_{kind}time": getattr(stat, f"st_{kind}time_ns") for kind in "amc"}
    return times | facts(stat, "st_ino", "st_mode", "st_nlink", "st_uid", "st_gid", "st_size", "st_blocks")


AT_THE_SERVER = {
    "create": lambda path, mode: os.open(path, os.O_RDWR | os.O_CREAT, mode),
    "open": lambda path, flags: os.open(path, flags & (os.O_ACCMODE | os.O_APPEND)),
    "read": lambda _path, length, offset, handle: carried(os.pread(handle, length, offset), READ_SPEED),
    "write": lambda _path, data, offset, handle: os.pwrite(handle, carried(data, WRITE_SPEED), offset),
    "fsync": lambda *_: 0,
    "readdir": lambda path, _handle: os.listdir(path),
    "rename": lambda path, to: os.rename(path, FOLDER + to),
    "link": lambda path, to: os.link(FOLDER + to, path),
    "symlink": lambda path, content: os.symlink(content, path),
    "utimens": lambda path, times: os.utime(path, ns=times, follow_symlinks=False),
    "chown": os.lchown,
    "chmod": os.chmod,
    "mkdir": os.mkdir,
}
AT_ONCE = {
    "getattr": describe,
    "statfs": lambda path: facts(os.statvfs(path), "f_bsize", "f_frsize", "f_blocks", "f_bfree", "f_bavail"),
    "release": lambda _path, handle: os.close(handle),
    "truncate": lambda path, length, _handle=None: os.truncate(path, length),
    **{name: getattr(os, name) for name in ["readlink", "rmdir", "unlink"]},
}


class Disk(fusepy.Operations):
    use_ns = True

    def __call__(self, name, path, *arguments):
        if name in AT_ONCE:
            return AT_ONCE[name](FOLDER + (path or ""), *arguments)
        if name not in AT_THE_SERVER:
            return super().__call__(name, path, *arguments)
        under_way.add(threading.get_ident())
        log.write(f"{name} {len(under_way)}\n".encode())
        try:
            time.sleep(LATENCY)
            return AT_THE_SERVER[name](FOLDER + (path or ""), *arguments)
        finally:
            under_way.discard(threading.get_ident())


options = {name: True for name in ["big_writes", "use_ino", "kernel_cache", *sys.argv[6:]]}
fusepy.FUSE(Disk(), MOUNT_POINT, **options)
