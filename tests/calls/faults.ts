// The ways in which system calls go wrong.
import { constants } from "node:os";

const ON_PATH = "EACCES ELOOP ENAMETOOLONG ENOENT ENOMEM ENOTDIR";

/**
 * The errors in each call's Linux man page, but for EBADF and EFAULT, which blame the caller. `zero` is an answer
 * of 0 bytes, and `short` a write of one.
 */
export const FAULTS = splitAll({
  chmod: `${ON_PATH} EINVAL EIO ENOTSUP EPERM EROFS`,
  chown: `${ON_PATH} EINVAL EIO EPERM EROFS`,
  close: "EDQUOT EINTR EIO ENOSPC",
  copy_file_range: "zero EFBIG EINVAL EIO EISDIR ENOMEM ENOSPC ENOTSUP EOVERFLOW EPERM ETXTBSY EXDEV",
  flock: "EINTR EINVAL ENOLCK EAGAIN",
  fsync: "EDQUOT EINTR EINVAL EIO ENOSPC EROFS",
  ftruncate: "EFBIG EINTR EINVAL EIO EPERM EROFS ETXTBSY",
  getdents: "EINVAL EIO ENOTDIR",
  ioctl: "EINVAL EISDIR ENOTSUP EPERM ETXTBSY EXDEV",
  link: `${ON_PATH} EDQUOT EEXIST EINVAL EIO EMLINK ENOSPC EPERM EROFS EXDEV`,
  lseek: "EINVAL EOVERFLOW ESPIPE",
  mkdir: `${ON_PATH} EDQUOT EEXIST EINVAL EMLINK ENOSPC EPERM EROFS`,
  mmap: "EACCES EAGAIN EINVAL ENFILE ENODEV ENOMEM EOVERFLOW EPERM ETXTBSY",
  open: `${ON_PATH} EBUSY EDQUOT EEXIST EFBIG EINTR EINVAL EISDIR EMFILE ENFILE ENODEV ENOSPC ENXIO ENOTSUP
    EOVERFLOW EPERM EROFS ETXTBSY EAGAIN`,
  read: "EAGAIN EINTR EINVAL EIO EISDIR",
  readlink: `${ON_PATH} EINVAL EIO`,
  rename: `${ON_PATH} EBUSY EDQUOT EEXIST EINVAL EISDIR EMLINK ENOSPC ENOTEMPTY EPERM EROFS EXDEV`,
  sendfile: "zero EAGAIN EINVAL EIO ENOMEM EOVERFLOW ESPIPE",
  splice: "zero EAGAIN EINVAL ENOMEM ESPIPE",
  stat: `${ON_PATH} EINVAL EIO`,
  symlink: `${ON_PATH} EDQUOT EEXIST EIO ENOSPC EPERM EROFS`,
  unlink: `${ON_PATH} EBUSY EINVAL EIO EISDIR EPERM EROFS`,
  utimensat: `${ON_PATH} EINVAL EPERM EROFS`,
  write: "short zero EAGAIN EDQUOT EFBIG EINTR EINVAL EIO ENOSPC EPERM",
  xattr: "E2BIG EDQUOT ENODATA ENOSPC ENOTSUP EPERM ERANGE",
});

/** What a file system answers to every such call where it lacks the feature. cp goes on, and so must each job. */
export const LACKS = splitAll({
  copy_file_range: "zero EACCES EINVAL ENOSYS ENOTSUP EPERM ETXTBSY EXDEV",
  flock: "EINVAL ENOLCK ENOSYS ENOTSUP",
  fsync: "EINVAL ENOSYS ENOTSUP",
  ioctl: "EINVAL ENOTSUP ENOTTY EPERM EXDEV",
  sendfile: "zero EINVAL ENOSYS",
  xattr: "ENOSYS ENOTSUP",
});

function splitAll(table) {
  return Object.fromEntries(Object.entries(table).map(([call, faults]) => [call, faults.split(/\s+/)]));
}

/** A fault as inject.c takes it. */
export const spelled = (fault) => `${constants.errno[fault] ?? fault}`;
