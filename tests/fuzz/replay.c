/* Runs a target on each file of a folder, as a test. */
#include "fuzz.h"

#include <stdio.h>

int
main (int argc, char **argv)
{
  g_autoptr (GDir) folder = argc == 2 ? g_dir_open (argv[1], 0, NULL) : NULL;
  if (!folder) {
    fputs ("usage: fuzz-TARGET FOLDER\n", stderr);
    return 2;
  }
  g_log_set_fatal_mask ("GLib", G_LOG_LEVEL_CRITICAL);
  int count = 0;
  for (const char *name = NULL; (name = g_dir_read_name (folder));) {
    g_autofree char *path = g_build_filename (argv[1], name, NULL), *data = NULL;
    gsize size = 0;
    if (!g_file_get_contents (path, &data, &size, NULL))
      g_error ("%s cannot be read", path);
    printf ("# %s\n", path);
    fflush (stdout);
    LLVMFuzzerTestOneInput ((const guint8 *) data, size);
    printf ("ok %d %s\n", ++count, name);
  }
  printf ("1..%d\n", count);
  return count == 0;
}
