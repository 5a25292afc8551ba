#include "base/process.h"

#include "base/files.h"
#include "base/memory.h"

#include <errno.h>
#include <fishway/base.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#endif

enum { FIRST_PRIVATE_FD = 3, CALL_SECONDS = 30, MESSAGE_SECONDS = 10, LARGEST_MESSAGE = 1 << 28 };

/* Tells a message from whatever else a plugin may write to the socket. */
static const guint32 message_mark = 0x46574d31;

static volatile sig_atomic_t interruption;

/* Each child leads a group of its own, which the terminal's signals do not reach. */
enum { MOST_CHILDREN = 1024 };
static volatile pid_t children[MOST_CHILDREN], parent;
static _Atomic gint64 time_stopped;

static void
replace_child (pid_t old, pid_t new)
{
  for (gsize i = 0; i < MOST_CHILDREN; i++)
    if (children[i] == old) {
      children[i] = new;
      return;
    }
}

static void
signal_children (int number)
{
  for (gsize i = 0; i < MOST_CHILDREN; i++)
    if (children[i] > 0)
      kill (-children[i], number);
}

static void
stop_with_children (G_GNUC_UNUSED int number)
{
  const int cause = errno;
  const gint64 start = g_get_monotonic_time ();
  signal_children (SIGSTOP);
  (void) raise (SIGSTOP);
  signal_children (SIGCONT);
  time_stopped += g_get_monotonic_time () - start;
  errno = cause;
}

gint64
process_clock (void)
{
  return g_get_monotonic_time () - time_stopped;
}

static void
die_if_orphaned (G_GNUC_UNUSED int number)
{
  if (getppid () != parent)
    kill (-getpid (), SIGKILL);
}

static void
handle (int number, void (*handler) (int))
{
  sigaction (number, &(struct sigaction){ .sa_handler = handler, .sa_flags = SA_RESTART }, NULL);
}

/* Unlike SIG_IGN, a handler is not handed down to the programs that a stage starts. */
static void
do_nothing (G_GNUC_UNUSED int number)
{
}

void
process_survive_failed_writes (void)
{
  handle (SIGPIPE, do_nothing);
  handle (SIGXFSZ, do_nothing);
}

guint
process_cores (void)
{
  cpu_set_t allowed;
  return sched_getaffinity (0, sizeof allowed, &allowed) == 0 ? (guint) CPU_COUNT (&allowed)
                                                              : g_get_num_processors ();
}

static void
note_interruption (int number)
{
  interruption = number;
}

/* Under nohup, SIGHUP stays ignored. */
static void
handle_interruptions (void (*handler) (int))
{
  static const int numbers[] = { SIGINT, SIGTERM, SIGHUP };
  for (gsize i = 0; i < G_N_ELEMENTS (numbers); i++)
    if (signal (numbers[i], handler) == SIG_IGN && numbers[i] == SIGHUP)
      (void) signal (numbers[i], SIG_IGN);
}

void
process_catch_interruptions (void)
{
  handle_interruptions (note_interruption);
  handle (SIGTSTP, stop_with_children);
}

int
process_interruption (void)
{
  return interruption;
}

void
process_die_if_interrupted (void)
{
  if (!interruption)
    return;
  (void) fflush (NULL);
  handle_interruptions (SIG_DFL);
  (void) raise (interruption);
}

void
process_kill (pid_t pid)
{
  kill (-pid, SIGKILL);
}

pid_t
process_fork (int *channel, GError **error)
{
  int ends[2];
  if (socketpair (AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    fail_errno (error, "start", "a worker");
    return -1;
  }
  (void) fflush (NULL);
  handle (SIGCHLD, SIG_DFL); /* if it came ignored, no child could be waited for */
  const pid_t self = getpid ();
  const pid_t pid = fork ();
  if (pid < 0) {
    fail_errno (error, "start", "a worker");
    close (ends[0]);
  }
  /* Both sides set the group, so that it exists whichever runs first. */
  if (pid >= 0)
    setpgid (pid, pid);
  if (pid > 0)
    replace_child (0, pid);
  if (pid != 0) {
    /* A child that stops in mid-message must not hold the scheduler up. */
    setsockopt (ends[0], SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ MESSAGE_SECONDS },
                sizeof (struct timeval));
    close (ends[1]);
    *channel = ends[0];
    return pid;
  }

  handle_interruptions (SIG_DFL);
  (void) signal (SIGTTOU, SIG_IGN); /* its group is not the terminal's */
  handle (SIGTSTP, SIG_DFL);
  /* SIGKILL would spare the programs that the child has started, and no other wakes a stopped one.
   */
  parent = self;
  handle (SIGCONT, die_if_orphaned);
  sigprocmask (SIG_SETMASK, &(sigset_t){ 0 }, NULL);
  prctl (PR_SET_PDEATHSIG, SIGCONT);
  die_if_orphaned (SIGCONT);
  dup2 (STDERR_FILENO, STDOUT_FILENO);
  *channel = dup2 (ends[1], FIRST_PRIVATE_FD);
  closefrom (FIRST_PRIVATE_FD + 1);
  return 0;
}

void
process_exit (void)
{
  (void) fflush (NULL);
#ifdef __SANITIZE_ADDRESS__
  /* _exit skips the check for leaks, and stages only ever run in children. */
  __lsan_do_leak_check ();
#endif
  _exit (EXIT_SUCCESS);
}

char *
process_wait (pid_t pid)
{
  int status = 0;
  /* Until it is reaped, no other group can have its number. */
  TEMP_FAILURE_RETRY (waitid (P_PID, pid, &(siginfo_t){ 0 }, WEXITED | WNOWAIT));
  process_kill (pid);
  replace_child (pid, 0);
  TEMP_FAILURE_RETRY (waitpid (pid, &status, 0));
  if (WIFEXITED (status) && WEXITSTATUS (status) == EXIT_NO_MEMORY)
    return g_strdup ("ran out of memory");
  if (!WIFSIGNALED (status))
    return g_strdup_printf ("exited with status %d", WEXITSTATUS (status));
  if (WTERMSIG (status) == SIGKILL)
    return g_strdup ("was killed, perhaps for want of memory");
  return g_strdup_printf ("crashed (%s)", g_strsignal (WTERMSIG (status)));
}

gboolean
process_send (int channel, GVariant *message)
{
  g_autoptr (GVariant) owned = g_variant_ref_sink (message);
  const guint32 header[] = { message_mark, g_variant_get_size (owned) };
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  g_byte_array_append (bytes, (const guint8 *) header, sizeof header);
  if (header[1] > 0)
    g_byte_array_append (bytes, g_variant_get_data (owned), header[1]);

  /* Not write(): a dead worker must not raise SIGPIPE in the scheduler. */
  for (gsize done = 0; done < bytes->len;) {
    const gssize n =
      TEMP_FAILURE_RETRY (send (channel, bytes->data + done, bytes->len - done, MSG_NOSIGNAL));
    if (n <= 0)
      return FALSE;
    done += n;
  }
  return TRUE;
}

GVariant *
process_receive (int channel, const char *type)
{
  guint32 header[2] = { 0 };
  if (!read_all (channel, header, sizeof header) || header[0] != message_mark
      || header[1] > LARGEST_MESSAGE)
    return NULL;
  g_autofree char *data = g_malloc (header[1]);
  if (!read_all (channel, data, header[1]))
    return NULL;
  g_autoptr (GBytes) bytes = g_bytes_new_take (g_steal_pointer (&data), header[1]);
  return g_variant_ref_sink (g_variant_new_from_bytes (G_VARIANT_TYPE (type), bytes, FALSE));
}

GVariant *
process_call (GVariant *(*function) (gconstpointer), gconstpointer data, const char *type,
              GError **error)
{
  int channel = -1;
  const pid_t pid = process_fork (&channel, error);
  if (pid < 0)
    return NULL;
  if (pid == 0) {
    process_send (channel, function (data));
    process_exit ();
  }

  struct pollfd ready = { channel, POLLIN };
  const gboolean hung = TEMP_FAILURE_RETRY (poll (&ready, 1, CALL_SECONDS * 1000)) == 0;
  GVariant *answer = hung ? NULL : process_receive (channel, type);
  if (!answer)
    process_kill (pid);
  close (channel);
  g_autofree char *ending = process_wait (pid);
  if (hung)
    fw_fail (error, "gave no answer in %d s", CALL_SECONDS);
  else if (!answer)
    fw_fail (error, "%s", ending);
  return answer;
}
