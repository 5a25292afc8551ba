#include "base/pack.h"

#include "base/files.h"

#include <string.h>

/* A piece is still in the processor's cache when it has been hashed and is written. */
enum { LONG_BLOCK = 1 << 16, PIECE = 1 << 19 };

static gsize
padding (gsize size)
{
  return -size % sizeof (guint64);
}

static void
write_out (Packer *packer, const char *data, gsize size)
{
  for (gsize done = 0; done < size && !packer->failed; done += PIECE) {
    const gsize piece = MIN (size - done, PIECE);
    XXH3_128bits_update (packer->hasher, data + done, piece);
    packer->failed = !write_all (packer->fd, data + done, piece);
  }
}

gboolean
packer_flush (Packer *packer)
{
  write_out (packer, packer->pending->str, packer->pending->len);
  g_string_truncate (packer->pending, 0);
  return !packer->failed;
}

void
pack_number (Packer *packer, guint64 number)
{
  g_string_append_len (packer->pending, (const char *) &number, sizeof number);
}

void
pack_block (Packer *packer, gconstpointer data, gsize size)
{
  static const char zeros[sizeof (guint64)];
  pack_number (packer, size);
  if (packer->hasher && (size >= LONG_BLOCK || packer->pending->len >= PIECE)) {
    packer_flush (packer);
    write_out (packer, data, size);
  } else if (size > 0) {
    g_string_append_len (packer->pending, data, (gssize) size);
  }
  g_string_append_len (packer->pending, zeros, (gssize) padding (size));
}

void
pack_text (Packer *packer, const char *text)
{
  pack_block (packer, text, text ? strlen (text) + 1 : 0);
}

Unpacker
unpacker_over (GBytes *bytes)
{
  return (Unpacker){ bytes, g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes) };
}

static gconstpointer
take (Unpacker *unpacker, gsize size)
{
  if (size == 0 || size > unpacker->left)
    return NULL;
  const char *data = unpacker->at;
  const gsize step = MIN (size + padding (size), unpacker->left);
  unpacker->at += step;
  unpacker->left -= step;
  return data;
}

guint64
unpack_number (Unpacker *unpacker)
{
  const guint64 *number = take (unpacker, sizeof *number);
  return number ? *number : 0;
}

gconstpointer
unpack_block (Unpacker *unpacker, gsize *size)
{
  const gsize stated = unpack_number (unpacker);
  gconstpointer data = take (unpacker, stated);
  *size = data ? stated : 0;
  return data;
}

const char *
unpack_text (Unpacker *unpacker)
{
  gsize size = 0;
  const char *text = unpack_block (unpacker, &size);
  return text && text[size - 1] == '\0' ? text : NULL;
}
