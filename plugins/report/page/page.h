/* The report while it is written, and the run that it is about. */
#pragma once

#include "figure/figure.h"

/* A stage of the pipeline. Its fields are those of the table .stages. */
typedef struct {
  const char *name, *title, *use, *summary, *help, *plugin, *version, *figures;
  gboolean reviewed, headline;
  gboolean read; /* by another stage */
  guint position;
  GPtrArray *sources; /* the stages that it reads */
  GPtrArray *keys;    /* of `by` and `cases`, ending in NULL */
  GPtrArray *pictures;
} Stage;

/* A figure that is ready to be shown. */
typedef struct {
  const char *html;
  gboolean diagnostic;
  gboolean shown;
} Picture;

typedef struct {
  FwTask *task;
  GString *html;
  GPtrArray *stages; /* each after those that it reads */
  gsize picture_bytes;
} Page;

/* The rows of one of the core's tables that are about a stage. */
typedef struct {
  const FwTable *table;
  const gsize *rows;
  gsize n;
} Rows;

/* page.c */
Page *page_new (FwTask *task);
/* printf, with every argument escaped: the only way that a user's text enters the page. */
void put (Page *page, const char *format, ...) G_GNUC_PRINTF (2, 3);
/* Escaped text, with what is between backquotes as code. */
void put_prose (Page *page, const char *text);
Rows rows_about (const Page *page, const char *table, const Stage *stage);
/* "" if it is missing. */
const char *rows_text (Rows rows, const char *column, gsize i);
/* NULL if the stage has none of that name, or is not reviewed. */
const FwTable *stage_output (const Page *page, const Stage *stage, const char *output);
/* The value that a parameter has in every case, or NULL. */
const char *stage_parameter (const Page *page, const Stage *stage, const char *name);
void put_stage_link (Page *page, const Stage *stage);

/* pictures.c */
gboolean pictures_make (Page *page, Stage *stage, GError **error);

/* tables.c */
/* The output in row `i` of `outputs`. */
void put_output (Page *page, const Stage *stage, Rows outputs, gsize i, gboolean open);

/* caveats.c */
/* What the stage's intervals leave out, if it has any. */
void put_interval_caveat (Page *page, const Stage *stage);
/* The estimates that the priors drive, if any stage tested that. */
void put_prior_caveats (Page *page);

/* provenance.c and graph.c */
void put_provenance (Page *page);
void put_graph (Page *page);
