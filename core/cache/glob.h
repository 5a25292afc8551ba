/* Which files a path with wildcards means. docs/pipelines.md, "Files and globs", has the rules. */
#pragma once

#include "plugin/message.h"

/* Their names, in byte order, relative to `folder` unless `pattern` is absolute. A path without
 * wildcards gives itself. NULL if none matches, or a folder cannot be listed. */
GPtrArray *glob_match (const char *folder, const char *pattern, GArray *messages, GError **error);
