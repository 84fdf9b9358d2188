"""A FUSE file system with the habits of NFS under a quota.

    network_disk.py FOLDER MOUNT_POINT

It shows FOLDER. Each handle keeps its writes until it is closed or synced, and only then are those past LIMIT
refused. The size of a file named "misreported" is given as 1,000 bytes.
"""
import errno
import fcntl
import os
import sys
from collections import defaultdict

import fusepy

LIMIT = 100_000
FOLDER, MOUNT_POINT = os.path.abspath(sys.argv[1]), sys.argv[2]
unstored = defaultdict(list)


def store(_path, *arguments):
    handle = arguments[-1]
    appends = fcntl.fcntl(handle, fcntl.F_GETFL) & os.O_APPEND
    has_lost = False
    for data, offset in unstored.pop(handle, []):
        start = os.fstat(handle).st_size if appends else offset
        if start + len(data) <= LIMIT:
            os.pwrite(handle, data, start)
        else:
            has_lost = True
    if has_lost:
        raise OSError(errno.EDQUOT, "over the quota")


def keep(_path, data, offset, handle):
    unstored[handle].append((data, offset))
    return len(data)


def describe(path, _handle=None):
    stat = os.lstat(path)
    facts = {name: getattr(stat, name) for name in dir(stat) if name.startswith("st_")}
    if os.path.basename(path) == "misreported":
        facts["st_size"] = 1000
    return facts


OPERATIONS = {
    "getattr": describe,
    "write": keep,
    "flush": store,
    "fsync": store,
    "create": lambda path, mode: os.open(path, os.O_RDWR | os.O_CREAT, mode),
    "open": lambda path, flags: os.open(path, flags & (os.O_ACCMODE | os.O_APPEND)),
    "read": lambda _path, length, offset, handle: os.pread(handle, length, offset),
    "release": lambda _path, handle: os.close(handle),
    "readdir": lambda path, _handle: os.listdir(path),
    "truncate": lambda path, length, _handle=None: os.truncate(path, length),
    "rename": lambda path, to: os.rename(path, FOLDER + to),
    "link": lambda path, to: os.link(FOLDER + to, path),
    "utimens": os.utime,
    **{name: getattr(os, name) for name in ["chmod", "chown", "mkdir", "rmdir", "unlink"]},
}


class Disk(fusepy.Operations):
    def __call__(self, name, path, *arguments):
        if name not in OPERATIONS:
            return super().__call__(name, path, *arguments)
        return OPERATIONS[name](FOLDER + path, *arguments)


fusepy.FUSE(Disk(), MOUNT_POINT, nothreads=True, direct_io=True, use_ino=True)
