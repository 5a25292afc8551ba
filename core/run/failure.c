#include "run/failure.h"

#include <errno.h>
#include <string.h>

/* A cause that has passed through a library or an interpreter is left with only its words. To take
 * other words for these costs a failed run; to miss them would publish a partial result. */
static gboolean
blames_machine (const char *text)
{
  static const int causes[] = { ENOSPC, EDQUOT, EFBIG,  EROFS,  EIO,    ESTALE,
                                EMFILE, ENFILE, ENOMEM, EAGAIN, EACCES, ETIMEDOUT };
  /* SQLite's, cairo's and R's own. */
  static const char *const phrases[] = {
    "disk is full",  "disk I/O error",  "unable to open database file",
    "out of memory", "cannot allocate", "memory exhausted"
  };
  gboolean found = FALSE;
  for (gsize i = 0; i < G_N_ELEMENTS (causes); i++)
    found |= strstr (text, g_strerror (causes[i])) != NULL;
  for (gsize i = 0; i < G_N_ELEMENTS (phrases); i++)
    found |= strstr (text, phrases[i]) != NULL;
  return found;
}

static gboolean
is_of_machine (const GError *error)
{
  return g_error_matches (error, FW_ERROR, FW_ERROR_MACHINE) || error->domain == G_FILE_ERROR
         || error->domain == G_SPAWN_ERROR || error->domain == G_THREAD_ERROR
         || error->domain == g_quark_try_string ("g-io-error-quark");
}

Failure *
failure_of_stage (GArray *messages, const GError *error)
{
  Failure *failure = g_new (Failure, 1);
  *failure = (Failure){ g_array_ref (messages), !error || !is_of_machine (error) };
  if (error)
    messages_add (messages, LEVEL_ERROR, g_strdup (error->message), (Mark){ 0 });
  /* R gives the cause in a warning, and then an error without it. */
  for (guint i = 0; i < messages->len; i++)
    failure->of_data &= !blames_machine (g_array_index (messages, Message, i).text);
  return failure;
}

Failure *
failure_new (const char *text)
{
  Failure *failure = g_new (Failure, 1);
  *failure = (Failure){ messages_new (), FALSE };
  messages_add (failure->messages, LEVEL_ERROR, g_strdup (text), (Mark){ 0 });
  return failure;
}

void
failure_free (Failure *failure)
{
  g_array_unref (failure->messages);
  g_free (failure);
}

GVariant *
failure_to_variant (const Failure *failure)
{
  return g_variant_new ("(@" MESSAGES_VARIANT "b)", messages_to_variant (failure->messages),
                        failure->of_data);
}

Failure *
failure_from_variant (GVariant *variant)
{
  Failure *failure = g_new (Failure, 1);
  g_autoptr (GVariant) messages = NULL;
  g_variant_get (variant, "(@" MESSAGES_VARIANT "b)", &messages, &failure->of_data);
  messages_add_variant (failure->messages = messages_new (), messages);
  return failure;
}
