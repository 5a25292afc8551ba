/* The functions of whole vectors and matrices. */
#include "graph/functions.h"

static Operand
arithmetic (const Scope *scope, const Expr *call, const char *symbol, Operand a, Operand b)
{
  return term_new (scope, call, function_named (symbol), (const Operand[]){ a, b }, 2);
}

/* The elements of all the arguments, with a matrix column by column, as R has it. */
static gboolean
concatenate (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  double size = 0;
  for (guint k = 0; k < call->n; k++)
    size += (double) arguments[k].size;
  if (!value_make (scope, call->place, (Shape){ 1, { (guint32) fmin (size, G_MAXINT) } }, out))
    return FALSE;
  Operand *to = value_items (out);
  for (guint k = 0; k < call->n; k++)
    for (gsize i = 0; i < arguments[k].size; i++)
      *to++ = item (&arguments[k], shape_from_columns (&arguments[k].shape, i));
  return TRUE;
}

/* One term of all those. */
static gboolean
reduce (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  Value all;
  if (!concatenate (scope, call, arguments, &all))
    return FALSE;
  *out = scalar (term_new (scope, call, call->function, value_items (&all), all.size));
  return TRUE;
}

static FwVar
fold (FwVar (*join) (FwVar, FwVar), double start, const FwVar *x, gsize n)
{
  FwVar result = n > 0 ? *x : fw_const (start);
  for (gsize i = 1; i < n; i++)
    result = join (result, x[i]);
  return result;
}

#define FOLD(name, join, start)                                                                    \
  static FwVar name (const FwVar *x, gsize n, G_GNUC_UNUSED const Function *function)              \
  {                                                                                                \
    return fold (join, start, x, n);                                                               \
  }

FOLD (sum, fw_add, 0)
FOLD (product, fw_mul, 1)
FOLD (least, fw_min, NAN)
FOLD (greatest, fw_max, NAN)

static FwVar
mean (const FwVar *x, gsize n, G_GNUC_UNUSED const Function *function)
{
  return fw_div (fw_sum (x, n), fw_const ((double) n));
}

static FwVar
standard_deviation (const FwVar *x, gsize n, const Function *function)
{
  const FwVar centre = mean (x, n, function);
  FwVar squares = fw_const (0);
  for (gsize i = 0; i < n; i++)
    squares = fw_add (squares, fw_square (fw_sub (x[i], centre)));
  return fw_sqrt (fw_div (squares, fw_const ((double) n - 1)));
}

/* Of n pairs, with the elements of b `b_stride` apart. */
static gboolean
dot (const Scope *scope, const Expr *call, const Operand *a, const Operand *b, gsize b_stride,
     gsize n, Operand *out)
{
  if (!spend (scope, call->place, 3 * (double) n))
    return FALSE;
  g_autofree Operand *products = g_new0 (Operand, n + 1);
  const Function *times = function_named ("*");
  for (gsize k = 0; k < n; k++)
    products[k] = term_new (scope, call, times, (const Operand[]){ a[k], b[k * b_stride] }, 2);
  *out = term_new (scope, call, function_named ("sum"), products, n);
  return TRUE;
}

static gboolean
mismatch (const Scope *scope, const Expr *call, const char *name, const Value *arguments)
{
  return fail_at (scope, call->place, "the sizes in %s do not fit: %s, and %s", name,
                  temporary (scope, shape_describe (&arguments[0].shape)),
                  temporary (scope, shape_describe (&arguments[1].shape)));
}

static gboolean
inner_product (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  Value a = arguments[0], b = arguments[1];
  *out = scalar (constant (0));
  return a.size == b.size
           ? dot (scope, call, value_items (&a), value_items (&b), 1, a.size, &out->one)
           : mismatch (scope, call, "inprod", arguments);
}

/* A vector on the left is a row, and one on the right a column, if that fits. */
static gboolean
matrix_product (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  Value a = arguments[0], b = arguments[1];
  const gsize a_inner = a.shape.rank == 2 ? a.shape.extents[1] : a.size,
              b_inner = b.shape.rank == 2 ? b.shape.extents[0] : b.size;
  const gsize inner = a_inner == b_inner
                        ? a_inner
                        : a.shape.rank < 2 && b.shape.rank < 2 && MIN (a.size, b.size) == 1;
  if (inner == 0 || a.shape.rank > 2 || b.shape.rank > 2)
    return mismatch (scope, call, "%*%", arguments);
  const gsize rows = a.size / inner, columns = b.size / inner;
  if (!value_make (scope, call->place, (Shape){ 2, { rows, columns } }, out))
    return FALSE;
  for (gsize i = 0; i < rows * columns; i++)
    if (!dot (scope, call, value_items (&a) + i / columns * inner, value_items (&b) + i % columns,
              columns, inner, &value_items (out)[i]))
      return FALSE;
  return TRUE;
}

/* That of a vector is a row, which keeps its two dimensions so that x %*% t(x) is a matrix. */
static gboolean
transpose (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  const Shape from = arguments->shape;
  if (from.rank > 2)
    return fail_at (scope, call->place, "t needs a matrix, not %s",
                    temporary (scope, shape_describe (&from)));
  if (!concatenate (scope, call, arguments, out))
    return FALSE;
  if (from.rank == 2 && from.extents[0] > 1)
    out->shape = (Shape){ 2, { from.extents[1], from.extents[0] } };
  else if (from.rank == 1)
    out->shape = (Shape){ 2, { 1, from.extents[0] } };
  return TRUE;
}

static gboolean
outer_or_product (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  Value pair[] = { arguments[0], arguments[1] };
  if (pair[0].shape.rank == 1 && pair[1].shape.rank == 2 && pair[1].shape.extents[0] == 1)
    pair[0].shape = (Shape){ 2, { pair[0].size, 1 } };
  return matrix_product (scope, call, pair, out);
}

/* Gauss and Jordan's elimination, in place. Rows are exchanged only where the values are fixed; a
 * positive definite matrix needs no exchange. */
static gboolean
eliminate (const Scope *scope, const Expr *call, const Value *matrix, Value *inverse,
           Operand *log_determinant)
{
  const gsize n = matrix->shape.rank ? matrix->shape.extents[0] : 1;
  if (matrix->size != n * n || matrix->shape.rank > 2 || n == 0)
    return fail_at (scope, call->place, "%s needs a square matrix, not %s", call->called,
                    temporary (scope, shape_describe (&matrix->shape)));
  if (!spend (scope, call->place, 2 * pow ((double) n, 3))
      || !value_make (scope, call->place, matrix->shape, inverse))
    return FALSE;
  const Function *times = function_named ("*"), *minus = function_named ("-");
  g_autofree Operand *both = g_new0 (Operand, 2 * n * n), *pivots = g_new0 (Operand, n);
  g_autofree Operand **rows = g_new0 (Operand *, n);
  for (gsize i = 0; i < n; i++) {
    rows[i] = both + i * 2 * n;
    for (gsize k = 0; k < n; k++)
      rows[i][k] = item (matrix, i * n + k);
    rows[i][n + i] = constant (1);
  }
  for (gsize j = 0; j < n; j++) {
    for (gsize i = j + 1; !log_determinant && i < n; i++)
      if (!rows[j][j].term && !rows[i][j].term
          && fabs (rows[i][j].value) > fabs (rows[j][j].value)) {
        Operand *larger = rows[i];
        rows[i] = rows[j];
        rows[j] = larger;
      }
    pivots[j] = term_new (scope, call, function_named ("log"), &rows[j][j], 1);
    for (gsize k = 2 * n; k-- > j;)
      rows[j][k] = arithmetic (scope, call, "/", rows[j][k], rows[j][j]);
    for (gsize i = 0; i < n; i++)
      for (gsize k = 2 * n; i != j && k-- > j + 1;)
        rows[i][k] =
          term_new (scope, call, minus,
                    (const Operand[]){ rows[i][k],
                                       term_new (scope, call, times,
                                                 (const Operand[]){ rows[i][j], rows[j][k] }, 2) },
                    2);
  }
  for (gsize i = 0; i < n * n; i++)
    value_items (inverse)[i] = rows[i / n][n + i % n];
  if (log_determinant)
    *log_determinant = term_new (scope, call, function_named ("sum"), pivots, n);
  return TRUE;
}

static gboolean
invert (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  return eliminate (scope, call, arguments, out, NULL);
}

static gboolean
log_determinant (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  Value unused;
  *out = scalar (constant (0));
  return eliminate (scope, call, arguments, &unused, &out->one);
}

static gboolean
repeat (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  const Value *x = arguments, *times = arguments + 1;
  if (times->size != 1 && times->size != x->size)
    return mismatch (scope, call, "rep", arguments);
  g_autofree gint32 *counts = g_new0 (gint32, times->size + 1);
  double size = 0;
  for (gsize i = 0; i < times->size; i++) {
    if (!whole_number (scope, call->arguments[1], item (times, i), "a count of rep", &counts[i]))
      return FALSE;
    if (counts[i] < 0)
      return fail_at (scope, call->place, "rep cannot repeat %d times", counts[i]);
    size += counts[i] * (times->size == 1 ? (double) x->size : 1);
  }
  if (!value_make (scope, call->place, (Shape){ 1, { (guint32) fmin (size, G_MAXINT) } }, out))
    return FALSE;
  for (gsize i = 0, from = 0; x->size > 0 && i < out->size; i++) {
    while (times->size > 1 && counts[from]-- == 0)
      from++;
    value_items (out)[i] =
      item (x, shape_from_columns (&x->shape, times->size > 1 ? from : i % x->size));
  }
  return TRUE;
}

static int
compare_numbers (gconstpointer a, gconstpointer b)
{
  const double x = *(const double *) a, y = *(const double *) b;
  return isnan (x) || isnan (y) ? !!isnan (x) - !!isnan (y) : (x > y) - (x < y);
}

/* x[0] says which of the rest, from 0 for the least. */
static double
order_operation (const double *x, double *by_x, gsize n, G_GNUC_UNUSED gconstpointer data)
{
  g_autofree double *sorted = g_memdup2 (x + 1, (n - 1) * sizeof (double));
  qsort (sorted, n - 1, sizeof (double), compare_numbers);
  const double value = isnan (sorted[n - 2]) ? (double) NAN : sorted[(gsize) *x];
  gboolean found = FALSE;
  for (gsize i = 1; i < n; i++)
    found |= (by_x[i] = !found && x[i] == value) != 0;
  return value;
}

static FwVar
order_statistic (const FwVar *x, gsize n, G_GNUC_UNUSED const Function *function)
{
  return fw_apply (order_operation, NULL, x, n);
}

static gboolean
sort (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  if (!concatenate (scope, call, arguments, out))
    return FALSE;
  const gsize n = out->size;
  g_autofree Operand *operands = g_new0 (Operand, n + 1);
  guint32 varies = 0;
  for (gsize i = 0; i < n; i++)
    varies |= (operands[i + 1] = item (out, i)).term;
  if (!varies)
    qsort (value_items (out), n, sizeof (Operand), compare_numbers);
  else if (!spend (scope, call->place, (double) n * (double) n))
    return FALSE;
  for (gsize i = 0; varies && i < n; i++) {
    *operands = constant ((double) i);
    value_items (out)[i] = term_new (scope, call, call->function, operands, n + 1);
  }
  return TRUE;
}

/* interp.lin(at, x[], y[]), which is level beyond the ends. */
static FwVar
interpolate (const FwVar *all, gsize n, G_GNUC_UNUSED const Function *function)
{
  const gsize points = n / 2;
  const FwVar at = *all, *x = all + 1, *y = x + points;
  FwVar result = y[points - 1];
  for (gsize i = points - 1; i-- > 0;) {
    const FwVar share = fw_div (fw_sub (at, x[i]), fw_sub (x[i + 1], x[i]));
    result = fw_select (fw_less (at, x[i + 1]),
                        fw_add (y[i], fw_mul (share, fw_sub (y[i + 1], y[i]))), result);
  }
  return fw_select (fw_less (at, *x), *y, result);
}

static gboolean
expand_interpolation (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  if (arguments[0].size != 1 || arguments[1].size != arguments[2].size || arguments[1].size == 0)
    return fail_at (scope, call->place,
                    "interp.lin needs one number, and two vectors of one length");
  for (gsize i = 1; i < arguments[1].size; i++)
    if (!item (&arguments[1], i).term && !item (&arguments[1], i - 1).term
        && item (&arguments[1], i).value < item (&arguments[1], i - 1).value)
      return fail_at (scope, call->arguments[1]->place,
                      "the second argument of interp.lin must ascend");
  return reduce (scope, call, arguments, out);
}

/* clang-format off */
const Function array_functions[] = {
  { FW_NAMES ("sum"), ANY_NUMBER, .of_many = sum, .expand = reduce },
  { FW_NAMES ("prod"), ANY_NUMBER, .of_many = product, .expand = reduce },
  { FW_NAMES ("min"), ANY_NUMBER, .of_many = least, .expand = reduce },
  { FW_NAMES ("max"), ANY_NUMBER, .of_many = greatest, .expand = reduce },
  { FW_NAMES ("mean"), 1, .of_many = mean, .expand = reduce },
  { FW_NAMES ("sd"), 1, .of_many = standard_deviation, .expand = reduce },
  { FW_NAMES ("inprod"), 2, .expand = inner_product },
  { FW_NAMES ("%*%"), 2, .expand = outer_or_product },
  { FW_NAMES ("t"), 1, .expand = transpose },
  { FW_NAMES ("inverse"), 1, .expand = invert },
  { FW_NAMES ("logdet"), 1, .expand = log_determinant },
  { FW_NAMES ("c"), ANY_NUMBER, .expand = concatenate },
  { FW_NAMES ("rep"), 2, .expand = repeat },
  { FW_NAMES ("sort"), 1, .of_many = order_statistic, .expand = sort },
  { FW_NAMES ("interp.lin"), 3, .of_many = interpolate, .expand = expand_interpolation },
  /* These two read no element, and so are in evaluate.c. */
  { FW_NAMES ("length"), 1 },
  { FW_NAMES ("dim"), 1 },
  { NULL },
};
/* clang-format on */
