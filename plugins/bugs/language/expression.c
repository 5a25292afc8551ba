/* Expressions, by recursive descent. */
#include "graph/functions.h"

/* From the loosest. */
enum { OR, AND, NOT, COMPARISON, RANGE, SUM, PRODUCT, MATRIX_PRODUCT, SIGN };

static const char *const *const operators[SIGN] = {
  [OR] = FW_NAMES ("||"),
  [AND] = FW_NAMES ("&&"),
  [COMPARISON] = FW_NAMES ("<", "<=", ">", ">=", "==", "!="),
  [SUM] = FW_NAMES ("+", "-"),
  [PRODUCT] = FW_NAMES ("*", "/"),
  [MATRIX_PRODUCT] = FW_NAMES ("%*%"),
};

static Expr *
expr_new (Parser *parser, ExprKind kind, Place place)
{
  Expr *expr = parser_keep (parser, g_new (Expr, 1));
  *expr = (Expr){ kind, place };
  return expr;
}

static Expr *
with_arguments (Parser *parser, Expr *expr, gconstpointer arguments, guint n)
{
  expr->n = n;
  expr->arguments = parser_keep (parser, g_memdup2 (arguments, n * sizeof (Expr *)));
  for (guint i = 0; i < n; i++)
    expr->counters |= expr->arguments[i] ? expr->arguments[i]->counters : 0;
  return expr;
}

Expr *
expr_call (Parser *parser, const char *function, Place place, Expr *first, Expr *second)
{
  Expr *call = expr_new (parser, EXPR_CALL, place);
  call->called = function;
  call->function = function_named (function);
  return with_arguments (parser, call, (Expr *[]){ first, second }, second ? 2 : 1);
}

/* Up to the bracket that closes them. Only subscripts may be empty. */
static void
parse_list (Parser *parser, Expr *expr, const char *closing)
{
  Lexer *lexer = &parser->lexer;
  const gboolean subscripts = *closing == ']';
  g_autoptr (GPtrArray) list = g_ptr_array_new ();
  for (gboolean more = subscripts || !token_is (&lexer->token, closing); more;
       more = lexer_accept (lexer, ",")) {
    const gboolean empty =
      subscripts && (token_is (&lexer->token, ",") || token_is (&lexer->token, closing));
    g_ptr_array_add (list, empty ? NULL : parse_expression (parser));
  }
  if (!lexer_accept (lexer, closing))
    lexer_unexpected (lexer, subscripts ? "',' or ']'" : "',' or ')'");
  with_arguments (parser, expr, list->pdata, list->len);
}

static Expr *
parse_name (Parser *parser, ExprKind kind)
{
  if (parser->lexer.token.kind != TOKEN_NAME)
    lexer_unexpected (&parser->lexer, "a name");
  const Token token = lexer_take (&parser->lexer);
  Expr *expr = expr_new (parser, kind, token.place);
  expr->called = parser_keep (parser, g_strndup (token.text, token.length));
  return expr;
}

Expr *
parse_call (Parser *parser)
{
  Expr *call = parse_name (parser, EXPR_CALL);
  if (lexer_expect (&parser->lexer, "("))
    parse_list (parser, call, ")");
  return call;
}

Expr *
parse_variable (Parser *parser)
{
  Model *model = parser->model;
  Expr *expr = parse_name (parser, EXPR_VARIABLE);
  if (lexer_accept (&parser->lexer, "["))
    parse_list (parser, expr, "]");
  if (*expr->called == '.')
    lexer_fail (&parser->lexer, expr->place, "a name must start with a letter, and %s does not",
                expr->called);
  if (expr->n > MOST_SUBSCRIPTS)
    lexer_fail (&parser->lexer, expr->place, "%s has %u subscripts, and the most is %d",
                expr->called, expr->n, MOST_SUBSCRIPTS);
  for (const Loop *loop = parser->loop; loop && expr->n == 0; loop = loop->outer)
    if (g_str_equal (loop->counter, expr->called)) {
      expr->kind = EXPR_COUNTER;
      expr->number = loop->depth;
      expr->counters = G_GUINT64_CONSTANT (1) << MIN (loop->depth, 63);
      return expr;
    }
  Name *name = (Name *) model_name (model, expr->called);
  if (!name) {
    name = parser_keep (parser, g_new (Name, 1));
    *name = (Name){ expr->called, model->names->len, expr->place, .relations = g_ptr_array_new () };
    g_ptr_array_add (model->names, name);
    g_hash_table_insert (model->by_name, (gpointer) name->text, name);
  }
  name->subscripts = MAX (name->subscripts, expr->n);
  expr->name = name;
  return expr;
}

static Expr *
parse_function (Parser *parser)
{
  Expr *call = parse_call (parser);
  Function *room = parser_keep (parser, g_new0 (Function, 1));
  const Function *function = call->function = function_find (call->called, room);
  if (!function && parser->for_jags) {
    call->function = &unknown_function;
  } else if (!function) {
    g_autofree char *nearest = function_suggest (call->called);
    lexer_fail (&parser->lexer, call->place, "unknown function '%s'%s", call->called, nearest);
  } else if (function->arguments == ANY_NUMBER ? call->n == 0 : call->n != function->arguments) {
    lexer_fail (&parser->lexer, call->place, "%s takes %s%u argument%s, not %u", call->called,
                function->arguments == ANY_NUMBER ? "at least " : "", MAX (function->arguments, 1),
                function->arguments > 1 ? "s" : "", call->n);
  }
  return call;
}

static Expr *
parse_primary (Parser *parser)
{
  Lexer *lexer = &parser->lexer;
  if (lexer->token.kind == TOKEN_NAME)
    return token_is (&lexer->next, "(") ? parse_function (parser) : parse_variable (parser);
  if (lexer_accept (lexer, "(")) {
    Expr *inner = parse_expression (parser);
    inner->bracketed = TRUE;
    lexer_expect (lexer, ")");
    return inner;
  }
  if (lexer->token.kind != TOKEN_NUMBER)
    lexer_unexpected (lexer, "a number, a name or '('");
  Expr *number = expr_new (parser, EXPR_NUMBER, lexer->token.place);
  number->number = lexer_take (lexer).number;
  return number;
}

static Expr *parse_level (Parser *parser, int level);

static Expr *
parse_deeper (Parser *parser, int level)
{
  Expr *expr =
    lexer_descend (&parser->lexer) ? parse_level (parser, level) : parse_primary (parser);
  parser->lexer.depth--;
  return expr;
}

/* A power binds tighter than a sign on its left, but may have one on its right. */
static Expr *
parse_signed (Parser *parser)
{
  Lexer *lexer = &parser->lexer;
  const Place place = lexer->token.place;
  if (lexer_accept (lexer, "+"))
    return parse_deeper (parser, SIGN);
  if (lexer_accept (lexer, "-"))
    return expr_call (parser, NEGATION, place, parse_deeper (parser, SIGN), NULL);
  Expr *base = parse_primary (parser);
  if (lexer_accept (lexer, "^") || lexer_accept (lexer, "**"))
    return expr_call (parser, "pow", place, base, parse_deeper (parser, SIGN));
  return base;
}

static Expr *
parse_range (Parser *parser)
{
  Expr *ends[] = { parse_level (parser, SUM), NULL };
  if (!lexer_accept (&parser->lexer, ":"))
    return ends[0];
  ends[1] = parse_level (parser, SUM);
  Expr *range = with_arguments (parser, expr_new (parser, EXPR_RANGE, ends[0]->place), ends, 2);
  if ((ends[0]->kind == EXPR_CHAIN && !ends[0]->bracketed)
      || (ends[1]->kind == EXPR_CHAIN && !ends[1]->bracketed))
    g_ptr_array_add (parser->model->loose_ranges, range);
  return range;
}

static const Function *
accept_operator (Parser *parser, int level)
{
  for (const char *const *symbol = operators[level]; *symbol; symbol++)
    if (lexer_accept (&parser->lexer, *symbol))
      return function_named (*symbol);
  return NULL;
}

/* A long sum is a list and not a tree, so that it is not deep. */
static Expr *
parse_level (Parser *parser, int level)
{
  const Place place = parser->lexer.token.place;
  if (level == SIGN || level == RANGE)
    return level == SIGN ? parse_signed (parser) : parse_range (parser);
  if (level == NOT)
    return lexer_accept (&parser->lexer, "!")
             ? expr_call (parser, "!", place, parse_deeper (parser, NOT), NULL)
             : parse_level (parser, NOT + 1);
  Expr *first = parse_level (parser, level + 1);
  const Function *joined_by = accept_operator (parser, level);
  if (!joined_by)
    return first;
  g_autoptr (GPtrArray) parts = g_ptr_array_new ();
  for (g_ptr_array_add (parts, first); joined_by; joined_by = accept_operator (parser, level)) {
    Expr *part = parse_level (parser, level + 1);
    part->joined_by = joined_by;
    g_ptr_array_add (parts, part);
  }
  return with_arguments (parser, expr_new (parser, EXPR_CHAIN, place), parts->pdata, parts->len);
}

Expr *
parse_expression (Parser *parser)
{
  return parse_deeper (parser, OR);
}
