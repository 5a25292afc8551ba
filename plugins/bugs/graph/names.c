/* Nodes, elements and their data, as messages name them. */
#include "graph/graph.h"

enum { MOST_SHOWN = 6 };

/* From `first` to `last`, which are the same for one element. */
static char *
block_name (const Variable *variable, gsize first, gsize last)
{
  guint32 from[MOST_SUBSCRIPTS], to[MOST_SUBSCRIPTS];
  GString *text = g_string_new (variable->name->text);
  shape_subscripts (&variable->shape, first, from);
  shape_subscripts (&variable->shape, last, to);
  for (guint k = 0; k < variable->shape.rank; k++) {
    char digits[32];
    g_snprintf (digits, sizeof digits, from[k] == to[k] ? "%c%u" : "%c%u:%u", k ? ',' : '[',
                from[k], to[k]);
    g_string_append (text, digits);
  }
  return g_string_free (variable->shape.rank ? g_string_append_c (text, ']') : text, FALSE);
}

char *
element_name (const Variable *variable, gsize element)
{
  return block_name (variable, element, element);
}

char *
instance_name (const Graph *graph, guint32 instance)
{
  const Variable *variable =
    &graph->variables[INSTANCE (graph, instance)->relation->left->name->number];
  return variable->size ? element_name (variable, INSTANCE (graph, instance)->element)
                        : g_strdup (variable->name->text);
}

char *
node_name (const Graph *graph, const Node *node)
{
  const Operand *x = OPERANDS (graph, node->x);
  return block_name (node->variable, x->element, x[node->length - 1].element);
}

gssize
datum_position (const Variable *variable, gsize element)
{
  const Array *data = variable->data;
  if (!data || data->shape.rank != variable->shape.rank)
    return data ? 0 : -1;
  guint32 at[MOST_SUBSCRIPTS];
  gssize position = 0;
  shape_subscripts (&variable->shape, element, at);
  for (guint k = 0; k < data->shape.rank; k++) {
    if (at[k] > data->shape.extents[k])
      return -1;
    position = position * data->shape.extents[k] + at[k] - 1;
  }
  return position;
}

char *
datum_where (const Variable *variable, gsize element)
{
  const gssize at = element < variable->size ? datum_position (variable, element) : -1;
  g_autofree char *where = at >= 0 ? array_where (variable->data, at) : NULL;
  return where ? g_strdup_printf (" (%s)", where) : g_strdup ("");
}

char *
missing_describe (const Graph *graph, guint32 term)
{
  const Variable *variable = &graph->variables[TERM (graph, term)->expr->name->number];
  g_autofree char *name = element_name (variable, TERM (graph, term)->first),
                  *where = datum_where (variable, TERM (graph, term)->first);
  return g_strdup_printf ("%s is NA%s", name, where);
}

char *
law_describe (const FwLaw *law)
{
  GString *text = g_string_new (*law->distribution->names);
  const FwVar *at = law->arguments;
  g_string_append_c (text, '(');
  for (const FwArgument *argument = law->distribution->arguments; argument->name; argument++) {
    const gsize n = argument->rank == 2 ? law->size * law->size : argument->rank ? law->size : 1;
    g_string_append_printf (text, "%s%s =", at == law->arguments ? "" : ", ", argument->name);
    for (gsize i = 0; i < MIN (n, MOST_SHOWN); i++)
      g_string_append_printf (text, isnan (at[i].value) ? " NaN" : " %.6g", at[i].value);
    g_string_append (text, n > MOST_SHOWN ? " ..." : "");
    at += n;
  }
  return g_string_free (g_string_append_c (text, ')'), FALSE);
}

gboolean
node_fail (const Graph *graph, const Node *node, GError **error, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *cause = g_strdup_vprintf (format, arguments), *name = node_name (graph, node);
  va_end (arguments);
  return source_fail (graph->brief.model->source, node->relation->place, error, "%s %s", name,
                      cause);
}
