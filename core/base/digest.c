#include "base/digest.h"

#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <fishway/base.h>
#include <inttypes.h>
#include <nettle/base16.h>
#include <nettle/sha2.h>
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
digest_file (const char *path, Digest *digest, char **sha256, GError **error)
{
  struct stat status;
  if (stat (path, &status) == 0 && !S_ISREG (status.st_mode))
    return fw_fail (error, "cannot read %s: it is not a file", path);
  const int fd = open (path, O_RDONLY | O_CLOEXEC);
  if (fd < 0)
    return fail_errno (error, "read", path);

  Hasher hasher;
  hasher_start (&hasher);
  /* Nettle's uses the processor's own instructions; GLib's would take longer than reading a CSV. */
  struct sha256_ctx slow;
  sha256_init (&slow);
  guchar buffer[READ_SIZE];
  gssize size = 0;
  while ((size = TEMP_FAILURE_RETRY (read (fd, buffer, sizeof buffer))) > 0) {
    XXH3_128bits_update (&hasher, buffer, size);
    if (sha256)
      sha256_update (&slow, size, buffer);
  }
  const int cause = errno;
  close (fd);
  *digest = hasher_finish (&hasher);
  if (sha256) {
    sha256_digest (&slow, SHA256_DIGEST_SIZE, buffer);
    *sha256 = g_malloc0 (2 * SHA256_DIGEST_SIZE + 1);
    base16_encode_update (*sha256, SHA256_DIGEST_SIZE, buffer);
  }
  errno = cause;
  return size == 0 || fail_errno (error, "read", path);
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
