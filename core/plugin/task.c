/* The functions that a running stage calls. */
#include "plugin/task.h"

#include "base/names.h"
#include "table/private.h"

enum { PROGRESS_MICROSECONDS = 100000 };

typedef struct {
  gpointer pointer;
  GDestroyNotify destroy;
} Owned;

FwTable *
port_empty_table (const FwPort *port)
{
  FwTable *table = fw_table_new ();
  for (const FwField *field = port->columns; field && field->name; field++) {
    const FwType type = field->type >= FW_KEY ? FW_TEXT : field->type;
    FwColumn *column = fw_column_new (field->name, type, field->unit);
    column->unwritten = field->optional;
    fw_table_add_column (table, column);
  }
  return table;
}

FwTask *
task_new (const StageType *type, const FwValue *params)
{
  FwTask *task = g_new0 (FwTask, 1);
  task->declaration = type->declaration;
  task->type = type;
  task->params = params;
  task->threads = 1;
  task->input_names = names_new ();
  task->inputs = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  task->outputs = g_ptr_array_new_with_free_func ((GDestroyNotify) fw_table_free);
  for (const FwPort *port = task->declaration->outputs; port->name; port++)
    g_ptr_array_add (task->outputs, port_empty_table (port));
  task->messages = messages_new ();
  task->owned = g_array_new (FALSE, FALSE, sizeof (Owned));
  g_mutex_init (&task->lock);
  return task;
}

void
task_free (FwTask *task)
{
  for (guint i = task->owned->len; i-- > 0;) {
    const Owned *owned = &g_array_index (task->owned, Owned, i);
    owned->destroy (owned->pointer);
  }
  g_array_unref (task->owned);
  g_array_unref (task->messages);
  g_ptr_array_unref (task->outputs);
  g_ptr_array_unref (task->inputs);
  g_ptr_array_unref (task->input_names);
  g_mutex_clear (&task->lock);
  g_free (task->credit);
  g_free (task);
}

const FwValue *
fw_params (const FwTask *task)
{
  return task->params;
}

const FwValue *
fw_param (const FwTask *task, const char *name)
{
  const FwValue *value = fw_value_get (task->params, name);
  if (!value && !declared (task->declaration->params, name))
    g_error ("%s declares no parameter '%s'", task->declaration->name, name);
  return value;
}

gboolean
fw_param_given (const FwTask *task, const char *name)
{
  const FwValue *value = fw_param (task, name);
  return value && !value->by_default;
}

double
fw_param_number (const FwTask *task, const char *name)
{
  return fw_value_number (fw_param (task, name));
}

int
fw_param_integer (const FwTask *task, const char *name)
{
  const double number = fw_param_number (task, name);
  if (isnan (number))
    g_error ("the parameter '%s' of %s is optional, or no integer", name, task->declaration->name);
  return (int) number;
}

gboolean
fw_param_flag (const FwTask *task, const char *name)
{
  return fw_param_number (task, name) == 1;
}

const char *
fw_param_text (const FwTask *task, const char *name)
{
  return fw_value_text (fw_param (task, name));
}

int
fw_param_choice (const FwTask *task, const char *name)
{
  const char *text = fw_param_text (task, name);
  return text ? names_find (declared (task->declaration->params, name)->choices, text) : -1;
}

FwRange
fw_param_range (const FwTask *task, const char *name)
{
  const FwValue *ends = fw_param (task, name);
  if (!ends)
    return FW_ALL_NUMBERS;
  return (FwRange){ fw_value_number (fw_value_at (ends, 0)),
                    fw_value_number (fw_value_at (ends, 1)) };
}

const double *
fw_param_numbers (FwTask *task, const char *name, gsize *n)
{
  const FwValue *list = fw_param (task, name);
  double *numbers = fw_new (task, double, fw_value_length (list));
  for (gsize i = 0; i < fw_value_length (list); i++)
    numbers[i] = fw_value_number (fw_value_at (list, i));
  if (n)
    *n = fw_value_length (list);
  return numbers;
}

const char *const *
fw_param_texts (FwTask *task, const char *name, gsize *n)
{
  GPtrArray *texts =
    fw_own (task, value_names (fw_param (task, name)), (GDestroyNotify) g_ptr_array_unref);
  if (n)
    *n = texts->len;
  return NAMES (texts);
}

const FwTable *
fw_input (const FwTask *task, const char *port)
{
  const int position = names_find (NAMES (task->input_names), port);
  if (position < 0 && !task->declaration->any_inputs && !task->declaration->reviews
      && !declared (task->declaration->inputs, port))
    g_error ("%s declares no input '%s'", task->declaration->name, port);
  return position < 0 || task->inputs->len == 0 ? NULL : task->inputs->pdata[position];
}

const char *const *
fw_input_names (const FwTask *task)
{
  return NAMES (task->input_names);
}

static gpointer *
output_slot (const FwTask *task, const char *name)
{
  const FwPort *port = declared (task->declaration->outputs, name);
  if (!port)
    g_error ("%s declares no output '%s'", task->declaration->name, name);
  return &task->outputs->pdata[port - task->declaration->outputs];
}

FwTable *
fw_output (FwTask *task, const char *port)
{
  return *output_slot (task, port);
}

gboolean
fw_output_requested (const FwTask *task, const char *port)
{
  output_slot (task, port);
  return !task->requested || g_strv_contains (task->requested, port);
}

void
fw_output_set (FwTask *task, const char *port, FwTable *table)
{
  gpointer *slot = output_slot (task, port);
  g_assert (table && table != *slot);
  fw_table_free (*slot);
  *slot = table;
}

void
fw_output_file (FwTask *task, const char *port, const char *name, gconstpointer data, gsize size)
{
  g_autofree char *content = g_base64_encode (data, size);
  fw_table_add (fw_output (task, port), { "file", .text = name }, { "content", .text = content });
}

G_GNUC_PRINTF (4, 0)
static void
say (FwTask *task, Level level, const FwValue *about, const char *format, va_list arguments)
{
  g_mutex_lock (&task->lock);
  messages_add (task->messages, level, g_strdup_vprintf (format, arguments),
                about ? about->mark : (Mark){ 0 });
  g_mutex_unlock (&task->lock);
}

void
fw_finding (FwTask *task, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  say (task, LEVEL_FINDING, NULL, format, arguments);
  va_end (arguments);
}

void fw_conclude (FwTask *task, const char *format, ...) __attribute__ ((alias ("fw_finding")));

void
fw_note (FwTask *task, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  say (task, LEVEL_NOTE, NULL, format, arguments);
  va_end (arguments);
}

void
fw_warn (FwTask *task, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  say (task, LEVEL_WARNING, NULL, format, arguments);
  va_end (arguments);
}

void
fw_reject (FwTask *task, const FwValue *value, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  say (task, LEVEL_ERROR, value, format, arguments);
  va_end (arguments);
}

void
fw_reject_at (FwTask *task, const FwValue *value, guint line, guint column, const char *message)
{
  fw_reject (task, &(FwValue){ .mark = value_mark_inside (value, line, column) }, "%s", message);
}

const char *
fw_value_where (FwTask *task, const FwValue *value, guint line, guint column)
{
  const Mark mark = value_mark_inside (value, line, column);
  return fw_sprintf (task, "%s:%u:%u", mark.file ? mark.file : value->key, mark.line, mark.column);
}

void
fw_credit (FwTask *task, const char *source)
{
  g_free (task->credit);
  task->credit = source ? g_utf8_make_valid (source, -1) : NULL;
}

void
fw_progress (FwTask *task, double share)
{
  if (!task->on_progress || !g_mutex_trylock (&task->lock))
    return;
  const gint64 now = g_get_monotonic_time ();
  if (now - task->progress_time >= PROGRESS_MICROSECONDS) {
    task->progress_time = now;
    task->on_progress (CLAMP (share, 0, 1), task->progress_data);
  }
  g_mutex_unlock (&task->lock);
}

guint64
fw_task_seed (const FwTask *task)
{
  return task->seed;
}

double
fw_read_clock (FwTask *task)
{
  task->read_clock = TRUE;
  return (double) g_get_real_time () / G_USEC_PER_SEC;
}

guint
fw_task_threads (const FwTask *task)
{
  return task->threads;
}

gpointer
fw_own (FwTask *task, gpointer pointer, GDestroyNotify destroy)
{
  const Owned owned = { pointer, destroy };
  g_mutex_lock (&task->lock);
  if (pointer)
    g_array_append_val (task->owned, owned);
  g_mutex_unlock (&task->lock);
  return pointer;
}

gpointer
fw_alloc (FwTask *task, gsize n, gsize size)
{
  return fw_own (task, g_malloc0_n (MAX (n, 1), MAX (size, 1)), g_free);
}

const char *
fw_sprintf (FwTask *task, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return fw_own (task, text, g_free);
}
