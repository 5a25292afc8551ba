#include "bayes/recording.h"

#include <fishway/vector.h>

enum { FIRST_ROOM = 1024, MOST_STEPS = 20000000 };

_Thread_local Recording *recording;

Recording *
recording_start (double decoy)
{
  recording = g_new (Recording, 1);
  *recording = (Recording){ g_new0 (Step, FIRST_ROOM),
                            1,
                            FIRST_ROOM,
                            g_array_new (FALSE, FALSE, sizeof (guint32)),
                            g_new0 (guint32, 2 * (gsize) FIRST_ROOM),
                            2 * FIRST_ROOM - 1,
                            decoy };
  record_node (fw_const (NAN)); /* step 1, which stands for whatever cannot be recorded */
  return recording;
}

void
recording_stop (void)
{
  recording = NULL;
}

void
recording_free (Recording *steps)
{
  g_free (steps->steps);
  g_free (steps->table);
  g_array_unref (steps->operands);
  g_free (steps);
}

static gboolean
has_list (const Step *step)
{
  return step->op == OP_SELECT || step->op == OP_APPLY;
}

const guint32 *
step_operands (const Recording *steps, const Step *step, guint32 pair[2], gsize *n)
{
  pair[0] = step->a;
  pair[1] = step->b;
  *n = has_list (step) ? step->b : step->op <= OP_INPUT ? 0 : 1 + (step->b != 0);
  return has_list (step) ? &g_array_index (steps->operands, guint32, step->a) : pair;
}

static guint32
hash_step (const Step *step)
{
  const guint64 odd = 0x9e3779b97f4a7c15U;
  guint32 pair[2];
  gsize n = 0;
  const guint32 *operands = step_operands (recording, step, pair, &n);
  guint64 hash = (fw_bits_of (step->scale) * odd >> 7) + fw_bits_of (step->shift) + step->op;
  hash += step->op == OP_INPUT ? step->a : 0;
  for (gsize i = 0; i < n; i++)
    hash = (hash ^ hash >> 29) * odd + operands[i];
  return (hash ^ hash >> 29) * odd >> 32;
}

guint64
recording_digest (void)
{
  guint64 digest = recording->n;
  for (guint32 i = 1; i < recording->n; i++) {
    Step step = recording->steps[i];
    /* Its data may lie somewhere else each time. */
    step.data = step.op == OP_APPLY ? NULL : step.data;
    digest = digest * 31 + hash_step (&step);
  }
  return digest;
}

static gboolean
same_step (const Step *one, const Step *other)
{
  if (one->op != other->op || one->b != other->b
      || fw_bits_of (one->scale) != fw_bits_of (other->scale)
      || fw_bits_of (one->shift) != fw_bits_of (other->shift))
    return FALSE;
  const guint32 *list = (const guint32 *) (gconstpointer) recording->operands->data;
  return has_list (one) ? memcmp (list + one->a, list + other->a, one->b * sizeof *list) == 0
                        : one->a == other->a;
}

/* Where that step is in the table, or else where it would go. The bits of an entry that its step's
 * number leaves free hold those of the hash, which spares a look at most other steps. */
static guint32 *
place_of (const Step *step, guint32 *tag)
{
  const guint32 hash = hash_step (step), mask = recording->table_mask;
  *tag = hash & ~mask;
  for (guint32 at = hash;; at++) {
    guint32 *place = &recording->table[at & mask];
    if (*place == 0
        || ((*place & ~mask) == *tag && same_step (&recording->steps[*place & mask], step)))
      return place;
  }
}

static void
grow (void)
{
  recording->room *= 2;
  recording->steps = g_renew (Step, recording->steps, recording->room);
  g_free (recording->table);
  recording->table = g_new0 (guint32, 2 * (gsize) recording->room);
  recording->table_mask = 2 * recording->room - 1;
  for (guint32 i = 1, tag = 0; i < recording->n; i++) {
    guint32 *place = place_of (&recording->steps[i], &tag);
    *place = tag | i;
  }
}

FwVar
record_fault (const char *fault)
{
  recording->fault = recording->fault ? recording->fault : fault;
  return (FwVar){ NAN, 1 };
}

FwVar
record_step (Step step)
{
  if (recording->n + recording->operands->len >= MOST_STEPS)
    return record_fault ("it takes over 20,000,000 steps of arithmetic");
  if (recording->n == recording->room)
    grow ();
  guint32 tag = 0, *place = place_of (&step, &tag);
  if (*place == 0) {
    *place = tag | recording->n;
    recording->steps[recording->n++] = step;
  }
  return recorded (*place & recording->table_mask);
}

FwVar
record_input (gsize number)
{
  return record_step ((Step){ OP_INPUT, number, .least = -HUGE_VALF, .most = HUGE_VALF });
}

guint32
record_node (FwVar x)
{
  if (x.node)
    return x.node;
  /* Only signs, and being at most 1, decide anything. */
  return record_step ((Step){ OP_CONSTANT, .shift = x.value, .least = x.value >= 0 ? 0 : -HUGE_VALF,
                              .most = x.value <= 1 ? 1 : HUGE_VALF })
    .node;
}

FwVar
record_list (Step step, const FwVar *x, gsize n)
{
  step.a = recording->operands->len;
  step.b = n;
  for (gsize i = 0; i < n && !recording->fault; i++) {
    const guint32 node = record_node (x[i]);
    g_array_append_val (recording->operands, node);
  }
  const FwVar result = recording->fault ? record_fault (NULL) : record_step (step);
  if (recording->fault || recording->steps[result.node].a != step.a)
    g_array_set_size (recording->operands, step.a);
  return result;
}
