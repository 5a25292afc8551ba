#include "bins.h"

static gboolean
read_bin (const FwTable *key, const gsize *rows, gsize n, Bin *bin, GError **error)
{
  const double *to = fw_numbers (key, "length_to"), *aged = fw_numbers (key, "n");
  const double *proportions = fw_numbers (key, "proportion");
  *bin = (Bin){ fw_numbers (key, "length")[rows[0]], to[rows[0]], NAN, 0, rows, n };
  for (const gsize *row = rows; row < rows + n; row++) {
    if (to[*row] != bin->to)
      return fw_fail_row (error, key, *row, "length_to",
                          "bins overlap: one from %g cm ends at %g, and another at %g", bin->from,
                          to[*row], bin->to);
    if (aged && !isnan (aged[*row])) {
      if (!isnan (bin->aged) && aged[*row] != bin->aged)
        return fw_fail_row (error, key, *row, "n",
                            "must be the aged fish of the whole bin, the same at every age, but "
                            "the bin from %g cm has both %g and %g",
                            bin->from, bin->aged, aged[*row]);
      bin->aged = aged[*row];
    }
    bin->sum += proportions[*row];
  }
  if (bin->sum > 0 && fabs (bin->sum - 1) > 0.01 + 1e-12)
    return fw_fail_row (error, key, rows[0], "proportion",
                        "the bin from %g to %g cm sums to %g, and must sum to 1 within 0.01",
                        bin->from, bin->to, bin->sum);
  return TRUE;
}

static double
less_slack (const Bin *bin, double edge)
{
  return edge - BIN_SLACK * (bin->to - bin->from);
}

gboolean
bins_read (FwTask *task, const FwTable *key, Bins *bins, GError **error)
{
  const FwIndex *by_length = fw_table_index (key, FW_NAMES ("length"));
  *bins = (Bins){ fw_new (task, Bin, fw_index_groups (by_length)), 0 };
  Bin bin = { 0 };
  for (gsize group = 0; group < fw_index_groups (by_length); group++) {
    const Bin before = bin;
    gsize n = 0;
    const gsize *rows = fw_index_rows (by_length, group, &n);
    if (!read_bin (key, rows, n, &bin, error))
      return FALSE;
    if (group > 0 && bin.from < less_slack (&before, before.to))
      return fw_fail_row (error, key, rows[0], "length",
                          "bins overlap: %g to %g cm, and %g to %g cm", before.from, before.to,
                          bin.from, bin.to);
    if (bin.sum > 0)
      bins->at[bins->n++] = bin;
  }
  return TRUE;
}

static double
distance (const Bin *bin, double length)
{
  return fabs ((bin->from + bin->to) / 2 - length);
}

gssize
bins_find (const Bins *bins, double length, gboolean *inside)
{
  gsize above = 0; /* the first bin that starts above `length` */
  for (gsize end = bins->n; above < end;) {
    const gsize middle = above + (end - above) / 2;
    if (length >= less_slack (&bins->at[middle], bins->at[middle].from))
      above = middle + 1;
    else
      end = middle;
  }
  *inside = FALSE;
  if (above == 0)
    return bins->n > 0 ? 0 : -1;

  const Bin *below = &bins->at[above - 1];
  *inside = length < less_slack (below, below->to);
  const gboolean next_is_nearer =
    !*inside && above < bins->n && distance (below + 1, length) < distance (below, length) - 1e-9;
  return (gssize) above - !next_is_nearer;
}
