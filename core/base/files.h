/* File operations that GLib lacks, with errors in the user's terms. */
#pragma once

#include <glib.h>

/* fw_fail_machine with "cannot <action> <path>: <errno's text>". */
gboolean fail_errno (GError **error, const char *action, const char *path);

/* FALSE, with errno set or the end reached, unless all `size` bytes pass. */
gboolean write_all (int fd, gconstpointer data, gsize size);
gboolean read_all (int fd, gpointer data, gsize size);

/* Creates a file, fills it by `write`, and syncs it. */
gboolean save_new_file (const char *path, gboolean (*write) (int fd, gconstpointer data),
                        gconstpointer data, GError **error);
/* Each writes under the name with PARTIAL_SUFFIX and renames that, with no sync. FALSE leaves errno
 * set. */
#define PARTIAL_SUFFIX ".fishway-XXXXXX"
gboolean replace_file (const char *path, gconstpointer data, gsize size);
gboolean replace_file_by (const char *path, gboolean (*write) (int fd, gconstpointer data),
                          gconstpointer data);
/* Makes `to` a hard link to the file, or else a copy that no more people can read. */
gboolean link_or_copy (const char *from, const char *to, GError **error);
/* Gives `to` the group, mode and access control lists of `from`, if both are files or both folders.
 * What cannot be given makes it more private, never less. */
gboolean copy_access (const char *from, const char *to, GError **error);
void sync_folder (const char *path);

/* Neither follows a link. */
gboolean path_exists (const char *path);
gboolean path_is_folder (const char *path);
/* Absolute and without links, as far as it exists. NULL if the working folder is needed, and gone.
 */
char *real_path (const char *path, GError **error);
/* Whether `path`, which need not exist, is `folder` or is inside it. */
gboolean path_is_within (const char *path, const char *folder);

gboolean make_folders (const char *path, GError **error);
/* The names in a folder, in byte order; NULL unless all could be read. */
GPtrArray *read_folder (const char *path, GError **error);
/* The same, with none if it cannot be read. */
GPtrArray *list_folder (const char *path);
/* Removes as much as it can, and follows no link. TRUE if nothing is left. */
gboolean remove_tree (const char *path);
/* Renames it to <path>.<label>-<number>, with the first number that is free. Returns that path. */
char *set_aside (const char *path, const char *label, GError **error);
/* `path` if it is absolute, else `path` inside `folder`. */
char *resolve_path (const char *folder, const char *path);
