/* File operations that GLib lacks, with errors in the user's terms. */
#pragma once

#include <glib.h>

/* fw_fail with "cannot <action> <path>: <errno's text>". */
gboolean fail_errno (GError **error, const char *action, const char *path);

/* FALSE, with errno set or the end reached, unless all `size` bytes pass. */
gboolean write_all (int fd, gconstpointer data, gsize size);
gboolean read_all (int fd, gpointer data, gsize size);

/* Creates a file, fills it by `write`, and syncs it. */
gboolean save_new_file (const char *path, gboolean (*write) (int fd, gconstpointer data),
                        gconstpointer data, GError **error);
/* Writes the two parts under another name and renames that, with no sync. FALSE leaves errno set.
 */
gboolean replace_file (const char *path, gconstpointer head, gsize head_size, gconstpointer body,
                       gsize size);
/* Links the files of `from` into `to`, but for those whose paths inside it are in `except`. */
gboolean link_tree (const char *from, const char *to, GHashTable *except, GError **error);
void sync_folder (const char *path);

gboolean make_folders (const char *path, GError **error);
/* The names in a folder, in byte order; none if it cannot be read. */
GPtrArray *list_folder (const char *path);
/* Removes as much as it can, and follows no link. */
void remove_tree (const char *path);
/* `path` if it is absolute, else `path` inside `folder`. */
char *resolve_path (const char *folder, const char *path);
