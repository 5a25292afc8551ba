/* Most columns repeat a few spellings, so a cell is studied only when its spelling is new. What the
 * study notes in the part, such as traits and first examples, is the same if it is noted twice.
 * What must be done for every cell is in the verdict. */
#pragma once

#include "typing/column.h"

/* So far ahead, a column is text whatever follows, and its cells are no longer tallied. */
enum { PLAINLY_TEXT = 1000 };

enum { NOTHING, A_VALUE, A_CODE };

typedef struct {
  gsize *count;      /* in the part's `seen` */
  double addends[2]; /* to its sums */
  union {
    double value;
    guint32 code;
  };
  gint8 lead;    /* to the column's `others_ahead` */
  guint8 stored; /* NOTHING, A_VALUE or A_CODE */
  guint8 places, word, plus;
} Verdict;

/* Returns whether the verdict may stand for the part's later cells of this text and form, until
 * the column becomes plainly text. */
gboolean study_cell (Part *part, const Reader *reader, const char *text, Form form, gsize line,
                     Verdict *verdict);
