/* Forked children, in which plugin code can fail without taking Fishway with it. */
#pragma once

#include <glib.h>
#include <sys/types.h>

/* Returns the child's id, 0 in the child, or -1. Each side gets its end of a socket in `channel`.
 * The child and all that it starts die with its parent. It holds none of the parent's files or
 * locks, and has its standard output joined to standard error. */
pid_t process_fork (int *channel, GError **error);
/* Kills a child, and any programs that it started. */
void process_kill (pid_t pid);
/* How a child leaves. */
G_GNUC_NORETURN void process_exit (void);
/* Waits for the child, kills what it left running, and says how it ended: "crashed (Segmentation
 * fault)". */
char *process_wait (pid_t pid);

/* One length-prefixed message. Receiving gives NULL when the other side is gone. */
gboolean process_send (int channel, GVariant *message);
GVariant *process_receive (int channel, const char *type);

/* Calls `function` in a child and returns its answer, which has the given GVariant type. If the
 * child dies or hangs instead, the error says how. */
GVariant *process_call (GVariant *(*function) (gconstpointer), gconstpointer data, const char *type,
                        GError **error);

/* After this, SIGINT, SIGTERM and SIGHUP only set the number that process_interruption gives,
 * and Ctrl-Z stops the children too. */
void process_catch_interruptions (void);
int process_interruption (void);
/* Ends the program by that signal, if there was one, so that its caller sees why. */
void process_die_if_interrupted (void);
/* Monotonic microseconds, without those spent stopped by Ctrl-Z. */
gint64 process_clock (void);

/* After this, a write to a closed pipe or past the limit on a file's size fails like any other. */
void process_survive_failed_writes (void);
/* The cores that this process is allowed to use. */
guint process_cores (void);
