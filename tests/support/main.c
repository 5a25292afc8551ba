/* Runs the tests that TEST registered, in the order of their file. */
#include "trial.h"

#include <string.h>

typedef struct {
  const char *file, *name;
  int line;
  void (*function) (void);
} Test;

static GArray *tests;

void
test_register (const char *file, int line, const char *name, void (*function) (void))
{
  if (!tests)
    tests = g_array_new (FALSE, FALSE, sizeof (Test));
  const Test test = { file, name, line, function };
  g_array_append_val (tests, test);
}

static int
compare_lines (gconstpointer a, gconstpointer b)
{
  return ((const Test *) a)->line - ((const Test *) b)->line;
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_array_sort (tests, compare_lines);
  for (guint i = 0; i < tests->len; i++) {
    const Test *test = &g_array_index (tests, Test, i);
    g_autofree char *file = g_path_get_basename (test->file);
    g_autofree char *path =
      g_strdup_printf ("/%.*s/%s", (int) strcspn (file, "."), file, test->name);
    g_test_add_func (path, test->function);
  }
  return g_test_run ();
}
