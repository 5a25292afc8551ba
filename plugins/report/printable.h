/* Cells may hold control characters, as pasted from a word processor. No font draws them, and XML
 * forbids most, even as references. */
#pragma once

#include <glib.h>

/* Makes spaces of them, in place, but for new lines and tabs. Returns `text`. */
char *blank_controls (char *text);
/* The same for markup that GLib has escaped. */
char *blank_escaped_controls (char *markup);
