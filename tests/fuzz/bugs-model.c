/* A model gives a graph whose terms each follow what they read, or an error at a line. Its data
 * follow it, after an @. */
#include "fuzz.h"
#include "graph/graph.h"

#include <gsl/gsl_errno.h>

static void
check_order (const Graph *graph)
{
  for (guint32 i = 1; i < graph->terms->len; i++) {
    const Term *term = TERM (graph, i);
    for (guint32 k = 0; term->kind == TERM_CALL && k < term->n; k++)
      g_assert (OPERANDS (graph, term->first + k)->term < i);
  }
  EACH_NODE (node, graph)
    for (guint32 k = 0; node->first_term && k < node->n_arguments; k++)
      g_assert (OPERANDS (graph, node->arguments + k)->term < node->first_term);
}

static gboolean
build (const Model *model, const Data *data, Purpose purpose)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (Graph) graph = graph_build (&(Brief){ model, data, .purpose = purpose }, &error);
  const gboolean built =
    graph && (purpose != FOR_FITTING || graph_check_observations (graph, &error));
  g_assert (!built != !error);
  g_assert (built || model->source->fault.line > 0);
  if (built)
    check_order (graph);
  return built;
}

int
LLVMFuzzerTestOneInput (const guint8 *data, size_t size)
{
  gsl_set_error_handler_off ();
  const char *text = size ? (const char *) data : "", *sign = memchr (text, '@', size);
  Source source = { "model.bug", text, sign ? (gsize) (sign - text) : size };
  g_autoptr (GError) error = NULL;
  g_autoptr (Model) model = model_parse (&source, size % 2 != 0, &error);
  g_assert (!model != !error);
  if (!model)
    return 0;
  g_autoptr (GPtrArray) sets = g_ptr_array_new_with_free_func ((GDestroyNotify) data_free);
  g_autoptr (Data) none = data_new ();
  if (sign)
    data_read_file (&(Source){ "data.txt", sign + 1, size - source.size - 1 }, ORDER_ROWS, sets,
                    NULL);
  const Data *given = sets->len > 0 ? sets->pdata[0] : none;
  build (model, none, FOR_CHECKING);
  if (build (model, given, FOR_FITTING))
    build (model, given, FOR_SIMULATING);
  return 0;
}
