/* Which names of receivers are one receiver. Logs put the model before the serial number, as in
 * VR2W-109924, and deployments seldom do; but WEIR-1 and MOUTH-1 are two. */
#include "detections.h"

#include <string.h>

/* A shorter number, or one with zeros in front, counts the receivers of a site. */
enum { SHORTEST_SERIAL = 3 };

/* The digits after the last hyphen, if they end the name; or NULL. */
static const char *
last_number (const char *name)
{
  const char *hyphen = strrchr (name, '-');
  return hyphen && hyphen[1] && !hyphen[1 + strspn (hyphen + 1, G_CSET_DIGITS)] ? hyphen + 1 : NULL;
}

const char *
receiver_name (const char *text)
{
  const gboolean has_model = g_ascii_strncasecmp (text, "VR", 2) == 0 && g_ascii_isdigit (text[2]);
  return has_model && last_number (text) ? last_number (text) : text;
}

const FwColumn *
respell_as_in (FwTask *task, const FwColumn *column, const char *port, const char *name)
{
  return fw_column_respell (task, column,
                            fw_column_texts (task, fw_table_column (fw_input (task, port), name)));
}

static const char *
serial_of (const char *name)
{
  const char *number = last_number (name);
  return number && *number != '0' && strlen (number) >= SHORTEST_SERIAL ? number : NULL;
}

/* Maps each serial number to the one name that ends in it, or to NULL if several do. */
static void
add_serials (GHashTable *owners, const char *const *names)
{
  for (; *names; names++) {
    const char *serial = serial_of (*names);
    gpointer owner = NULL;
    if (!serial)
      continue;
    const gboolean shared =
      g_hash_table_lookup_extended (owners, serial, NULL, &owner) && g_strcmp0 (owner, *names) != 0;
    g_hash_table_insert (owners, (gpointer) serial, shared ? NULL : (gpointer) *names);
  }
}

/* For any other model: a name that is not deployed is its bare serial number, or the other way
 * round, if that is deployed and no third name has the number. */
static const char *
as_deployed (const char *name, GHashTable *deployed, GHashTable *owners)
{
  const char *serial = serial_of (name),
             *owner = g_hash_table_lookup (owners, serial ? serial : name);
  const char *other = serial ? serial : owner;
  return !g_hash_table_contains (deployed, name) && owner && g_hash_table_contains (deployed, other)
           ? other
           : name;
}

FwColumn *
receivers_as_deployed (FwTask *task, const FwColumn *logged)
{
  const char *const *listed =
    fw_column_texts (task, fw_table_column (fw_input (task, "receivers"), "receiver"));
  const char **names = fw_new (task, const char *, g_strv_length ((GStrv) listed) + 1);
  g_autoptr (GHashTable) deployed = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (GHashTable) owners = g_hash_table_new (g_str_hash, g_str_equal);
  for (gsize i = 0; listed[i]; i++) {
    names[i] = receiver_name (listed[i]);
    g_hash_table_add (deployed, (gpointer) names[i]);
  }
  logged = fw_column_respell (task, logged, names);
  add_serials (owners, names);
  add_serials (owners, fw_column_texts (task, logged));

  FwColumn *matched = fw_column_new ("receiver", FW_TEXT, NULL);
  gboolean noted = FALSE;
  for (gsize row = 0; row < fw_column_rows (logged); row++) {
    const char *name = fw_column_text (logged, row), *match = as_deployed (name, deployed, owners);
    if (match != name && !noted)
      fw_note (task, "receivers such as '%s' are matched by their serial number, to '%s'", name,
               match);
    noted |= match != name;
    fw_column_add_text (matched, match);
  }
  return matched;
}
