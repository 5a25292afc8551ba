/* What in a results folder is Fishway's: the files that its manifest lists, and their folders.
 * Everything else there is the user's. No link is followed, so none of these leaves the folder. */
#pragma once

#include <glib.h>

typedef struct Owned Owned;

/* It is empty if the folder has no manifest of Fishway's, and NULL if that cannot be read. */
Owned *owned_load (const char *folder, GError **error);
void owned_free (Owned *owned);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Owned, owned_free)

/* The paths of the user's files and folders, but not of what those folders hold. */
GPtrArray *owned_others (const Owned *owned, const char *folder, GError **error);
/* Whether `new` can take the place of `old` in the folder, and harm nothing else. */
gboolean owned_can_replace (const Owned *old, const Owned *new, const char *folder, GError **error);

/* Removes the files, the manifest last, and the folders that this empties, unless they are also in
 * `spared`, which may be NULL. */
gboolean owned_remove (const Owned *owned, const char *folder, const Owned *spared, GError **error);
/* Links them into another folder. Whatever is in their way is renamed. */
gboolean owned_link (const Owned *owned, const char *from, const char *to, GError **error);
/* copy_access, for each that is in both folders. */
gboolean owned_copy_access (const Owned *owned, const char *from, const char *to, GError **error);
