/* A figure while its rows are dealt out: shared by figure.c and panels.c. */
#pragma once

#include "cells.h"
#include "figure/grammar.h"

typedef struct {
  const Request *request;
  FwTask *task;
  Figure *figure;
  GHashTable *series; /* by kind and label */
  gsize missing, not_positive;
  gboolean mixed_units;
} Builder;

/* Sets the figure's keys, and then its panels. */
gboolean panels_find_keys (Builder *builder, const GArray *layers, GError **error);
void panels_make (Builder *builder, const GArray *layers);
/* The figure's keys that the layer has, ending in NULL. */
const char **panels_keys_of (const Builder *builder, const Layer *layer, gsize *n);
gboolean panel_holds (const Builder *builder, const Panel *panel, const FwTable *table,
                      const char *const *names, gsize row);
