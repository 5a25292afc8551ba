/* Findings, notes, warnings and errors. */
#pragma once

#include "plugin/value.h"

typedef enum { LEVEL_FINDING, LEVEL_NOTE, LEVEL_WARNING, LEVEL_ERROR } Level;

typedef struct {
  Level level;
  char *text;
  Mark mark; /* of a rejected parameter; zero otherwise */
} Message;

const char *level_name (Level level);
/* An array of Message. */
GArray *messages_new (void);
/* Takes `text`. */
void messages_add (GArray *messages, Level level, char *text, Mark mark);
void messages_say (GArray *messages, Level level, const char *format, ...) G_GNUC_PRINTF (3, 4);
void messages_extend (GArray *messages, const GArray *others);
gboolean messages_have (const GArray *messages, Level level);
#define MESSAGES_VARIANT "a(usuums)"
GVariant *messages_to_variant (const GArray *messages);
void messages_add_variant (GArray *messages, GVariant *variant);
