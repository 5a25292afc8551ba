#include "base/digest.h"

#include <errno.h>
#include <fcntl.h>
#include <fishway/base.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { READ_SIZE = 1 << 16 };

void
hasher_start (Hasher *hasher)
{
  XXH3_INITSTATE (hasher);
  XXH3_128bits_reset (hasher);
}

void
hasher_add (Hasher *hasher, gconstpointer data, gsize size)
{
  XXH3_128bits_update (hasher, &size, sizeof size);
  if (size > 0)
    XXH3_128bits_update (hasher, data, size);
}

void
hasher_add_text (Hasher *hasher, const char *text)
{
  hasher_add (hasher, text, text ? strlen (text) + 1 : 0);
}

void
hasher_add_digest (Hasher *hasher, Digest digest)
{
  hasher_add (hasher, &digest, sizeof digest);
}

Digest
hasher_finish (const Hasher *hasher)
{
  return XXH3_128bits_digest (hasher);
}

gboolean
digest_file (const char *path, Digest *digest, GChecksum *also, GError **error)
{
  struct stat status;
  if (stat (path, &status) == 0 && !S_ISREG (status.st_mode))
    return fw_fail (error, "cannot read %s: it is not a file", path);
  const int fd = open (path, O_RDONLY | O_CLOEXEC);
  if (fd < 0)
    return fw_fail (error, "cannot read %s: %s", path, g_strerror (errno));

  Hasher hasher;
  hasher_start (&hasher);
  guchar buffer[READ_SIZE];
  gssize size = 0;
  while ((size = TEMP_FAILURE_RETRY (read (fd, buffer, sizeof buffer))) > 0) {
    XXH3_128bits_update (&hasher, buffer, size);
    if (also)
      g_checksum_update (also, buffer, size);
  }
  const int cause = errno;
  close (fd);
  *digest = hasher_finish (&hasher);
  return size == 0 || fw_fail (error, "cannot read %s: %s", path, g_strerror (cause));
}

gboolean
digest_equal (Digest a, Digest b)
{
  return XXH128_isEqual (a, b);
}

char *
digest_to_hex (Digest digest)
{
  return g_strdup_printf ("%016" PRIx64 "%016" PRIx64, digest.high64, digest.low64);
}
