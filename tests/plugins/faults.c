/* Preloaded into Fishway, to step through every point at which it changes a file. Those calls are
 * counted across the scheduler and its workers, and the one numbered FAULT_AT meets FAULT:
 *   kill        the scheduler and the caller are killed, and a write is left half done
 *   full        it and every later call that needs space fails with ENOSPC
 *   read-only   it and every later call fails with EROFS
 * The file FAULT_FLAG is made when that point is reached. With NO_EXCHANGE, folders cannot be
 * exchanged; with NO_LINKS, there are no hard links; with NO_LOCKS, no locks; with NO_FORK, no
 * process once there is a cache. The file SAVE_AS is made just before the exchange numbered
 * SAVE_AT. With STALE_LOOKUPS, a cache entry that was absent stays so until its folder is opened,
 * as on NFS. */
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static long *calls;
static pid_t scheduler;

__attribute__ ((constructor)) static void
start (void)
{
  calls = mmap (NULL, sizeof *calls, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  scheduler = getpid ();
}

static int
is_fault (const char *name)
{
  const char *fault = getenv ("FAULT");
  return fault && strcmp (fault, name) == 0;
}

/* Whether the call fails, with errno set. */
static int
fails (int needs_space)
{
  const char *at = getenv ("FAULT_AT"), *flag = getenv ("FAULT_FLAG");
  if (!calls || !at || !flag
      || __atomic_add_fetch (calls, 1, __ATOMIC_SEQ_CST) < strtol (at, NULL, 10))
    return 0;
  close (open (flag, O_WRONLY | O_CREAT, 0666));
  if (is_fault ("kill")) {
    kill (scheduler, SIGKILL);
    raise (SIGKILL);
  }
  errno = is_fault ("full") ? ENOSPC : EROFS;
  return needs_space || !is_fault ("full");
}

#define REAL(name) ((__typeof__ (&(name))) dlsym (RTLD_NEXT, #name))

ssize_t
write (int fd, const void *data, size_t size)
{
  struct stat status;
  if (fd <= STDERR_FILENO || fstat (fd, &status) != 0 || !S_ISREG (status.st_mode) || size < 2)
    return syscall (SYS_write, fd, data, size);
  const ssize_t half = syscall (SYS_write, fd, data, size / 2);
  return fails (1) ? -1 : half + syscall (SYS_write, fd, (const char *) data + half, size - half);
}

int
mkdir (const char *path, mode_t mode)
{
  return access (path, F_OK) != 0 && fails (1) ? -1 : REAL (mkdir) (path, mode);
}

int
rename (const char *from, const char *to)
{
  return fails (0) ? -1 : REAL (rename) (from, to);
}

int
renameat2 (int from_folder, const char *from, int to_folder, const char *to, unsigned int flags)
{
  static long exchanges;
  const char *at = getenv ("SAVE_AT"), *name = getenv ("SAVE_AS");
  if (at && name && ++exchanges == strtol (at, NULL, 10))
    close (open (name, O_WRONLY | O_CREAT, 0666));
  errno = EINVAL;
  return getenv ("NO_EXCHANGE") || fails (0)
           ? -1
           : REAL (renameat2) (from_folder, from, to_folder, to, flags);
}

int
link (const char *from, const char *to)
{
  errno = EPERM;
  return getenv ("NO_LINKS") || fails (1) ? -1 : REAL (link) (from, to);
}

int
remove (const char *path)
{
  return fails (0) ? -1 : REAL (remove) (path);
}

int
fsync (int fd)
{
  (void) fd; /* a test needs no durability, and is quicker without */
  return fails (1) ? -1 : 0;
}

int
flock (int fd, int operation)
{
  errno = ENOLCK;
  return getenv ("NO_LOCKS") ? -1 : REAL (flock) (fd, operation);
}

pid_t
fork (void)
{
  const int refused = getenv ("NO_FORK") && access (".fishway", F_OK) == 0;
  errno = EAGAIN;
  return refused ? -1 : REAL (fork) ();
}

static char absent[1024];

int
stat (const char *path, struct stat *status)
{
  errno = ENOENT;
  if (*absent && strcmp (path, absent) == 0)
    return -1;
  const int result = fstatat (AT_FDCWD, path, status, 0);
  if (result != 0 && getenv ("STALE_LOOKUPS") && strstr (path, ".fishway/cache/") == path)
    (void) snprintf (absent, sizeof absent, "%s", path);
  return result;
}

DIR *
opendir (const char *path)
{
  if (strstr (absent, path) == absent && strrchr (absent, '/') == absent + strlen (path))
    *absent = '\0';
  return REAL (opendir) (path);
}
