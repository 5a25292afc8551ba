/* Running out of memory ends a process, but with a plain message. */
#pragma once

#include <glib.h>

/* How a forked child then exits, in silence: its parent reports it. */
enum { EXIT_NO_MEMORY = 71 };

void memory_watch (void);
/* The stage that the message names, or NULL. It is borrowed. */
void memory_charge_to (const char *stage);
