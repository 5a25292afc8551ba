/* The outputs of `life-cycle` that keep each draw apart, for the stages that follow it. */
#include "life-cycle.h"

struct ByDraw {
  const LifeCycle *model;
  const char *curve;
  FwTable *schedule;
  FwTable *population, *state; /* NULL unless the pipeline asks for them */
};

static FwTable *
if_requested (FwTask *task, const char *output)
{
  return fw_output_requested (task, output) ? fw_output (task, output) : NULL;
}

ByDraw *
by_draw_new (FwTask *task, const LifeCycle *model)
{
  ByDraw *tables = fw_new (task, ByDraw, 1);
  *tables = (ByDraw){ model, fw_param_text (task, "recruitment"), fw_output (task, "schedule"),
                      if_requested (task, "population"), if_requested (task, "state") };
  return tables;
}

static void
add_schedule (const ByDraw *tables, const Path *path, const double *theta, gsize draw)
{
  const LifeCycle *model = tables->model;
  for (gsize a = 0; a < model->ages; a++)
    fw_table_add (tables->schedule, { ".draw", draw + 1 }, { "age", model->first_age + a },
                  { "weight", model->weight[a] }, { "eggs", model->eggs[a] },
                  { "survival", path->survival[a] }, { "spawning", path->spawning[a] },
                  { "recruitment", .text = tables->curve }, { "slope", path->slope },
                  { "capacity", model->curve == FW_POWER ? (double) NAN : path->shape },
                  { "plus_group", model->plus_group }, { "lag", model->lag },
                  { "sigma_recruits", value_or_zero (theta, model->sigma_recruits) },
                  { "rho", value_or_zero (theta, model->rho) });
}

static void
add_population (const ByDraw *tables, const Path *path, gsize draw)
{
  const LifeCycle *model = tables->model;
  for (gsize y = 0; y < model->years; y++) {
    double abundance = 0;
    for (gsize a = 0; a < model->ages; a++)
      abundance += path->fish[y * model->ages + a];
    fw_table_add (tables->population, { ".draw", draw + 1 }, { "year", model->first_year + y },
                  { "spawners", path->spawners[y * (model->ages + 1) + model->ages] },
                  { "eggs", path->eggs[y] }, { "abundance", abundance });
  }
}

static void
add_to_state (const ByDraw *tables, gsize draw, gsize y, double age, const char *quantity,
              double value)
{
  fw_table_add (tables->state, { ".draw", draw + 1 }, { "year", tables->model->first_year + y },
                { "age", age }, { "quantity", .text = quantity }, { "value", value });
}

/* Some count came from modelled eggs, so the years are more than the lag. */
static void
add_state (const ByDraw *tables, const Path *path, const double *theta, gsize draw)
{
  const LifeCycle *model = tables->model;
  const gsize last = model->years - 1;
  for (gsize a = 0; a < model->ages; a++)
    add_to_state (tables, draw, last, age_of (model, a), "number",
                  path->fish[last * model->ages + a]);
  for (gsize y = model->years - model->lag; y < last; y++)
    add_to_state (tables, draw, y, NAN, "eggs", path->eggs[y]);
  add_to_state (tables, draw, last, NAN, "deviation",
                model->sigma_recruits ? theta[deviation_of (model, last)] : 0);
}

void
by_draw_add (ByDraw *tables, const Path *path, const double *theta, gsize draw)
{
  add_schedule (tables, path, theta, draw);
  if (tables->population)
    add_population (tables, path, draw);
  if (tables->state)
    add_state (tables, path, theta, draw);
}
