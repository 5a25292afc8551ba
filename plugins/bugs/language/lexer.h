/* The words of a model, and of its data files, which are written in much the same way. */
#pragma once

#include <fishway/task.h>

enum { MOST_NESTING = 100, MOST_SUBSCRIPTS = 8, MOST_ELEMENTS = 5000000 };

/* Counted from 1. */
typedef struct {
  guint line, column;
} Place;

/* A file, or the parameter `code`. */
typedef struct {
  const char *name;
  const char *bytes;
  gsize size;
  FwTask *task; /* these two are for `code`, whose places are in the pipeline file */
  const FwValue *code;
  Place fault; /* of the last error, and how much of its message only says where */
  gsize prefix;
} Source;

/* Reads the file of a parameter or of one of its matches. UTF-16 is converted. The task owns it. */
Source *source_open (FwTask *task, const FwValue *file, gsize most_bytes, GError **error);
/* fw_fail, after "file:line:column: ". */
gboolean source_fail (Source *source, Place place, GError **error, const char *format, ...)
  G_GNUC_PRINTF (4, 5);
/* For a note, which the cache keeps while `code` moves about in its file. The task owns it. */
const char *source_line (FwTask *task, const Source *source, Place place);

typedef enum { TOKEN_END, TOKEN_NAME, TOKEN_NUMBER, TOKEN_STRING, TOKEN_SYMBOL } TokenKind;

typedef struct {
  TokenKind kind;
  const char *text; /* not terminated; a string's is without its quotes */
  int length;
  double number;
  Place place;
} Token;

/* After the first error every token is TOKEN_END, so a parser need only test at its end. */
typedef struct {
  Source *source;
  const char *at;
  Place place;
  Token token, next;
  int depth;
  GError *error;
} Lexer;

void lexer_start (Lexer *lexer, Source *source);
/* Returns the token that was in hand. */
Token lexer_take (Lexer *lexer);
/* A name or a symbol. */
gboolean token_is (const Token *token, const char *text);
gboolean lexer_accept (Lexer *lexer, const char *text);
gboolean lexer_expect (Lexer *lexer, const char *text);
/* These keep only the first error, and return FALSE. */
gboolean lexer_fail (Lexer *lexer, Place place, const char *format, ...) G_GNUC_PRINTF (3, 4);
gboolean lexer_unexpected (Lexer *lexer, const char *wanted);
/* One level deeper; the caller lowers `depth` again. */
gboolean lexer_descend (Lexer *lexer);
gboolean lexer_finish (Lexer *lexer, GError **error);
