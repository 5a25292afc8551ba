#include "trial.h"

#define HEADER "time,tag,receiver,array\n"
#define PINGS HEADER "2016-05-02 00:00,A-1,7,a\n2016-05-02 00:01,A-1,7,a\n"
#define RELEASES "tag,released\nA-1,2016-05-01\n"
#define ROUTE "array,order,distance (km)\nb,20,30\na,10,12\n"

/* `receivers` may be NULL. */
static Trial *
run (const char *keys, const char *detections, const char *releases, const char *route,
     const char *receivers)
{
  return trial_stage ("detections", keys, "detections", detections, "releases", releases, "route",
                      route, receivers ? "receivers" : NULL, receivers, NULL);
}

static double
rows_of (Trial *trial, const char *fate)
{
  return trial_number (trial, "it/audit", trial_printf (trial, "fate=%s", fate), "rows");
}

static void
assert_history (Trial *trial, const char *where, const char *history)
{
  g_assert_cmpstr (trial_text (trial, "it/histories", where, "history"), ==, history);
}

TEST (gives_each_row_its_first_fate_at_the_exact_limits)
{
  g_autoptr (Trial) trial = run (
    "with: {max_lag: 60, tag_life: 10}",
    "time,tag,receiver\n"
    "2016-05-11 00:00:01,A-1,7\n"      /* expired */
    "2016-05-11 00:00:00,A-1,VR2W-7\n" /* kept: the tag's last second, with an expired neighbour */
    "2016-05-01 00:00:00,A-1,7\n"      /* kept: at release and `start`, 60 s after the next row */
    "2016-04-30 23:59:00,A-1,7\n"      /* before release */
    "2016-05-03 00:00:00,A-1,7\n"      /* isolated: its duplicate is no neighbour */
    "2016-05-03 00:00:00,A-1,VR2W-7\n" /* duplicate */
    "2016-05-03 00:01:01,A-1,7\n"      /* isolated by a second */
    "2016-05-03 00:00:30,A-1,8\n"      /* isolated: another receiver */
    "2016-05-04 23:59:59,A-1,8\n"      /* off route */
    "2016-05-05 00:00:00,A-1,8\n"      /* unknown receiver: at `end` */
    "2016-05-03 00:00:10,B-1,7\n"      /* unknown tag */
    "2016-05-03 00:00:10,B-1,7\n",     /* duplicate */
    RELEASES, ROUTE,
    "receiver,array,start,end\n7,a,2016-05-01,\nVR2W-8,c,,2016-05-05\n9,b,2016-05-12,\n");
  assert_done (trial, "unknown_receiver", "1, the first at detections.csv:11");
  const char *const fates[] = { "duplicate", "unknown_tag",      "before_release", "expired",
                                "isolated",  "unknown_receiver", "off_route",      "kept" };
  const double rows[] = { 2, 1, 1, 1, 3, 1, 1, 2 };
  for (gsize i = 0; i < G_N_ELEMENTS (fates); i++)
    assert_near (rows_of (trial, fates[i]), rows[i], 0);
  assert_history (trial, "", "11.");
  g_assert_cmpstr (trial_text (trial, "it/passages", "", "last"), ==, "2016-05-11T00:00:00Z");
}

TEST (reads_every_layout)
{
  const char *const logs[] = {
    "time,tag,receiver\n2016-05-02T08:00+02:00,A-1,7\n",
    ("\ufeffDate and Time (UTC),Receiver,Transmitter,Station Name,Latitude\n"
     "2016-05-02 06:00:00,VR2W-7,A-1,\n"),
    "dateCollectedUTC,tagName,receiver\n2016-05-02 06:00:00,A-1,7\n",
    "datecollected,tagname,receiver\n2016-05-02 06:00:00,A-1,7\n",
    ("detection_timestamp_utc,transmitter_codespace,transmitter_id,receiver_sn,glatos_array\n"
     "2016-05-02 06:00:00,A,1,7,b\n"),
    "Timestamp,Receiver,CodeSpace,Signal\n2016-05-02 06:00:00,7,A,1\n",
    "Timestamp,Receiver,Code Space,Signal\n2016-05-02 06:00:00,7,A,1\n",
    "Date.and.Time..UTC.,Receiver,Transmitter\n2016-05-02 06:00:00,VR2Tx-7,a-1\n",
    "Date_Time,Tag ID,Antenna\n2016-05-02 06:00:00,A-1,7\n",
  };
  for (gsize i = 0; i < G_N_ELEMENTS (logs); i++) {
    g_autoptr (Trial) trial =
      run ("with: {max_lag: 0}", logs[i], RELEASES, ROUTE, "receiver,array\n7,a\n8,b\n");
    assert_done (trial);
    assert_history (trial, "", "110");
    g_assert_cmpstr (trial_text (trial, "it/passages", "", "first"), ==, "2016-05-02T06:00:00Z");
  }
}

TEST (follows_reused_tags_and_moved_stations)
{
  g_autoptr (Trial) trial =
    run ("with: {max_lag: 0, tag_life: 1}",
         "time,tag,receiver,station\n2016-05-03,5,1,40\n2017-05-02,5,1,40\n2017-05-04,5,1,40\n",
         "tag,released,tag_life,fish\n5,2017-05-01,,second\n5,2016-05-01,30,first\n", ROUTE,
         "station,array,start,end\n40,b,2017-01-01,\n40,a,2016-01-01,2017-01-01\n40,a,2016-02-01,"
         "2016-03-01\n");
  assert_done (trial);
  assert_history (trial, "fish=first", "11.");
  assert_history (trial, "fish=second", "1.1");
  assert_near (rows_of (trial, "expired"), 1, 0);
}

TEST (times_only_legs_with_both_ends)
{
  g_autoptr (Trial) trial =
    run ("with: {max_lag: 0, level: 0.5}",
         HEADER "2016-05-02,1,7,a\n2016-05-03,1,7,a\n2016-05-05,1,8,b\n2016-05-03,2,7,a\n2016-05-"
                "07,3,7,a\n2016-05-06,3,8,b\n2016-05-09,4,8,b\n",
         "tag,released\n1,2016-05-01\n2,2016-05-01\n3,2016-05-01\n4,2016-05-01\n5,2016-05-01\n",
         ROUTE, NULL);
  assert_done (trial, "1 animal reached arrays out of order: releases.csv:4");
  /* The days to a are 1, 2 and 6. */
  assert_near (trial_estimate (trial, "array=a;quantity=days"), 2, 1e-12);
  assert_near (trial_number (trial, "it/estimates", "array=a;quantity=days", "sd"), sqrt (7),
               1e-12);
  assert_near (trial_number (trial, "it/estimates", "array=a;quantity=days", "upper"), 4, 1e-12);
  assert_near (trial_estimate (trial, "array=a;quantity=speed"), 6, 1e-12);
  assert_near (trial_estimate (trial, "array=b;quantity=detected"), 3, 0);
  assert_near (trial_estimate (trial, "array=b;quantity=timed"), 1, 0);
  assert_near (trial_number (trial, "it/passages", "tag=1;array=b", "speed"), 10, 1e-12);
  assert_history (trial, "tag=4", "101");
  assert_history (trial, "tag=5", "100");
}

TEST (warns_when_little_is_kept)
{
  const struct {
    const char *detections, *releases, *route, *message;
  } cases[] = {
    { PINGS, "tag,released\n1,2016-05-01\n", ROUTE,
      "tags read like A-1 in the detections and 1 in the releases" },
    { HEADER, RELEASES, ROUTE, "no detection was kept" },
    { PINGS, "tag,released\n", ROUTE, "no detection was kept" },
    { PINGS, RELEASES, "array,order\n", "no detection was kept" },
    { PINGS "2016-05-02 00:02,A-1,7,\n", RELEASES, ROUTE,
      "they name no array: 1, the first at detections.csv:4" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial =
      run ("", cases[i].detections, cases[i].releases, cases[i].route, NULL);
    assert_done (trial, cases[i].message);
    g_assert_cmpuint (trial_count (trial, "it/audit", ""), ==, 8);
  }
}

TEST (names_bad_input)
{
  const struct {
    const char *message, *detections, *releases, *route, *receivers, *keys;
  } cases[] = {
    { "detections.csv:4: column 'time': the time is missing", PINGS ",A-1,7,a\n" },
    { "detections.csv:4: column 'time': 'noon' is not a time", PINGS "noon,A-1,7,a\n" },
    { "detections.csv:2: column 'time': '42492.5' is not a time", HEADER "42492.5,A-1,7,a\n" },
    { "detections.csv:4: column 'tag': the tag is missing", PINGS "2016-05-02 00:02,,7,a\n" },
    { "detections.csv:4: column 'receiver': the receiver is missing",
      PINGS "2016-05-02 00:02,A-1,,a\n" },
    { "fit no layout: their columns are when, tag", "when,tag\n1,2\n" },
    { "both 'tag_id' and 'tag_code'", "time,tag_id,tag_code,receiver\n" },
    { "several layouts (plain, otn-old)", "time,tag,receiver,datecollected,tagname\n" },
    { "has no column 'Timestamp'", .keys = "with: {layout: actel}" },
    { "the input `receivers` is needed", "time,tag,receiver\n" },
    { "releases.csv:3: tag A-1, released 2016-05-01T00:00:00Z is repeated",
      .releases = RELEASES "A-1,2016-05-01\n" },
    { "route.csv:4: array a is repeated", .route = ROUTE "a,30,1\n" },
    { "route.csv:4: order 20 is repeated", .route = ROUTE "c,20,1\n" },
    { "receivers.csv:3: column 'receiver': 'VR2-7' is in two arrays at once: b here, and a at "
      "receivers.csv:2",
      .receivers = "receiver,array\n7,a\nVR2-7,b\n" },
    { "route.csv:2: column 'array': array 'b' is not in the input 'receivers'",
      .receivers = "receiver,array\n7,a\n" },
    { "receivers.csv:2: column 'end': must be",
      .receivers = "receiver,array,start,end\n7,a,2016-05-01,2016-05-01\n8,b,,\n" },
    { "receivers.csv:3: column 'receiver': the receiver is missing",
      .receivers = "receiver,array\n7,a\n,b\n" },
    { "needs a column 'receiver' or 'station'", .receivers = "array\na\nb\n" },
    { "have no station column", .receivers = "station,array\n7,a\n8,b\n" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Trial) trial =
      run (cases[i].keys ?: "", cases[i].detections ?: PINGS, cases[i].releases ?: RELEASES,
           cases[i].route ?: ROUTE, cases[i].receivers);
    assert_failed (trial, cases[i].message);
  }
}

TEST (a_hyphen_joins_only_a_model_to_its_serial_number)
{
  const struct {
    const char *logged, *deployed, *history;
  } cases[] = {
    { "MOUTH-1", "WEIR-1,a\nMOUTH-1,b\n", "101" },   { "mouth-1", "WEIR-1,a\nMOUTH-1,b\n", "101" },
    { "BROOK-1", "WEIR-1,a\nMOUTH-2,b\n", "100" },   { "BROOK-1", "1,a\n2,b\n", "100" },
    { "BROOK-101", "WEIR-101,a\n202,b\n", "100" },   { "101", "WEIR-101,a\nMOUTH-101,b\n", "100" },
    { "HR2-461001", "461001,a\n461002,b\n", "110" }, { "461002", "7,a\nHR2-461002,b\n", "101" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *pings =
      g_strdup_printf ("time,tag,receiver\n2016-05-02,A-1,%s\n", cases[i].logged);
    g_autofree char *deployed = g_strconcat ("receiver,array\n", cases[i].deployed, NULL);
    g_autoptr (Trial) trial = run ("with: {max_lag: 0}", pings, RELEASES, ROUTE, deployed);
    assert_history (trial, "", cases[i].history);
  }
}

TEST (finds_columns_and_codes_as_people_write_them)
{
  g_autoptr (Trial) trial =
    run ("with: {max_lag: 2 minutes}",
         "time,tag,receiver,Station Name\n2016-05-02 00:00,a-1,7,s1\n2016-05-02 "
         "00:02,A-1,7,S1\n2016-05-09 00:00,A-1,7,S1\n",
         "Tag,Release date,Tag life (weeks)\nA-1,2016-05-01,1\n", ROUTE,
         "Station.name,Array,Start,Stop\nS1,A,2016-04-01,2016-09-01\nS2,b,2016-04-01,2016-04-20\n");
  assert_done (trial, "left out as expired");
  assert_lacks (trial->err, "warning");
  assert_history (trial, "", "11.");
  assert_near (rows_of (trial, "kept"), 2, 0);
}

TEST (warns_if_the_default_max_lag_makes_a_miss)
{
  g_autoptr (Trial) harmless = run ("", PINGS "2016-05-03 00:00,A-1,7,a\n", RELEASES, ROUTE, NULL);
  assert_done (harmless, "left out as isolated");
  assert_lacks (harmless->err, "warning");

  g_autoptr (Trial) trial = run ("", PINGS "2016-05-03 00:00,A-1,8,B\n", RELEASES, ROUTE, NULL);
  assert_done (trial, "warning", "the default `max_lag`");
  /* The same value, set on purpose, must not bring the warning back from the cache. */
  g_autoptr (GString) yaml = g_string_new (trial_read (trial, "p.yaml"));
  g_string_replace (yaml, "use: detections,", "use: detections, with: {max_lag: 3600},", 1);
  trial_run (trial, yaml->str, "--strict");
  assert_done (trial);
  assert_history (trial, "", "110");
}
