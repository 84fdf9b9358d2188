// Runs a program, and makes one of its system calls on the files of the current folder go wrong.
//
//   inject LOG CALL NTH FAULT PROGRAM [ARGUMENT...]
//
// Each such call is listed in LOG. The NTH call named CALL, or each with 0, gets FAULT: an errno, "zero" or "short".
// With "kill" the program is killed before the call.
// strace counts calls for each thread and among the runtime's own, and its failed close loses no data.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

// Which arguments are the descriptor and the path, or -1.
struct call { int number; const char *name; int descriptor, path; };
#define ON_FILE(call, name, descriptor) {SYS_##call, name, descriptor, -1}
#define ON_PATH(call, name, path) {SYS_##call, name, -1, path}
#define AT(call, name, descriptor) {SYS_##call, name, descriptor, descriptor + 1}

static const struct call CALLS[] = {
  AT(openat, "open", 0), AT(statx, "stat", 0), AT(newfstatat, "stat", 0), AT(mkdirat, "mkdir", 0),
  AT(renameat2, "rename", 0), AT(linkat, "link", 0), AT(unlinkat, "unlink", 0), AT(symlinkat, "symlink", 1),
  AT(readlinkat, "readlink", 0), AT(fchmodat, "chmod", 0), AT(fchownat, "chown", 0), AT(utimensat, "utimensat", 0),
  ON_FILE(read, "read", 0), ON_FILE(write, "write", 0), ON_FILE(close, "close", 0), ON_FILE(lseek, "lseek", 0),
  ON_FILE(fsync, "fsync", 0), ON_FILE(fdatasync, "fsync", 0), ON_FILE(flock, "flock", 0), ON_FILE(ioctl, "ioctl", 0),
  ON_FILE(ftruncate, "ftruncate", 0), ON_FILE(fchmod, "chmod", 0), ON_FILE(getdents64, "getdents", 0),
  ON_FILE(copy_file_range, "copy_file_range", 0), ON_FILE(sendfile, "sendfile", 0), ON_FILE(mmap, "mmap", 4),
  ON_FILE(splice, "splice", 0), ON_FILE(splice, "splice", 2), ON_PATH(llistxattr, "xattr", 0),
  ON_PATH(lgetxattr, "xattr", 0), ON_PATH(lsetxattr, "xattr", 0), ON_PATH(lremovexattr, "xattr", 0),
#ifdef SYS_rename
  ON_PATH(rename, "rename", 0), ON_PATH(unlink, "unlink", 0), ON_PATH(rmdir, "unlink", 0), ON_PATH(mkdir, "mkdir", 0),
  ON_PATH(symlink, "symlink", 1), ON_PATH(readlink, "readlink", 0), ON_PATH(chmod, "chmod", 0),
  ON_PATH(chown, "chown", 0), ON_PATH(lchown, "chown", 0), AT(renameat, "rename", 0),
#endif
};
#define CALL_COUNT (sizeof CALLS / sizeof *CALLS)

static char root[4096];

static void die(const char *what) { perror(what); exit(125); }

static int is_under_root(const char *path) { return strncmp(path, root, strlen(root)) == 0; }

static void read_memory(pid_t pid, __u64 address, char *to, size_t length) {
  process_vm_readv(pid, &(struct iovec){to, length}, 1, &(struct iovec){(void *)address, length}, 1, 0);
}

static int is_on_our_file(const struct call *call, const struct seccomp_notif *request) {
  char path[4096] = "", link[64];
  if (call->path >= 0) read_memory(request->pid, request->data.args[call->path], path, sizeof path - 1);
  // Deno looks for these as it starts.
  if (strstr(path, "package.json") || strstr(path, "node_modules") || strstr(path, ".npmrc")) return 0;
  if (path[0] == '/') return is_under_root(path);
  int descriptor = call->descriptor < 0 ? AT_FDCWD : (int)request->data.args[call->descriptor];
  if (descriptor == AT_FDCWD) return path[0] != 0;
  sprintf(link, "/proc/%d/fd/%d", request->pid, descriptor);
  // Closing a folder cannot fail.
  struct stat about;
  if (call->number == SYS_close && stat(link, &about) == 0 && S_ISDIR(about.st_mode)) return 0;
  return readlink(link, path, sizeof path - 1) > 0 && is_under_root(path);
}

static int borrow(int process, int descriptor) { return syscall(SYS_pidfd_getfd, process, descriptor, 0); }

// For each descriptor, whether all that it wrote has been synced.
static char is_synced[1024];

// A close or sync that fails has not stored all that the descriptor wrote.
static void lose_last_byte(int file) {
  struct stat stat;
  if (fstat(file, &stat) == 0 && stat.st_size > 0 && lseek(file, 0, SEEK_CUR) > 0) ftruncate(file, stat.st_size - 1);
}

static void go_wrong(const char *name, const char *fault, int process, const struct seccomp_notif *request,
                     struct seccomp_notif_resp *response) {
  int file = borrow(process, request->data.args[0]), error = atoi(fault);
  response->flags = 0;
  response->error = -error;
  if (strcmp(fault, "short") == 0) {
    char byte;
    read_memory(request->pid, request->data.args[1], &byte, 1);
    response->val = write(file, &byte, 1);
  }
  int stores = strcmp(name, "close") == 0 || strcmp(name, "fsync") == 0;
  if (stores && !is_synced[request->data.args[0] % 1024] && (error == EIO || error == ENOSPC || error == EDQUOT)) lose_last_byte(file);
  close(file);
}

// Has each call of the table wait for the answer of whoever holds the descriptor that this gives.
static int listen_to_calls(void) {
  struct sock_filter code[2 * CALL_COUNT + 2] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr))};
  for (size_t at = 0; at < CALL_COUNT; at++) {
    code[2 * at + 1] = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, CALLS[at].number, 0, 1);
    code[2 * at + 2] = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF);
  }
  code[2 * CALL_COUNT + 1] = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW);
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  return syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER,
                 &(struct sock_fprog){2 * CALL_COUNT + 2, code});
}

int main(int argc, char **argv) {
  if (argc < 6 || !getcwd(root, sizeof root)) die("usage");
  FILE *log = fopen(argv[1], "we");
  int wanted = atoi(argv[3]), seen = 0, status;
  // The child's listener will have the lowest number that is free now.
  int listener = dup(2);
  close(listener);
  pid_t child = fork();
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (listen_to_calls() != listener) die("seccomp");
    raise(SIGSTOP);
    execvp(argv[5], argv + 5);
    die(argv[5]);
  }
  if (waitpid(child, &status, WUNTRACED) < 0 || !WIFSTOPPED(status)) return 125;
  int process = syscall(SYS_pidfd_open, child, 0);
  if ((listener = borrow(process, listener)) < 0) die("pidfd_getfd");
  kill(child, SIGCONT);

  struct pollfd watched[] = {{listener, POLLIN, 0}, {process, POLLIN, 0}};
  while (poll(watched, 2, -1) > 0 && !watched[1].revents) {
    struct seccomp_notif request = {0};
    if (!(watched[0].revents & POLLIN) || ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &request) < 0) continue;
    struct seccomp_notif_resp response = {.id = request.id, .flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE};
    for (const struct call *call = CALLS; call < CALLS + CALL_COUNT; call++) {
      if (call->number != request.data.nr || !is_on_our_file(call, &request)) continue;
      fprintf(log, "%s\n", call->name);
      if (strcmp(call->name, argv[2]) == 0 && (++seen == wanted || wanted == 0)) {
        go_wrong(call->name, argv[4], process, &request, &response);
        if (strcmp(argv[4], "kill") == 0) kill(child, SIGKILL);
      }
      if (response.flags && strcmp(call->name, "fsync") == 0) is_synced[request.data.args[0] % 1024] = 1;
      if (strcmp(call->name, "write") == 0 || strcmp(call->name, "close") == 0) is_synced[request.data.args[0] % 1024] = 0;
      break;
    }
    ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &response);
  }
  waitpid(child, &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
