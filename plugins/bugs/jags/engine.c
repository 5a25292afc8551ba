/* Running the program `jags`, once for each chain, and reading the draws that it writes. */
#include "jags/jags.h"

#include <errno.h>
#include <fishway/scratch.h>
#include <fishway/stats.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_QUOTED = 600 };

typedef struct {
  Study *study;
  const char *folder, *program;
  GPtrArray *gathered;
  double *deviance; /* 0 unless something is observed */
  gboolean has_deviance;
  gsize draws;
} Run;

static const char *
file_of (const Run *run, const char *stem, gsize chain, const char *end)
{
  return fw_sprintf (run->study->task, "%s/%s%zu%s", run->folder, stem, chain, end);
}

static gboolean
save (const char *path, const GString *text, GError **error)
{
  return g_file_set_contents_full (path, text->str, (gssize) text->len, G_FILE_SET_CONTENTS_NONE,
                                   0600, error);
}

static gboolean
needs_glm (const GString *model)
{
  return strstr (model->str, "dscaled.") || strstr (model->str, "dordered.");
}

static gboolean
write_files (const Run *run, GError **error)
{
  FwTask *task = run->study->task;
  const int warmup = fw_param_integer (task, "warmup"), thin = fw_param_integer (task, "thin");
  g_autoptr (GString) model = g_string_new (NULL),
                      data = g_string_new ("\"fishway.unused\" <- 0\n");
  jags_translate (run->study, run->gathered, model, data);
  if (!save (file_of (run, "model", 0, ""), model, error)
      || !save (file_of (run, "data", 0, ""), data, error))
    return FALSE;
  for (gsize chain = 0; chain < run->study->size / run->draws; chain++) {
    g_autoptr (GString) starts = g_string_new (NULL),
                        script = g_string_new (needs_glm (model) ? "load glm\n" : "");
    jags_starts (run->study, chain, starts);
    g_string_append_printf (script,
                            "load dic\nmodel in \"model0\"\ndata in \"data0\"\ncompile, "
                            "nchains(1)\nparameters in \"starts%zu\"\n"
                            "initialize\nadapt %d\nupdate %d\n",
                            chain, warmup / 2, warmup - warmup / 2);
    if (run->gathered->len > 0)
      g_string_append_printf (
        script, "monitor " HIGH_PART ", thin(%d)\nmonitor " LOW_PART ", thin(%d)\n", thin, thin);
    if (run->has_deviance)
      g_string_append_printf (script, "monitor deviance, thin(%d)\n", thin);
    g_string_append_printf (script, "update %zu\ncoda *, stem(\"draws%zu\")\nexit\n",
                            run->draws * thin, chain);
    if (!save (file_of (run, "starts", chain, ""), starts, error)
        || !save (file_of (run, "script", chain, ""), script, error))
      return FALSE;
  }
  return TRUE;
}

/* JAGS calls a node by any name that it has, which may be one that the translation gave it. */
static gboolean
restore_name (const GMatchInfo *match, GString *message, gpointer data)
{
  const GPtrArray *gathered = data;
  g_autofree char *said = g_match_info_fetch (match, 1);
  const gsize i = said && *said ? g_ascii_strtoull (said, NULL, 10) - 1 : 0;
  const Monitored *row = i < gathered->len ? gathered->pdata[i] : NULL;
  g_autofree char *name = row ? element_name (row->variable, row->element) : NULL;
  g_autofree char *censored = g_match_info_fetch (match, 2);
  g_string_append (message, name ? name : said ? said : "");
  if (censored && *censored)
    g_string_append (message, ", which is outside its limits");
  return FALSE;
}

/* The relation on the line that JAGS names, or of the node or distribution that it does. */
static Place
find_place (const Study *study, const char *message)
{
  g_autoptr (GRegex) pattern = g_regex_new (
    "line (\\d+)|(?:[Nn]ode|variable|for|of|into|distribution) (?=([A-Za-z](?:[\\w.]*\\w)?))", 0, 0,
    NULL);
  g_autoptr (GMatchInfo) match = NULL;
  for (g_regex_match (pattern, message, 0, &match); g_match_info_matches (match);
       g_match_info_next (match, NULL)) {
    g_autofree char *line = g_match_info_fetch (match, 1), *word = g_match_info_fetch (match, 2);
    const Name *name = word ? model_name (study->model, word) : NULL;
    for (guint i = 0; i < study->model->relations->len; i++) {
      const Relation *relation = study->model->relations->pdata[i];
      if (name            ? relation->left->name == name && relation->drawn == name->is_drawn
          : word && *word ? !g_strcmp0 (relation->right->called, word)
                          : relation->place.line == g_ascii_strtoull (line, NULL, 10))
        return relation->place;
    }
  }
  return (Place){ 1, 1 };
}

/* What it printed, but for its banner and its progress. */
static gboolean
explain (const Run *run, gsize chain, int status, GError **error)
{
  g_autofree char *printed = NULL;
  g_file_get_contents (file_of (run, "printed", chain, ""), &printed, NULL, NULL);
  g_autofree char *valid = g_utf8_make_valid (printed ? printed : "", -1);
  g_autoptr (GRegex) added = g_regex_new (
    "fishway\\.(?|out(?:\\[(\\d+)\\])?|named\\.([a-z]+)|in\\d+\\.(([\\w.]+))(?:\\[\\d+\\])?)", 0, 0,
    NULL);
  g_autofree char *restored =
    g_regex_replace_eval (added, valid, -1, 0, 0, restore_name, run->gathered, NULL);
  g_auto (GStrv) lines = g_strsplit (restored, "\n", -1);
  g_autoptr (GString) message = g_string_new (NULL);
  for (gsize i = 0; lines[i] && message->len < MOST_QUOTED; i++)
    if (!g_regex_match_simple ("^(Welcome|JAGS is|Loading|Reading|Compiling|   |Graph "
                               "inf|Initializing|Deleting|Dumping|Adapt|Updating|"
                               "[-*]|WARNING|Unused|fishway.unused|RUNTIME ERROR|$)",
                               lines[i], 0, 0))
      g_string_append_printf (
        message, "%s%s", message->len ? (g_str_has_suffix (message->str, ".") ? " " : ". ") : "",
        lines[i]);
  if (WIFSIGNALED (status))
    return fw_fail_machine (error, "jags was ended by a signal (%s)",
                            g_strsignal (WTERMSIG (status)));
  if (!fw_scratch_has_room (run->folder, error))
    return FALSE;
  return source_fail (
    run->study->model->source, find_place (run->study, message->str), error, "JAGS says: %s%s",
    message->len ? message->str : "nothing, and wrote no draws",
    strstr (message->str, "inconsistent") || strstr (message->str, "Invalid parent")
      ? "; if the data are right, give starts in `inits`"
      : "");
}

static double
exact_high_part (double printed)
{
  int exponent = 0;
  const double fraction = frexp (printed, &exponent);
  return ldexp (round (ldexp (fraction, HIGH_BITS)), exponent - HIGH_BITS);
}

/* The index has a line for each node, with its name, and the draws follow in that order. */
static gboolean
read_draws (const Run *run, gsize chain)
{
  g_autofree char *index = NULL, *table = NULL;
  if (run->gathered->len + run->has_deviance == 0)
    return TRUE;
  if (!g_file_get_contents (file_of (run, "draws", chain, "index.txt"), &index, NULL, NULL)
      || !g_file_get_contents (file_of (run, "draws", chain, "chain1.txt"), &table, NULL, NULL))
    return FALSE;
  g_auto (GStrv) lines = g_strsplit (g_strchomp (index), "\n", -1);
  char *at = table;
  for (gsize i = 0; lines[i]; i++) {
    const char *subscript = strchr (lines[i], '[');
    const gsize row = subscript ? g_ascii_strtoull (subscript + 1, NULL, 10) - 1 : 0;
    const gboolean deviance = g_str_has_prefix (lines[i], "deviance"),
                   high = g_str_has_prefix (lines[i], HIGH_PART);
    if (!deviance && row >= run->gathered->len)
      return FALSE;
    double *draws =
      deviance ? run->deviance : (double *) ((Monitored *) run->gathered->pdata[row])->draws;
    for (gsize draw = 0; draw < run->draws; draw++, at++) {
      char *number = at + strcspn (at, " \n"), *end = NULL;
      const double value = g_ascii_strtod (number, &end);
      draws[chain * run->draws + draw] += end == number ? (double) NAN
                                          : high        ? exact_high_part (value)
                                                        : value;
      if (!(at = strchr (number, '\n')))
        return FALSE;
    }
  }
  return g_strv_length (lines) == 2 * run->gathered->len + run->has_deviance;
}

static gboolean
launch (const Run *run, gsize chain, GPid *pid, GError **error)
{
  const char *argv[] = { run->program, file_of (run, "script", chain, ""), NULL };
  g_auto (GStrv) environment = g_environ_setenv (g_get_environ (), "LC_ALL", "C", TRUE);
  environment = g_environ_setenv (environment, "OPENBLAS_NUM_THREADS", "1", TRUE);
  return g_spawn_async (run->folder, (char **) argv, environment, G_SPAWN_DO_NOT_REAP_CHILD,
                        fw_scratch_set_up_child, (gpointer) file_of (run, "printed", chain, ""),
                        pid, error);
}

/* As many at a time as the task has threads. */
static gboolean
run_chains (const Run *run, GError **error)
{
  FwTask *task = run->study->task;
  const gsize chains = run->study->size / run->draws;
  GPid *pids = fw_new (task, GPid, chains);
  gboolean going = TRUE;
  for (gsize chain = 0, started = 0; chain < (going ? chains : started); chain++) {
    while (going && started < MIN (chains, chain + fw_task_threads (task)))
      started += going = launch (run, started, &pids[started], error);
    if (chain == started)
      break;
    int status = 0;
    if (!going)
      kill (pids[chain], SIGKILL);
    TEMP_FAILURE_RETRY (waitpid (pids[chain], &status, 0));
    going =
      going && ((status == 0 && read_draws (run, chain)) || explain (run, chain, status, error));
    fw_progress (task, (double) (chain + 1) / (double) chains);
  }
  return going;
}

/* The normal that stands for dflat() has an sd of a million. It moves a mean by that mean times the
 * variance over 1e12, and narrows the interval once the sd nears its own. */
static void
warn_of_flat_priors (const Run *run)
{
  const Study *study = run->study;
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  for (guint i = 0; i < run->gathered->len; i++) {
    const Monitored *row = run->gathered->pdata[i];
    const Node *node = node_of (study->graph, row->value);
    if (!node || node->distribution != fw_distribution ("dflat"))
      continue;
    const FwMoments moments = fw_moments (row->draws, study->size);
    if (hypot (moments.mean, moments.sd) * moments.sd > 5e10)
      g_ptr_array_add (names, (gpointer) node->variable->name->text);
  }
  if (names->len > 0)
    fw_warn (study->task,
             "JAGS has no dflat(), and dnorm(0, 1.0E-12) in its place is not flat for numbers as "
             "large as %s; use larger units, or dunif",
             names_listed (study->task, names));
}

FwFit *
jags_fit (Study *study, GError **error)
{
  FwTask *task = study->task;
  g_autoptr (GPtrArray) gathered = g_ptr_array_new ();
  Run run = { study, NULL, fw_own (task, g_find_program_in_path ("jags"), g_free), gathered,
              .draws = fw_param_integer (task, "draws") };
  if (!run.program)
    fw_fail_machine (error, "`engine: jags` needs the program jags, which is not on the PATH; on "
                            "Debian it is in the package jags");
  if (!run.program || !monitor_has_room (study, 0, error)
      || !(run.folder = fw_scratch_new (task, error)))
    return NULL;
  for (guint i = 0; i < study->monitored->len; i++) {
    Monitored *row = MONITORED (study, i);
    if (row->value.term && !is_missing (study->graph, row->value)) {
      row->draws = fw_new (task, double, study->size);
      g_ptr_array_add (gathered, row);
    }
  }
  EACH_NODE (node, study->graph)
    run.has_deviance |= node->has_data || node->is_censored;
  run.deviance = fw_new (task, double, study->size);
  if (!write_files (&run, error) || !run_chains (&run, error))
    return NULL;
  warn_of_flat_priors (&run);
  return fw_fit_new (task, run.deviance);
}
