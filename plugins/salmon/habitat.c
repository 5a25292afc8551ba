#include "habitat.h"

#include <fishway/stats.h>

gboolean
habitat_egg_requirement (const FwTask *task, double *eggs, GError **error)
{
  const FwTable *habitat = fw_input (task, "habitat");
  const gsize rows = fw_table_rows (habitat);
  *eggs =
    fw_param_number (task, "egg_rate") * fw_moments (fw_numbers (habitat, "habitat"), rows).sum;
  if (!(*eggs > 0))
    return fw_fail (error, "there is no habitat: the input 'habitat' %s",
                    rows ? "adds up to 0" : "has no rows");
  return isfinite (*eggs) || fw_fail (error, "'egg_rate' times the habitat is too large a number");
}
