/* Numbers, blocks and texts, one after another and each aligned to 8 bytes, to be unpacked in the
 * same order by the same build. A long block is copied neither way. */
#pragma once

#include "base/digest.h"

/* Without a `hasher` it all gathers in `pending`. With one, it passes through that to `fd`. */
typedef struct {
  GString *pending;
  Hasher *hasher;
  int fd;
  gboolean failed; /* a write did, and errno says why */
} Packer;

void pack_number (Packer *packer, guint64 number);
void pack_block (Packer *packer, gconstpointer data, gsize size);
/* It may be NULL. */
void pack_text (Packer *packer, const char *text);
/* Writes what is pending. FALSE if any write failed. */
gboolean packer_flush (Packer *packer);

/* What is unpacked is borrowed from `bytes`. Past their end it is 0, empty or NULL. */
typedef struct {
  GBytes *bytes;
  const char *at;
  gsize left;
} Unpacker;

Unpacker unpacker_over (GBytes *bytes);
guint64 unpack_number (Unpacker *unpacker);
gconstpointer unpack_block (Unpacker *unpacker, gsize *size);
const char *unpack_text (Unpacker *unpacker);
