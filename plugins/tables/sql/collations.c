/* Times and numbers as typed are text to SQLite. These put them in their true order. */
#include "sql.h"

#include <string.h>

enum { DATE_LENGTH = 10, TIME_LENGTH = 19 };

gboolean
sql_sorts_as_time (const char *text)
{
  return g_ascii_isdigit (*text)
         && g_regex_match_simple (
           "^((0000|9999)[-\\d]*|\\d{4}(-(0[1-9]|1[0-2])(-(0[1-9]|[12]\\d|3[01])"
           "([T ](\\d\\d(:\\d\\d(:\\d\\d)?)?Z?)?)?)?)?)$",
           text, 0, 0);
}

typedef struct {
  const char *text;
  gsize length;
  FwFormatted room;
} Key;

static gboolean
copy_short (Key *key)
{
  if (key->length >= sizeof key->room.text)
    return FALSE;
  memcpy (key->room.text, key->text, key->length);
  key->room.text[key->length] = '\0';
  return TRUE;
}

static int
compare_keys (const Key *a, const Key *b)
{
  const int order = memcmp (a->text, b->text, MIN (a->length, b->length));
  return order ? order : (a->length > b->length) - (a->length < b->length);
}

/* 09:30:00 of 9:30. */
static void
spell_clock (Key *key)
{
  if (key->length < strlen ("9:30") || key->length > strlen ("09:30:00")
      || !g_ascii_isdigit (*key->text))
    return;
  const int length = (int) key->length, hour_digits = key->text[1] == ':' ? 1 : 2;
  if (key->text[hour_digits] != ':')
    return;
  key->length =
    g_snprintf (key->room.text, sizeof key->room.text, "%s%.*s%s", hour_digits == 1 ? "0" : "",
                length, key->text, length - hour_digits == 3 ? ":00" : "");
  key->text = key->room.text;
}

/* A time in UTC without its Z, which would put 08:00:00Z after 08:00:00.5Z. Other text stays. */
static void
spell_time (Key *key)
{
  if (key->length == TIME_LENGTH + 1 && key->text[DATE_LENGTH] == 'T'
      && key->text[TIME_LENGTH] == 'Z') {
    key->length--;
    return;
  }
  spell_clock (key);
  if (key->length < DATE_LENGTH || key->text[4] != '-' || !copy_short (key))
    return;
  char *text = key->room.text;
  double time = 0;
  if (key->length == DATE_LENGTH) {
    memcpy (text + DATE_LENGTH, "T00:00:00", TIME_LENGTH - DATE_LENGTH);
    key->length = TIME_LENGTH;
  } else if (key->length > TIME_LENGTH - 4 && fw_parse (FW_DATETIME, text, &time)) {
    key->room = fw_format (FW_DATETIME, time);
    key->length = strlen (text) - 1;
  } else if (text[DATE_LENGTH] == ' ') {
    text[DATE_LENGTH] = 'T';
  }
  key->text = text;
}

static int
compare_times (G_GNUC_UNUSED void *data, int a_length, const void *a, int b_length, const void *b)
{
  Key x = { a, a_length }, y = { b, b_length };
  spell_time (&x);
  spell_time (&y);
  return compare_keys (&x, &y);
}

static double
number_in (Key *key)
{
  double number = 0;
  return copy_short (key) && fw_parse (FW_NUMBER, key->room.text, &number) ? number : HUGE_VAL;
}

/* By value, with other text last. Two spellings of one number still differ. */
static int
compare_numbers (G_GNUC_UNUSED void *data, int a_length, const void *a, int b_length, const void *b)
{
  Key x = { a, a_length }, y = { b, b_length };
  const double first = number_in (&x), second = number_in (&y);
  return first == second ? compare_keys (&x, &y) : first < second ? -1 : 1;
}

static int
compare_nothing (G_GNUC_UNUSED void *data, G_GNUC_UNUSED int a_length, G_GNUC_UNUSED const void *a,
                 G_GNUC_UNUSED int b_length, G_GNUC_UNUSED const void *b)
{
  return 0;
}

void
sql_add_collations (sqlite3 *db)
{
  sqlite3_create_collation (db, "fishway_times", SQLITE_UTF8, NULL, compare_times);
  sqlite3_create_collation (db, "fishway_numbers", SQLITE_UTF8, NULL, compare_numbers);
  sqlite3_create_collation (db, "fishway_alike", SQLITE_UTF8, NULL, compare_nothing);
  /* The Bloom filter of these versions hashes text by its length, so a join would miss one time in
   * two spellings. */
  const unsigned bloom_filter = 0x80000;
  if (sqlite3_libversion_number () >= 3038000 && sqlite3_libversion_number () < 3043000)
    sqlite3_test_control (SQLITE_TESTCTRL_OPTIMIZATIONS, db, bloom_filter);
}
