/* .xls and .ods workbooks, built here record by record and tag by tag. */
#include "../fuzz/zip.h"
#include "read.h"

enum {
  FORMULA = 0x06,
  END = 0x0a,
  CONTINUE = 0x3c,
  CODE_PAGE = 0x42,
  TAB = 0x85,
  MULRK = 0xbd,
  MERGES = 0xe5,
  STRINGS = 0xfc,
  SHARED = 0xfd,
  NUMBER = 0x203,
  LABEL = 0x204,
  STRING = 0x207,
  BEGIN = 0x809
};

#define add_record(out, type, data) add_bytes (out, type, data, sizeof (data) - 1)

static void
add_bytes (GString *out, guint type, const char *data, gsize size)
{
  zip_put (out, type, 2);
  zip_put (out, size, 2);
  g_string_append_len (out, data, (gssize) size);
}

/* The first tab is a chart, the second is blank, and the third has `cells`. */
static Trial *
read_xls (char version, const GString *globals, const GString *cells)
{
  g_autoptr (GString) out = g_string_new (NULL);
  const char begin[] = { 0, version };
  add_bytes (out, BEGIN, begin, 2);
  g_string_append_len (out, globals->str, (gssize) globals->len);
  const gsize tab_size = version == 6 ? 9 : 8, blank = out->len + 3 * (4 + tab_size) + 4;
  for (int i = 0; i < 3; i++) {
    zip_put (out, TAB, 2);
    zip_put (out, tab_size, 2);
    zip_put (out, i < 2 ? blank : blank + 10, 4);
    zip_put (out, i == 0 ? 0x200 : 0, 2);
    zip_put (out, 1, (int) tab_size - 7);
    zip_put (out, 'A' + i, 1);
  }
  for (int i = 0; i < 2; i++) {
    add_record (out, END, "");
    add_bytes (out, BEGIN, begin, 2);
  }
  g_string_append_len (out, cells->str, (gssize) cells->len);
  add_record (out, END, "");
  return read_bytes (out->str, out->len, NULL);
}

TEST (reads_strings_that_run_on)
{
  g_autoptr (GString) globals = g_string_new (NULL);
  g_autoptr (GString) cells = g_string_new (NULL);
  /* An empty string; one with a run of formatting that is cut; one that turns wide on the way. */
  add_record (globals, STRINGS,
              "\4\0\0\0\4\0\0\0"
              "\0\0\0"
              "\4\0\10\1\0site\0\0");
  add_record (globals, CONTINUE,
              "\0\0"
              "\5\0\0\xe9t");
  add_record (globals, CONTINUE, "\1\x52\1\x3d\xd8\x1f\xdc");
  add_record (globals, CONTINUE, "\1\0\0n");
  add_record (cells, SHARED, "\0\0\0\0\0\0\1\0\0\0");
  add_record (cells, SHARED, "\0\0\1\0\0\0\3\0\0\0");
  add_record (cells, LABEL, "\0\0\2\0\0\0\1\0\0x");
  add_record (cells, SHARED, "\1\0\0\0\0\0\2\0\0\0");
  /* 3 as an integer, and 415 hundredths. */
  add_record (cells, MULRK,
              "\1\0\1\0"
              "\0\0\x0e\0\0\0"
              "\0\0\x7f\6\0\0"
              "\2\0");
  add_record (cells, NUMBER,
              "\2\0\1\0\0\0"
              "\0\0\0\0\0\0\x10\x40");
  add_record (cells, SHARED, "\2\0\2\0\0\0\0\0\0\0");
  add_record (cells, FORMULA,
              "\3\0\0\0\0\0"
              "\0\0\0\0\0\0\xff\xff");
  add_record (cells, STRING, "\2\0\0a");
  add_record (cells, CONTINUE, "\0b");
  /* A chart keeps its own copy of the numbers. */
  add_record (cells, BEGIN, "\0\6");
  add_record (cells, NUMBER,
              "\1\0\1\0\0\0"
              "\0\0\0\0\0\0\x20\x40");
  add_record (cells, END, "");
  add_record (cells, MERGES,
              "\1\0"
              "\1\0\2\0\0\0\0\0");
  g_autoptr (Trial) trial = read_xls (6, globals, cells);
  assert_table (trial, "site,n,x\nétŒ🐟,3,4.15\nétŒ🐟,4,\nab,,\n");
  assert_done (trial, "of 3 sheets only 'C' is read");

  add_record (cells, SHARED, "\4\0\0\0\0\0\11\0\0\0");
  g_autoptr (Trial) broken = read_xls (6, globals, cells);
  assert_failed (broken, "f:5: the workbook is damaged");
}

TEST (reads_excel_95_in_its_code_page)
{
  g_autoptr (GString) globals = g_string_new (NULL);
  g_autoptr (GString) cells = g_string_new (NULL);
  add_record (globals, CODE_PAGE, "\x10\x27");
  add_record (cells, LABEL, "\0\0\0\0\0\0\4\0site");
  add_record (cells, LABEL, "\1\0\0\0\0\0\3\0\x8et\x8e");
  g_autoptr (Trial) trial = read_xls (5, globals, cells);
  assert_table (trial, "site\nété\n");
}

static Trial *
read_ods (const char *tables, const char *with)
{
  g_autoptr (GBytes) bytes = ods_build (tables);
  return read_bytes (g_bytes_get_data (bytes, NULL), g_bytes_get_size (bytes), with);
}

#define ROW(cells) "<t:table-row>" cells "</t:table-row>"
#define CELL(attributes, shown) "<t:table-cell " attributes "><x:p>" shown "</x:p></t:table-cell>"
#define TEXT(shown) CELL ("o:value-type='string'", shown)
#define VALUE(number, shown) CELL ("o:value-type='float' o:value='" number "'", shown)

TEST (reads_an_opendocument_spreadsheet)
{
  /* clang-format off */
  static const char tables[] =
    "<style name='h'><table-properties display='false'/></style>"
    "<t:table t:name='Old' t:style-name='h'>" ROW (TEXT ("old")) "</t:table>"
    "<t:table t:name='Blank'><t:table-row t:number-rows-repeated='1048576'><t:table-cell/></t:table-row></t:table>"
    "<t:table t:name='Fish'>"
    ROW (TEXT ("site") TEXT ("tag") TEXT ("n") TEXT ("m") TEXT ("date") TEXT ("time") TEXT ("wild"))
    ROW ("<t:table-cell t:number-rows-spanned='3'><o:annotation><x:p>see</x:p></o:annotation>"
         "<x:p>Big<x:s x:c='2'/><x:span>Se</x:span>vogle</x:p></t:table-cell>"
         VALUE ("12", "0012") VALUE ("1234.567", "1 234,6") "<t:table-cell/>"
         CELL ("o:value-type='date' o:date-value='2021-06-25'", "25/06/21")
         CELL ("o:value-type='time' o:time-value='PT07H30M00S'", "7:30")
         CELL ("o:value-type='boolean' o:boolean-value='true'", "VRAI"))
    "<t:table-row t:number-rows-repeated='2'><t:covered-table-cell t:number-columns-repeated='2'/>"
    CELL ("t:number-columns-repeated='2' o:value-type='percentage' o:value='0.5'", "50%")
    "<t:table-cell t:number-columns-repeated='16380'/></t:table-row>"
    "<t:table-row t:number-rows-repeated='1048570'><t:table-cell/></t:table-row></t:table>";
  /* clang-format on */
  g_autoptr (Trial) trial = read_ods (tables, NULL);
  assert_table (trial,
                "site,tag,n,m,date,time,wild\nBig  Sevogle,0012,1234.567,,2021-06-25,07:30,true\n"
                "Big  Sevogle,,0.5,0.5,,,\nBig  Sevogle,,0.5,0.5,,,\n");
  assert_done (trial, "of 3 sheets only 'Fish' is read");
  g_autoptr (Trial) hidden = read_ods (tables, "sheet: old");
  assert_table (hidden, "old\n");
  g_autoptr (Trial) unsaved = read_ods (
    "<t:table>" ROW (TEXT ("a")) ROW ("<t:table-cell t:formula='=1'/>") "</t:table>", NULL);
  assert_failed (unsaved, "f:2: the formula in column 1 has no saved value");
}
