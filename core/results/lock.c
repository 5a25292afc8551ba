/* One run at a time for each results folder. The lock is an flock on a file beside it.
 *
 * Where the file system has no locks, each run appends its machine and process to that file, and
 * the first that is alive holds it. Another machine cannot be asked, so the holder keeps touching
 * the file, and one that has lain still for long is taken to be left over. */
#include "base/files.h"
#include "base/process.h"
#include "results/results.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TOUCH_SECONDS = 10, STALE_SECONDS = 120 };

struct Lock {
  char *path;
  int fd;
  pid_t toucher; /* or 0 */
};

typedef enum { TAKEN, BUSY, LEFT_OVER, BROKEN } Attempt;

static gboolean
is_alive (const char *claim)
{
  char *host = NULL;
  const pid_t pid = (pid_t) g_ascii_strtoll (claim, &host, 10);
  return pid > 0 && *host == ' '
         && (!g_str_equal (host + 1, g_get_host_name ()) || kill (pid, 0) == 0 || errno != ESRCH);
}

static Attempt
claim (const Lock *lock)
{
  g_autofree char *mine = g_strdup_printf ("%d %s\n", getpid (), g_get_host_name ());
  for (gboolean written = FALSE;; written = TRUE) {
    struct stat status;
    g_autofree char *text = NULL;
    if (!g_file_get_contents (lock->path, &text, NULL, NULL) || fstat (lock->fd, &status) != 0)
      return errno == ENOENT ? LEFT_OVER : BROKEN;
    if (*text && g_get_real_time () / G_USEC_PER_SEC - status.st_mtime > STALE_SECONDS)
      return LEFT_OVER;
    g_auto (GStrv) claims = g_strsplit (text, "\n", -1);
    for (char **one = claims; *one; one++)
      if (is_alive (*one))
        return g_str_has_prefix (mine, *one) && mine[strlen (*one)] == '\n' ? TAKEN : BUSY;
    if (written)
      return LEFT_OVER;
    if (!write_all (lock->fd, mine, strlen (mine)) || fsync (lock->fd) != 0)
      return BROKEN;
  }
}

static void
start_touching (Lock *lock)
{
  int channel = -1;
  const pid_t pid = process_fork (&channel, NULL);
  if (pid == 0)
    while (TRUE) {
      utimensat (AT_FDCWD, lock->path, NULL, 0);
      g_usleep (TOUCH_SECONDS * G_TIME_SPAN_SECOND);
    }
  if (pid > 0)
    close (channel);
  lock->toucher = MAX (pid, 0);
}

/* The file goes with its run, so the one locked may no longer be the one of that name. */
static gboolean
is_current (const Lock *lock)
{
  struct stat held, named;
  return fstat (lock->fd, &held) == 0 && stat (lock->path, &named) == 0
         && held.st_ino == named.st_ino;
}

static Attempt
attempt (Lock *lock)
{
  /* Any user who may write the results can open it, so what cannot be opened is no run's. */
  const mode_t mask = umask (0);
  lock->fd = open (lock->path, O_RDWR | O_APPEND | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
  umask (mask);
  if (lock->fd < 0) {
    const int cause = errno;
    const gboolean stray =
      (cause == EACCES || cause == EISDIR || cause == ELOOP) && path_exists (lock->path);
    errno = cause;
    return stray ? LEFT_OVER : BROKEN;
  }
  if (flock (lock->fd, LOCK_EX | LOCK_NB) == 0)
    return TAKEN;
  if (errno == EWOULDBLOCK)
    return BUSY;
  const Attempt outcome = claim (lock);
  if (outcome == TAKEN && is_current (lock))
    start_touching (lock);
  return outcome;
}

static void
lock_free (Lock *lock)
{
  if (lock->toucher) {
    process_kill (lock->toucher);
    g_free (process_wait (lock->toucher));
  }
  if (lock->fd >= 0)
    close (lock->fd);
  g_free (lock->path);
  g_free (lock);
}

Lock *
lock_take (const char *results_path, gboolean *busy, GError **error)
{
  enum { MOST_ATTEMPTS = 100 };
  for (guint attempts = 1;; attempts++) {
    Lock *lock = g_new0 (Lock, 1);
    lock->path = results_beside (results_path, "lock");
    Attempt outcome = attempt (lock);
    if (outcome == TAKEN && is_current (lock))
      return lock;
    if (attempts == MOST_ATTEMPTS
        || (outcome == LEFT_OVER && (lock->fd < 0 || is_current (lock)) && remove (lock->path) != 0
            && errno != ENOENT))
      outcome = BROKEN;
    *busy = outcome == BUSY;
    if (*busy)
      fw_fail (error, "another run holds %s", results_path);
    else if (outcome == BROKEN)
      fail_errno (error, "write the lock", lock->path);
    lock_free (lock);
    if (outcome == BUSY || outcome == BROKEN)
      return NULL;
  }
}

void
lock_release (Lock *lock)
{
  if (is_current (lock))
    unlink (lock->path);
  lock_free (lock);
}
