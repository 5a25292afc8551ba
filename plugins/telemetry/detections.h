/* The parts of the stage `detections`. */
#pragma once

#include <fishway/plugin.h>

/* In the order of the table in detections-log.c, after "auto". */
#define LAYOUT_NAMES FW_NAMES ("auto", "plain", "vue", "otn", "otn-old", "glatos", "actel")

#define TAG_ALIASES "transmitter", "tag_id", "tag_code", "pit_tag", "full_id"

/* The detections, in whichever layout. A track is the rows of one tag on one receiver. */
typedef struct {
  const FwTable *table;
  const char *layout;
  const double *times;
  const FwColumn *station, *array; /* NULL unless pings are placed by it */
  /* The rows by tag and receiver as the file spells them; a table with the `tag` and `receiver`
   * that each spelling stands for; and the rows of that table by track. */
  const FwIndex *spellings;
  FwTable *codes;
  const FwIndex *tracks;
} Log;

typedef struct {
  double time;
  gsize row;
} Ping;

typedef struct {
  const char *tag, *receiver;
  GArray *pings; /* in order of time, then of row */
} Track;

gboolean log_read (FwTask *task, Log *log, GError **error);
/* Reuses the track's array. */
void log_get_track (const Log *log, gsize number, Track *track);

/* Without the model of a VR series: VR2W-109924 is 109924. */
const char *receiver_name (const char *text);
/* A column of such names, as the input `receivers` has them. Free it. */
FwColumn *receivers_as_deployed (FwTask *task, const FwColumn *logged);
/* fw_column_respell, by a column of an input. */
const FwColumn *respell_as_in (FwTask *task, const FwColumn *column, const char *port,
                               const char *name);

/* Where each receiver was, and when. An array is known by its row in the route. */
typedef struct Receivers Receivers;
enum { OFF_ROUTE = -1, NOT_DEPLOYED = -2 };

/* The task owns the result. */
Receivers *receivers_read (FwTask *task, const Log *log, GError **error);
/* The array that heard a ping, or one of the two values above. */
gssize receivers_locate (const Receivers *receivers, const Track *track, Ping ping);
/* Whether the array listened at any time in `period`. */
gboolean receivers_listened (const Receivers *receivers, gsize array, FwRange period);

typedef enum {
  DUPLICATE,
  UNKNOWN_TAG,
  BEFORE_RELEASE,
  EXPIRED,
  ISOLATED,
  UNKNOWN_RECEIVER,
  OFF_THE_ROUTE,
  KEPT,
  FATES
} Fate;

typedef struct {
  double first, last;
  gsize detections;
  gboolean isolated; /* some pings here were left out as that */
} Passage;

typedef struct {
  FwRange life;      /* of its tag */
  Passage *passages; /* one for each array; NULL if never heard */
} Animal;

typedef struct {
  FwTask *task;
  const FwTable *releases, *route;
  Log log;
  Receivers *receivers;
  Animal *animals;
  const gsize *by_tag; /* the animals in order of tag and release */
  double max_lag;
  gsize rows[FATES], first_row[FATES];
} Study;

/* The output `audit`, and a word on each kind of row that was left out. */
void write_audit (const Study *study);
