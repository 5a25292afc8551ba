/* From the text of a pipeline file to a tree of values. */
#pragma once

#include "pipeline/problems.h"

enum {
  LARGEST_PIPELINE_FILE = 4 << 20,
  DEEPEST_NESTING = 32,
  MOST_NODES = 200000, /* after aliases and variables are expanded */
};

/* Every scalar stays text. NULL if the text is not YAML. */
FwValue *syntax_parse (const char *text, gsize size, GArray *problems);
/* A value from elsewhere than the file, such as a default, with every node placed at `mark`. */
FwValue *syntax_parse_at (const char *text, Mark mark, GArray *problems);

/* Applies the name=value `settings` to the root's `vars`, and expands every $name in the tree. */
void vars_expand (FwValue *root, const char *const *settings, GArray *problems);
