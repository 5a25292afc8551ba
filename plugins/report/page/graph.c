/* The pipeline as inline SVG: a stage on each line, below those that it reads, and at the left a
 * track from each stage down to its readers. Unlike a layered graph, it stays narrow, and no line
 * crosses a name, however many stages there are. */
#include "page/page.h"

enum { ROW = 30, BOX = 22, TRACK = 11, BEND = 5, MARGIN = 16, LETTER = 8 };

static guint
last_reader (const Page *page, const Stage *source)
{
  guint last = source->position;
  for (guint i = last; i < page->stages->len; i++)
    if (g_ptr_array_find (((const Stage *) page->stages->pdata[i])->sources, source, NULL))
      last = i;
  return last;
}

/* Each stage takes the nearest track that is free from its line on. Returns how many are used. */
static guint
assign_tracks (const Page *page, guint *tracks)
{
  guint *busy_until = fw_new (page->task, guint, page->stages->len + 1), used = 0;
  for (guint i = 0; i < page->stages->len; i++) {
    const guint last = last_reader (page, page->stages->pdata[i]);
    if (last == i)
      continue;
    while (busy_until[tracks[i]] > i)
      tracks[i]++;
    busy_until[tracks[i]] = last;
    used = MAX (used, tracks[i] + 1);
  }
  return used;
}

/* It leaves the lower half of the source, and points at the upper half of the reader. */
static void
put_link (Page *page, int left, const Stage *source, guint track, const Stage *reader)
{
  static const char *const colours[] = { "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#555" };
  const int x = left - MARGIN - (int) track * TRACK;
  const int from = (int) source->position * ROW + BOX - 4, to = (int) reader->position * ROW + 7;
  put (page, "<path stroke=\"%s\" d=\"M%d %dH%dq-%d 0-%d %dV%dq0 %d %d %dH%dm-5-3l5 3l-5 3\"/>",
       colours[track % G_N_ELEMENTS (colours)], left, from, x + BEND, BEND, BEND, BEND, to - BEND,
       BEND, BEND, BEND, left - 1);
}

void
put_graph (Page *page)
{
  Stage **stages = (Stage **) page->stages->pdata;
  guint *tracks = fw_new (page->task, guint, page->stages->len);
  const int left = MARGIN + (int) assign_tracks (page, tracks) * TRACK;
  int letters = 0;
  for (guint i = 0; i < page->stages->len; i++)
    letters = MAX (letters, (int) (g_utf8_strlen (stages[i]->name, -1)
                                   + g_utf8_strlen (stages[i]->use, -1) + 3));
  const int width = left + letters * LETTER + 2, height = (int) page->stages->len * ROW;

  put (page,
       "<svg class=\"graph\" width=\"%d\" viewBox=\"0 0 %d %d\" role=\"group\" aria-label=\"The "
       "stages of the pipeline, with an arrow from each to those that read it\">\n",
       width, width, height);
  for (guint i = 0; i < page->stages->len; i++) {
    for (guint k = 0; k < stages[i]->sources->len; k++) {
      const Stage *source = stages[i]->sources->pdata[k];
      put_link (page, left, source, tracks[source->position], stages[i]);
    }
    put (page,
         "<a href=\"#settings-%s\"><rect class=\"%s\" x=\"%d\" y=\"%u\" width=\"%d\" height=\"%d\" "
         "rx=\"4\"/><text x=\"%d\" y=\"%u\">%s <tspan>%s</tspan></text></a>\n",
         stages[i]->name, stages[i]->headline ? "headline" : "stage", left, i * ROW + 1,
         letters * LETTER, BOX, left + LETTER, i * ROW + 16, stages[i]->name, stages[i]->use);
  }
  put (page, "</svg>\n");
}
