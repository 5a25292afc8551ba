#include "base/memory.h"

#include "base/files.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

static pid_t program;
static const char *volatile charged;

static void
say (const char *text)
{
  write_all (STDERR_FILENO, text, strlen (text));
}

G_GNUC_NORETURN static void
give_up (void)
{
  if (getpid () != program)
    _exit (EXIT_NO_MEMORY);
  say (charged ? "error: stage '" : "fishway: error");
  say (charged ? charged : "");
  say (charged ? "': ran out of memory\n" : ": ran out of memory\n");
  _exit (EXIT_FAILURE);
}

static void
on_fatal_message (const char *domain, GLogLevelFlags level, const char *text, gpointer data)
{
  if (strstr (text, "failed to allocate") || strstr (text, "overflow allocating"))
    give_up ();
  g_log_default_handler (domain, level, text, data);
}

/* Other libraries abort, or use the null pointer that they were given. */
static void
on_crash (int number)
{
  if (errno == ENOMEM)
    give_up ();
  (void) raise (number);
}

void
memory_watch (void)
{
  program = getpid ();
  g_log_set_handler ("GLib", G_LOG_LEVEL_ERROR | G_LOG_FLAG_FATAL | G_LOG_FLAG_RECURSION,
                     on_fatal_message, NULL);
  static const int crashes[] = { SIGABRT, SIGSEGV, SIGTRAP };
  for (gsize i = 0; i < G_N_ELEMENTS (crashes); i++) {
    struct sigaction action;
    /* A sanitizer keeps its own. */
    if (sigaction (crashes[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL)
      sigaction (crashes[i],
                 &(struct sigaction){ .sa_handler = on_crash, .sa_flags = SA_RESETHAND }, NULL);
  }
}

void
memory_charge_to (const char *stage)
{
  charged = stage;
}
