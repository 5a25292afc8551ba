/* Where Fishway's own files are: found from the library's place, in a build tree or installed. */
#pragma once

#include <glib.h>

char *bundled_plugin_folder (void);
/* The folder that holds pipelines/ and data/. */
char *bundled_data_folder (void);
/* What `fishway new` copies: a folder of core/cli/templates. */
char *bundled_template_folder (const char *name);
/* Where pkg-config finds this very Fishway. */
char *pkg_config_folder (void);
