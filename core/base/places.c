#include "base/places.h"

#include <dlfcn.h>

static char *
beside_library (const char *relative)
{
  static const char inside_this_library = 0;
  Dl_info self = { 0 };
  dladdr (&inside_this_library, &self);
  g_autofree char *folder = g_path_get_dirname (self.dli_fname);
  return g_build_filename (folder, relative, NULL);
}

/* NULL unless this is a build tree. */
static char *
source_folder (void)
{
  g_autofree char *note = beside_library ("source-folder");
  char *folder = NULL;
  return g_file_get_contents (note, &folder, NULL, NULL) ? g_strchomp (folder) : NULL;
}

char *
bundled_plugin_folder (void)
{
  g_autofree char *source = source_folder ();
  return beside_library (source ? "../plugins" : "fishway");
}

char *
bundled_data_folder (void)
{
  char *source = source_folder ();
  return source ? source : beside_library (LIBRARY_TO_DATA);
}

char *
bundled_template_folder (const char *name)
{
  g_autofree char *source = source_folder (), *installed = beside_library (LIBRARY_TO_DATA);
  return source ? g_build_filename (source, "core/cli/templates", name, NULL)
                : g_build_filename (installed, "templates", name, NULL);
}

char *
pkg_config_folder (void)
{
  g_autofree char *source = source_folder ();
  return beside_library (source ? "../meson-uninstalled" : "pkgconfig");
}
