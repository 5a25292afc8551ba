/* The parts of the stage `detections`. */
#pragma once

#include <fishway/plugin.h>

/* In the order of the table in detections-log.c, after "auto". */
#define LAYOUT_NAMES FW_NAMES ("auto", "plain", "vue", "otn", "otn-old", "glatos", "actel")

/* The detections, in whichever layout. A track is the rows of one tag on one receiver. */
typedef struct {
  const FwTable *table;
  const char *layout;
  const double *times;
  const FwColumn *station, *array; /* either may be NULL */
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
/* What follows the last hyphen: VR2W-109924 is 109924. */
const char *receiver_serial (const char *receiver);

/* Where each receiver was, and when. An array is known by its row in the route. */
typedef struct Receivers Receivers;
enum { OFF_ROUTE = -1, NOT_DEPLOYED = -2 };

/* The task owns the result. */
Receivers *receivers_read (FwTask *task, const Log *log, GError **error);
/* The array that heard a ping, or one of the two values above. */
gssize receivers_locate (const Receivers *receivers, const Track *track, Ping ping);
/* Whether the array listened at any time in `period`. */
gboolean receivers_listened (const Receivers *receivers, gsize array, FwRange period);
