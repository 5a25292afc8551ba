/* Scratch folders. A task that is timed out or interrupted is killed with its process group and
 * cannot tidy up, so a keeper outside that group removes the folder when the task's pipe closes. */
#include <fishway/scratch.h>

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OPEN_FOLDERS = 16, ATTEMPTS = 5, PAUSE_MICROSECONDS = 50000 };

typedef struct {
  pid_t pid;
  int pipe;
} Keeper;

static int
remove_entry (const char *path, G_GNUC_UNUSED const struct stat *status, G_GNUC_UNUSED int kind,
              G_GNUC_UNUSED struct FTW *place)
{
  (void) remove (path);
  return 0;
}

G_GNUC_NORETURN static void
keep (const char *folder, int pipe)
{
  dup2 (pipe, STDIN_FILENO);
  closefrom (STDIN_FILENO + 1);
  char byte = 0;
  TEMP_FAILURE_RETRY (read (STDIN_FILENO, &byte, 1));
  /* A program that is being killed may still add a file. */
  for (int attempt = 0; attempt < ATTEMPTS && access (folder, F_OK) == 0; attempt++) {
    g_usleep ((gulong) attempt * PAUSE_MICROSECONDS);
    nftw (folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
  }
  _exit (EXIT_SUCCESS);
}

static void
dismiss (gpointer data)
{
  const Keeper *keeper = data;
  close (keeper->pipe);
  TEMP_FAILURE_RETRY (waitpid (keeper->pid, NULL, 0));
}

const char *
fw_scratch_new (FwTask *task, GError **error)
{
  g_autofree char *made = g_dir_make_tmp ("fishway-scratch-XXXXXX", error);
  if (!made)
    return NULL;
  const char *folder = fw_own (task, g_canonicalize_filename (made, NULL), g_free);
  int ends[2] = { -1, -1 };
  const pid_t pid = pipe2 (ends, O_CLOEXEC) == 0 ? fork () : -1;
  if (pid == 0)
    keep (folder, ends[0]);
  if (pid < 0) {
    fw_fail_machine (error, "cannot start a process: %s", g_strerror (errno));
    close (ends[0]);
    close (ends[1]);
    rmdir (folder);
    return NULL;
  }
  setpgid (pid, pid);
  close (ends[0]);
  Keeper *keeper = fw_new (task, Keeper, 1);
  *keeper = (Keeper){ pid, ends[1] };
  fw_own (task, keeper, dismiss);
  return folder;
}

gboolean
fw_scratch_has_room (const char *folder, GError **error)
{
  static const char block[8192];
  g_autofree char *path = g_build_filename (folder, "room", NULL);
  return g_file_set_contents_full (path, block, sizeof block, G_FILE_SET_CONTENTS_NONE, 0600,
                                   error);
}

/* A file takes what it prints, since a pipe would be held open by anything that it leaves running.
 */
void
fw_scratch_set_up_child (gpointer printed)
{
  prctl (PR_SET_PDEATHSIG, SIGKILL);
  const int file = open (printed, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
  dup2 (file, STDOUT_FILENO);
  dup2 (file, STDERR_FILENO);
}
