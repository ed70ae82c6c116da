/* A library for LD_PRELOAD that makes calls of the program under test go wrong.
 *
 *   FAULT_CALL   the name of a call
 *   FAULT_AT     which one of that name, from 1; with 0, every other one
 *   FAULT_KIND   fail (the default), kill, interrupt, again, short, or corrupt; or pause, which
 *                waits until the mark has been removed and then lets the call through
 *   FAULT_ABSENT names of calls that always fail, as on a file system that lacks them
 *   FAULT_MARK   a file that is created once the fault has happened */
#undef _FILE_OFFSET_BITS /* The 64-bit calls are defined by their own names. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/xattr.h>
#include <unistd.h>

enum fault { NONE, FAIL, SHORT, CORRUPT };

static bool kind_is(const char *kind) {
  const char *const wanted = getenv("FAULT_KIND");
  return wanted && strcmp(wanted, kind) == 0;
}

/* For FAIL it sets errno. */
static enum fault fault_for(const char *call, int error) {
  static atomic_long calls;
  const char *const wanted = getenv("FAULT_CALL");
  const char *const at = getenv("FAULT_AT");
  const char *const mark = getenv("FAULT_MARK");
  const char *const absent = getenv("FAULT_ABSENT");
  if (absent && strstr(absent, call)) {
    errno = strcmp(call, "fsync") == 0 ? EINVAL : ENOSYS;
    return FAIL;
  }
  if (!wanted || !at || strcmp(wanted, call) != 0) return NONE;
  const long number = ++calls;
  if (strcmp(at, "0") == 0 ? number % 2 == 0 : number != strtol(at, NULL, 10)) return NONE;
  if (mark) syscall(SYS_close, syscall(SYS_openat, AT_FDCWD, mark, O_WRONLY | O_CREAT, 0600));
  if (kind_is("kill")) (void)raise(SIGKILL);
  if (kind_is("pause") && mark) {
    while (access(mark, F_OK) == 0) (void)usleep(10000);
    return NONE;
  }
  errno = kind_is("interrupt") ? EINTR : kind_is("again") ? EAGAIN : error;
  return kind_is("short") ? SHORT : kind_is("corrupt") ? CORRUPT : FAIL;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): a list of parameters has its own. */
/* Defines a call that either fails with this error and result, or is passed on. */
#define FAILING(type, name, error, result, parameters, arguments)                                                      \
  type name parameters {                                                                                               \
    if (fault_for(#name, error)) return result;                                                                        \
    type(*real) parameters;                                                                                            \
    *(void **)&real = dlsym(RTLD_NEXT, #name);                                                                         \
    return real arguments;                                                                                             \
  }

/* NOLINTEND(bugprone-macro-parentheses) */

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved. */
/* clang-format off */
FAILING(int, close, EIO, -1, (int descriptor), (descriptor))
FAILING(int, fsync, ENOSPC, -1, (int descriptor), (descriptor))
FAILING(int, ftruncate64, EIO, -1, (int descriptor, off64_t size), (descriptor, size))
FAILING(int, fallocate64, EIO, -1, (int descriptor, int mode, off64_t at, off64_t size), (descriptor, mode, at, size))
FAILING(int, fstat64, EIO, -1, (int descriptor, struct stat64 *status), (descriptor, status))
FAILING(int, fchown, EPERM, -1, (int descriptor, uid_t user, gid_t group), (descriptor, user, group))
FAILING(int, fchmod, EPERM, -1, (int descriptor, mode_t mode), (descriptor, mode))
FAILING(ssize_t, flistxattr, EIO, -1, (int descriptor, char *names, size_t size), (descriptor, names, size))
FAILING(int, linkat, ENOSPC, -1, (int a, const char *from, int b, const char *to, int flags), (a, from, b, to, flags))
FAILING(void *, malloc, ENOMEM, NULL, (size_t size), (size))
FAILING(void *, calloc, ENOMEM, NULL, (size_t count, size_t size), (count, size))
FAILING(void *, realloc, ENOMEM, NULL, (void *memory, size_t size), (memory, size))
FAILING(void *, aligned_alloc, ENOMEM, NULL, (size_t alignment, size_t size), (alignment, size))
FAILING(void *, mmap64, ENOMEM, MAP_FAILED, (void *at, size_t size, int access, int flags, int descriptor, off64_t offset),
        (at, size, access, flags, descriptor, offset))
FAILING(int, pthread_create, EAGAIN, EAGAIN,
        (pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *argument),
        (thread, attributes, run, argument))
int rename(const char *from, const char *to);
FAILING(int, rename, EBUSY, -1, (const char *from, const char *to), (from, to))
/* clang-format on */

int open64(const char *path, int flags, ...) {
  va_list arguments;
  va_start(arguments, flags);
  const int mode = va_arg(arguments, int);
  va_end(arguments);
  if (getenv("FAULT_NO_TMPFILE") && (flags & O_TMPFILE) == O_TMPFILE) {
    errno = EOPNOTSUPP;
    return -1;
  }
  return fault_for("open64", ENOSPC) ? -1 : (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

static size_t shortened(enum fault fault, size_t size) { return fault == SHORT ? size / 3 + (size % 3 > 0) : size; }

ssize_t read(int descriptor, void *bytes, size_t size) {
  const enum fault fault = fault_for("read", EIO);
  return fault == FAIL ? -1 : syscall(SYS_read, descriptor, bytes, shortened(fault, size));
}

/* Only a file without a name, which is a temp file, is corrupted. */
ssize_t pread64(int descriptor, void *bytes, size_t size, off64_t offset) {
  const enum fault fault = fault_for("pread64", EIO);
  const ssize_t count = fault == FAIL ? -1 : syscall(SYS_pread64, descriptor, bytes, shortened(fault, size), offset);
  struct stat status;
  if (fault == CORRUPT && count > 0 && fstat(descriptor, &status) == 0 && status.st_nlink == 0)
    ((char *)bytes)[count / 2] ^= 4;
  return count;
}

ssize_t write(int descriptor, const void *bytes, size_t size) {
  const enum fault fault = descriptor == STDERR_FILENO ? NONE : fault_for("write", ENOSPC);
  return fault == FAIL ? -1 : syscall(SYS_write, descriptor, bytes, shortened(fault, size));
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
