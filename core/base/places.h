/* Where Fishway's own files are: found from the library's place, in a build tree or installed. */
#pragma once

#include <glib.h>

char *bundled_plugin_folder (void);
/* The folder that holds pipelines/ and data/. */
char *bundled_data_folder (void);
/* What `fishway new plugin` copies. */
char *bundled_template_folder (void);
