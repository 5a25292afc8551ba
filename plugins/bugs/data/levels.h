/* What the positions along a subscript stand for: the user's years, ages and rivers. */
#pragma once

#include "language/lexer.h"

/* The name of the input in which `calibrate` passes simulated observations. */
#define SIMULATED_INPUT ".simulated"

typedef struct {
  const char *constant; /* which gets their number */
  FwType type;          /* FW_INTEGER, FW_NUMBER or FW_TEXT */
  gsize n;
  double first;     /* of integers */
  FwColumn *labels; /* of the others */
} Levels;

typedef struct {
  const char *name;
  Levels *levels;
} Index;

/* An Index for each of the parameter `indices`, in its order. The task owns them. */
GPtrArray *indices_read (FwTask *task, GError **error);
const Index *index_named (const GPtrArray *indices, const char *name);

/* Positions count from 0. Only integers have labels past the last level. */
gsize level_of (const Levels *levels, const FwColumn *keys, gsize row);
FwCell level_label (const Levels *levels, gsize position);
