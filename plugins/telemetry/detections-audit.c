/* What became of the detections. A row that is left out may make a live animal look dead. */
#include "detections.h"

static const char *const fate_names[FATES] = { "duplicate", "unknown_tag", "before_release",
                                               "expired",   "isolated",    "unknown_receiver",
                                               "off_route", "kept" };

static const char *
first_tag (const FwTable *table)
{
  return fw_table_rows (table) > 0 ? fw_text (table, "tag", 0) : "(no rows)";
}

static const char *
reason_for (const Study *study, Fate fate)
{
  const char *const reasons[KEPT] = {
    [DUPLICATE] = "an earlier row has the same tag, receiver and time",
    [UNKNOWN_TAG] = "their tag is not in `releases`",
    [BEFORE_RELEASE] = "their tag was not yet released",
    [EXPIRED] = "they are past the `tag_life`",
    [ISOLATED] = "their receiver did not hear the tag again within `max_lag`",
    [UNKNOWN_RECEIVER] = fw_input (study->task, "receivers") ? "no row of `receivers` covers them"
                                                             : "they name no array",
    [OFF_THE_ROUTE] = "their array is not in `route`",
  };
  return reasons[fate];
}

/* The default suits acoustic tags. A PIT antenna often reads a passing fish just once. */
static void
warn_of_isolated (const Study *study)
{
  gsize misses = 0;
  for (gsize i = 0; i < fw_table_rows (study->releases); i++) {
    const Passage *passages = study->animals[i].passages;
    for (gsize array = 0; passages && array < fw_table_rows (study->route); array++)
      misses += passages[array].isolated && passages[array].detections == 0;
  }
  if (misses > 0 && !fw_param_given (study->task, "max_lag"))
    fw_warn (study->task,
             "in %zu %s an array heard an animal only in isolated pings, which the default "
             "`max_lag` of %g seconds makes a miss; set `max_lag`, to 0 if single detections are "
             "real, as at a PIT antenna",
             misses, misses == 1 ? "case" : "cases", study->max_lag);
}

void
write_audit (const Study *study)
{
  FwTask *task = study->task;
  for (Fate fate = 0; fate < FATES; fate++) {
    fw_table_add (fw_output (task, "audit"), { "fate", .text = fate_names[fate] },
                  { "rows", study->rows[fate] });
    if (fate == KEPT || study->rows[fate] == 0)
      continue;
    g_autofree char *where = fw_table_where (study->log.table, study->first_row[fate]);
    (fate == UNKNOWN_RECEIVER ? fw_warn : fw_note) (
      task, "detections left out as %s, because %s: %zu, the first at %s", fate_names[fate],
      reason_for (study, fate), study->rows[fate], where);
  }
  warn_of_isolated (study);
  if (study->rows[KEPT] == 0)
    fw_warn (task,
             "no detection was kept, and `audit` says why; tags read like %s in the detections and "
             "%s in the releases",
             first_tag (study->log.codes), first_tag (study->releases));
}
