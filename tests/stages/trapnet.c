#include "trial.h"

#define SHEET "facility,date,species,status,tag,length (mm),size,freq,sex,origin\n"
#define CODES "status,fate,mark,punch,tagged\n"
#define PERIODS "facility,start,end\n"
#define SIZES "target: salmon, sizes: [small, large], splits: [630], size_codes: [G, S]"

/* What is NULL takes a default. */
typedef struct {
  const char *records, *with, *codes, *facilities, *species, *operations;
} Inputs;

static const char *
given_or (const char *given, const char *fallback)
{
  return given ? given : fallback;
}

static Trial *
trapnet (Inputs in)
{
  g_autofree char *keys =
    g_strdup_printf ("with: {%s}", given_or (in.with, SIZES ", length_range: [300, 1300]"));
  return trial_stage (
    "trapnet", keys, "records", given_or (in.records, SHEET "A,2021-06-01,S1,R,,500,,,,\n"),
    "codes",
    given_or (in.codes, CODES
              "R,released,none,,false\nRT,released,none,,true\nRR,released,tag,,false\n"
              "MR,removed,tag,,false\nM,removed,none,,false\nOLD,released,old_tag,,true\n"
              "PU,released,punch,upper,false\nSC,released,scar,,true\nX,released,unread,,false\n"),
    "facilities", given_or (in.facilities, "facility,site,punch\nA,low,\nB,low,\nC,high,upper\n"),
    "species", given_or (in.species, "code,species\nS1,salmon\nS2,salmon\nSH,shad\n"), "operations",
    given_or (in.operations, PERIODS), NULL);
}

/* A column's cells in the rows of these lines, joined by spaces. */
static const char *
cells (Trial *trial, const char *column, int first_line, int last_line)
{
  const char *joined = "";
  for (int line = first_line; line <= last_line; line++)
    joined = trial_printf (
      trial, "%s%s%s", joined, line > first_line ? " " : "",
      trial_text (trial, "it/records", trial_printf (trial, "line=%d", line), column));
  return joined;
}

/* An output without its header. */
static const char *
rows_of (Trial *trial, const char *output)
{
  return strchr (trial_read (trial, trial_printf (trial, "out/it/%s.csv", output)), '\n') + 1;
}

TEST (follows_tags_whatever_the_order_of_the_rows)
{
  g_autoptr (Trial) trial = trapnet ((Inputs){ SHEET "C,2021-06-09,S1,MR,t1,,,,,\n"
                                                     "C,2021-06-05,S2,RR,t1,700,,,,\n"
                                                     "B,2021-06-01,S1,RR,t1,,,,,\n"
                                                     "A,2021-06-01,S1,RT,t1,600,,,,\n"
                                                     "A,2021-06-02,S1,RR,t1,,,,,\n"
                                                     "C,2022-06-02,S1,OLD,t1,800,,,,\n"
                                                     "A,2022-06-03,S1,RR,t1,,,,,\n" });
  assert_done (trial);
  assert_lacks (trial->err, "warning");
  g_assert_cmpstr (cells (trial, "class", 2, 8), ==,
                   "repeat recapture recapture first repeat first recapture");
  g_assert_cmpstr (cells (trial, "size", 2, 8), ==, "small small small small small large large");
  g_assert_cmpstr (cells (trial, "days_at_large", 2, 8), ==, "8 4 0  1  1");
  g_assert_cmpstr (cells (trial, "tag_site", 2, 8), ==, "low low low  low  high");
  g_assert_cmpstr (rows_of (trial, "tags"), ==, "2021,small,low,1\n2022,large,high,1\n");
  g_assert_cmpstr (
    rows_of (trial, "recaptures"), ==,
    "2021,small,low,high,1\n2021,small,low,low,1\n2022,large,high,high,0\n2022,large,high,low,1\n");
  assert_contains (rows_of (trial, "catches"),
                   "2021,small,high,0,0,1\n2021,small,low,1,0,0\n2021,large,high,0,0,0\n");
}

TEST (classes_the_other_marks)
{
  g_autoptr (Trial) trial = trapnet ((Inputs){ SHEET "C,2021-06-01,S1,PU,,,G,,,\n"
                                                     "A,2021-06-01,S1,PU,,,G,3,,\n"
                                                     "A,2021-06-01,S1,SC,t1,,G,,,\n"
                                                     "A,2021-06-01,S1,X,,,G,,,\n"
                                                     "A,2021-06-01,SH,RR,t1,90,G,,,\n"
                                                     "A,2021-06-01,SH,RT,t2,,,,,\n" });
  assert_lacks (trial->err, "warning");
  g_assert_cmpstr (cells (trial, "class", 2, 7), ==, "punched first scarred unread unread first");
  g_assert_cmpstr (cells (trial, "placed", 2, 7), ==, "false false true false false false");
  assert_contains (rows_of (trial, "catches"), "2021,small,low,3,1,0\n");
}

TEST (counts_every_day_of_fishing)
{
  g_autoptr (Trial) trial = trapnet ((Inputs){
    SHEET "A,2021-06-01,S1,R,,,G,4,,\nA,2021-06-01,S1,M,,,G,2,,\nA,2021-06-09,SH,R,,,,10,,\n"
          "B,2021-06-01,S1,R,,,,,,\n",
    .operations =
      PERIODS "A,2021-06-01,2021-06-02\nA,2021-06-02,2021-06-03\nC,2022-12-31,2023-01-01\n" });
  assert_done (trial, "lists 1 no_size, 1 not_operating; 0 of 4 rows were dropped");
  assert_contains (rows_of (trial, "problems"),
                   ",4,not_operating,'operations' has no period for facility 'A' on 2021-06-09");
  /* 4 days at A, 1 at B and 2 at C; two sizes, salmon of no size, and shad. */
  g_assert_cmpuint (trial_count (trial, "it/daily", ""), ==, 28);
  assert_contains (rows_of (trial, "daily"), "2021,A,2021-06-03,shad,,0,0,0,0\n");
  assert_contains (rows_of (trial, "annual"), "2021,A,salmon,small,6,6,0,2,4,1.5\n");
  assert_contains (rows_of (trial, "annual"), "2021,B,salmon,,1,1,0,0,,\n");
  assert_contains (rows_of (trial, "catches"), "2023,large,high,0,0,0\n");
  g_assert_cmpuint (trial_count (trial, "it/catches", "year=2021"), ==, 2);
}

TEST (weights_timing_and_biology_by_freq)
{
  g_autoptr (Trial) trial = trapnet ((Inputs){ SHEET "A,2020-08-01,S1,R,,560,,1,M,A\n"
                                                     "A,2020-12-31,S1,R,,,G,3,?,\n"
                                                     "B,2020-07-31,S1,R,,500,,3,F,W\n"
                                                     "A,2020-06-01,S1,R,,,G,1,,A\n"
                                                     "A,2020-06-01,S1,X,,400,,9,M,A\n"
                                                     "C,2020-06-01,S1,R,,630,,,,\n" });
  g_assert_cmpstr (rows_of (trial, "timing"), ==,
                   "2020,large,high,1,0,1,2020-06-01\n2020,small,low,4,4,0.5,2020-07-31\n");
  g_assert_cmpstr (rows_of (trial, "biology"), ==,
                   "2020,large,1,630,,0,,\n2020,small,4,515,30,4,0.75,0.6\n");
}

TEST (reads_dates_and_lengths_from_columns_that_one_cell_made_text)
{
  g_autoptr (Trial) trial =
    trapnet ((Inputs){ "facility,day,month,year,species,status,length (cm)\n"
                       "\" A\u00a0\",1,6,89,S1,R,63\n"
                       "A,01,06,90,S1,R,\"62,99\"\n"
                       "A,29,2,2000,S1,R,6e\n"
                       "A,l,6,09,S1,R,50\n"
                       "A,29,2,09,S1,R,50\n"
                       "A,1,6,209,S1,R,50\n",
                       SIZES ", first_year: 1990" });
  assert_done (trial, "3 bad_date, 1 bad_length, 1 no_size; 3 of 6 rows were dropped");
  g_assert_cmpstr (cells (trial, "date", 2, 4), ==, "2089-06-01 1990-06-01 2000-02-29");
  g_assert_cmpstr (cells (trial, "length", 2, 4), ==, "630 629.9 ");
  g_assert_cmpstr (cells (trial, "size", 2, 4), ==, "large small ");
  assert_contains (rows_of (trial, "problems"), "day 'l', month '6' and year '");
}

TEST (one_size_group_takes_every_fish)
{
  g_autoptr (Trial) trial = trapnet (
    (Inputs){ "facility,date,species,status\nA,2021-06-01T23:30,S1,R\n", "target: salmon" });
  g_assert_cmpstr (rows_of (trial, "daily"), ==, "2021,A,2021-06-01,salmon,all,1,1,0,0\n");
}

TEST (lists_each_problem)
{
  /* The row's problem, a part of its message, and its class; NULL if it is dropped. */
  static const char *const cases[][4] = {
    { "A,2021-06-31,S1,R,,5,,", "bad_date", "'2021-06-31'", NULL },
    { "A,,S1,R,,,G,", "bad_date", "is missing", NULL },
    { "Z,2021-06-07,S1,RT,t1,,,", "unknown_facility", "'Z'", NULL },
    { "A,2021-06-07,S9,R,,,G,", "unknown_species", "'S9'", NULL },
    { "A,2021-06-07,,R,,,G,", "unknown_species", "is missing", NULL },
    { "A,2021-06-07,S1,Q,,,G,", "unknown_status", "'Q'", NULL },
    { "A,2021-06-07,S1,R,,,G,0", "bad_freq", "'0'", NULL },
    { "A,2021-06-07,S1,R,,,G,1.5", "bad_freq", "'1.5'", NULL },
    { "A,2021-06-07,S1,R,,,G,two", "bad_freq", "'two'", NULL },
    { "A,2021-06-07,S1,RT,t7,,G,2", "bad_freq", "'t7'", NULL },
    { "A,2021-06-07,SH,R,,-4,,", "bad_length", "'-4'", "first" },
    { "A,2021-06-07,S1,R,,63,S,", "bad_length", "63 mm is outside 300 to 1300", "first" },
    { "A,2021-06-07,S1,R,,630,G,", "size_conflict", "630 mm is large", "first" },
    { "A,2021-06-07,S1,RT,,,G,", "missing_tag", "'RT'", "first" },
    { "A,2021-06-07,S1,RR,,,G,", "missing_tag", "'RR'", "unread" },
    { "A,2021-06-07,S1,RT,t1,,G,", "duplicate_tag", "2021-06-05, at line 2", "first" },
    { "A,2022-06-07,S1,RR,t1,,G,", "unknown_tag", "'t1' was not placed in 2022", "unread" },
    { "A,2021-06-04,S1,RR,t1,,G,", "recapture_before_tagging", "at line 2", "unread" },
    { "A,2021-06-07,S1,RR,t1,,G,", "recapture_after_removal", "at line 3", "unread" },
    { "A,2021-06-07,S1,R,,,Q,", "no_size", "'Q'", "first" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *records = g_strconcat (
      SHEET "A,2021-06-05,S1,RT,t1,,G,,,\nC,2021-06-06,S1,MR,t1,,,,,\n", cases[i][0], ",,\n", NULL);
    g_autoptr (Trial) trial = trapnet ((Inputs){ records });
    assert_done (trial, trial_printf (trial, "lists 1 %s;", cases[i][1]));
    assert_contains (trial_text (trial, "it/problems", "file=;line=4", "message"), cases[i][2]);
    g_assert_cmpuint (trial_count (trial, "it/records", ""), ==, cases[i][3] ? 3 : 2);
    g_assert_cmpstr (rows_of (trial, "tags"), ==, "2021,small,low,1\n");
    if (cases[i][3])
      g_assert_cmpstr (cells (trial, "class", 4, 4), ==, cases[i][3]);
  }
}

TEST (names_files_and_needs_no_optional_input)
{
  g_autoptr (Trial) trial = trial_new ();
  trial_write (trial, "a1.csv", "facility,date,species,status,tag\n7,2021-06-09,trout,1,042\n");
  trial_write (
    trial, "a2.csv",
    "facility,date,species,status,tag\n7,2021-06-01,trout,1,42\n7,2021-06-02,trout,1,042\n");
  trial_run (
    trial,
    "stages:\n"
    "  r: {use: read, with: {path: 'a*.csv', locate: true, types: {tag: text}}}\n"
    "  c: {use: read, with: {text: "
    "\"status,fate,mark,tagged\\n1,released,none,true\\n2,released,tag,false\"}}\n"
    "  f: {use: read, with: {text: \"facility,site\\n7,weir\"}}\n"
    "  it: {use: trapnet, in: {records: r, codes: c, facilities: f}, with: {target: trout}}\n");
  assert_done (trial);
  g_assert_cmpstr (
    rows_of (trial, "problems"), ==,
    "a1.csv,2,duplicate_tag,\"tag '042' was already placed on 2021-06-02, at a2.csv:3\"\n");
  g_assert_cmpstr (rows_of (trial, "tags"), ==, "2021,all,weir,2\n");
}

TEST (fails_only_on_what_is_not_a_problem_of_a_row)
{
  static const struct {
    Inputs inputs;
    int status;
    const char *message;
  } cases[] = {
    { { SHEET "Z,,S1,Q,,,,0,,\n" },
      0,
      "1 bad_date, 1 unknown_facility, 1 unknown_status, 1 bad_freq; 1 of 1" },
    { { .operations = PERIODS "Z,2021-06-01,2021-06-02\n" }, 0, "are ignored: operations.csv:2" },
    { { .codes = CODES "R,released,none,,false\n\"R \",removed,scar,,false\n" },
      1,
      "codes.csv:3: status R is repeated" },
    { { .facilities = "facility,site\nA,x\nA,y\n" },
      1,
      "facilities.csv:3: facility A is repeated" },
    { { .facilities = "facility,site\nA,\" \"\n" },
      1,
      "facilities.csv:2: column 'site': the value is missing" },
    { { .species = "code,species\nS1,a\nS1,b\n" }, 1, "species.csv:3: code S1 is repeated" },
    { { .codes = CODES "R,eaten,scar,,false\n" },
      1,
      "codes.csv:2: column 'fate': 'eaten' is not known" },
    { { .codes = CODES "R,released,clip,,false\n" },
      1,
      "codes.csv:2: column 'mark': 'clip' is not known" },
    { { .codes = CODES "R,released,punch,,false\n" },
      1,
      "codes.csv:2: column 'punch': the mark 'punch' needs" },
    { { .codes = CODES "R,removed,scar,,true\n" },
      1,
      "codes.csv:2: column 'tagged': a fish that is removed" },
    { { .codes = CODES "R,released,tag,,true\n" },
      1,
      "codes.csv:2: column 'tagged': a fish with the mark 'tag'" },
    { { .operations = PERIODS "A,2021-06-02,2021-06-01\n" },
      1,
      "operations.csv:2: column 'end': must be" },
    { { .operations = PERIODS "A,2021-06-02,9021-06-03\n" },
      1,
      "operations.csv:2: with 2021-06-02 to 9021-06-03" },
    { { SHEET "A,2021-06-01,SH,R,,,,,,\nA,2021-06-01,EEL,R,,,,,,\n" },
      1,
      "target species 'salmon'; found EEL (not in 'species'), shad" },
    { { SHEET }, 1, "found none" },
    { { "facility,species,status,day\nA,S1,R,1\n" }, 1, "need a column 'date', or else" },
    { { .with = "target: salmon, sizes: [a, b]" }, 2, "'splits' needs 1 value" },
    { { .with = "target: salmon, sizes: []" }, 2, "'sizes' needs at least one" },
    { { .with = "target: salmon, size_codes: [G, S]" }, 2, "'size_codes' needs 1 value" },
    { { .with = "target: salmon, sex_codes: [F]" }, 2, "'sex_codes' needs 2 values" },
    { { .with = "target: salmon, origin_codes: [W, A, H]" }, 2, "'origin_codes' needs 2 values" },
    { { .with = "target: salmon, early_until: 31-07" }, 2, "'31-07' is not a day of the year" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial = trapnet (cases[i].inputs);
    assert_exit (trial, cases[i].status, cases[i].message);
  }
}

TEST (reads_codes_in_any_case_and_sexes_as_words)
{
  g_autoptr (Trial) trial = trapnet ((Inputs){
    .records =
      SHEET "a,2021-06-01,s1,rt,Y7,,s,,Female,wild\nA,2021-06-01,S1,R,NA,700,,2,femelle,H\n"
            "A,2021-06-01,S1,R,,700,,,Mâle,a\nA,2021-06-01,S1,R,,700,,,X,U\nC,2021-06-09,S1,RR,y7,"
            "700,,,f,\n",
    .with = "target: Salmon, sizes: [small, large], splits: [63 cm], size_codes: [G, S]",
    .operations = "trap,start,stop\na,2021-06-01,2021-06-10\n" });
  assert_done (trial, "'a' as 'A'", "the sex is unknown in 1 row, since `sex_codes` lacks 'X'",
               "a tag of NA");
  assert_lacks (trial->err, "warning");
  assert_lacks (trial->err, "origin_codes");
  g_assert_cmpstr (cells (trial, "class", 2, 6), ==, "first first first first recapture");
  g_assert_cmpstr (cells (trial, "sex", 2, 6), ==, "F F M  F");
  assert_near (trial_number (trial, "it/biology", "size=large", "share_female"), 0.75, 0);
  assert_near (trial_number (trial, "it/biology", "size=large", "share_wild"), 0.25, 0);
  assert_near (trial_number (trial, "it/annual", "facility=A;size=large", "cpue"), 0.5, 0);
}

TEST (reads_months_by_name)
{
  g_autoptr (Trial) trial = trapnet (
    (Inputs){ .with = "target: salmon",
              .records = "facility,species,status,day,month,year\nA,S1,R,1,6,2021\nA,S1,R,1,JUN,"
                         "2021\nA,S1,R,1,juil.,2021\nA,S1,R,1,Août,2021\nA,S1,R,1,jui,2021\n" });
  assert_done (trial, "1 bad_date", "each row is one fish");
  g_assert_cmpstr (cells (trial, "date", 2, 5), ==, "2021-06-01 2021-06-01 2021-07-01 2021-08-01");
}

TEST (doubts_lengths_far_below_the_splits_unless_their_unit_is_stated)
{
  g_autoptr (Trial) bare =
    trapnet ((Inputs){ "facility,date,species,status,length\nA,2021-06-01,S1,R,74\n", SIZES });
  assert_done (bare, "warning", "far below the first of `splits`");
  g_autoptr (Trial) stated = trapnet ((Inputs){ SHEET "A,2021-06-01,S1,R,,74,,,,\n", SIZES });
  assert_done (stated);
  assert_lacks (stated->err, "warning");
}
