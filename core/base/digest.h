/* 128-bit hashes of contents (XXH3), for cache keys and checksums. */
#pragma once

#include <glib.h>

#define XXH_STATIC_LINKING_ONLY
#include <xxhash.h>

typedef XXH128_hash_t Digest;
typedef XXH3_state_t Hasher;

void hasher_start (Hasher *hasher);
/* Each part is hashed with its length, so ("ab", "c") and ("a", "bc") differ. */
void hasher_add (Hasher *hasher, gconstpointer data, gsize size);
/* NULL and "" differ. */
void hasher_add_text (Hasher *hasher, const char *text);
void hasher_add_digest (Hasher *hasher, Digest digest);
Digest hasher_finish (const Hasher *hasher);

/* Hashes a regular file and, in the same pass, gives its SHA-256 in hex if `sha256` is not NULL. */
gboolean digest_file (const char *path, Digest *digest, char **sha256, GError **error);
gboolean digest_equal (Digest a, Digest b);
char *digest_to_hex (Digest digest);
