/* Any bytes give a plan, or problems. Nothing is run. */
#include "fuzz.h"
#include "pipeline/plan.h"

/* The linker's --wrap puts these in the loader's place: the plugins are loaded once, and no folder
 * that a mutated file names is ever opened. */
Registry *real_new (void) __asm__("__real_registry_new");
guint real_add_folder (Registry *registry,
                       const char *folder) __asm__("__real_registry_add_folder");
Registry *shared_registry (void) __asm__("__wrap_registry_new");
void keep_registry (Registry *registry) __asm__("__wrap_registry_free");
guint add_no_folder (Registry *registry, const char *folder) __asm__("__wrap_registry_add_folder");

Registry *
shared_registry (void)
{
  static Registry *registry;
  if (!registry) {
    registry = real_new ();
    real_add_folder (registry, PLUGIN_FOLDER);
    g_assert (registry_find (registry, "read"));
  }
  return registry;
}

void
keep_registry (G_GNUC_UNUSED Registry *registry)
{
}

guint
add_no_folder (G_GNUC_UNUSED Registry *registry, G_GNUC_UNUSED const char *folder)
{
  return 0;
}

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  g_autoptr (GArray) problems = messages_new ();
  g_autoptr (Plan) plan =
    plan_parse ("fuzzed.yaml", (const char *) data, size, (const char *const[]){ NULL }, problems);
  g_assert (!plan != (problems->len == 0));
  return 0;
}
