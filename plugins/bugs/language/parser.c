/* Blocks, loops and relations. */
#include "language/syntax.h"

gpointer
parser_keep (Parser *parser, gpointer memory)
{
  g_ptr_array_add (parser->model->memory, memory);
  return memory;
}

static void
unknown_distribution (Parser *parser, const Expr *call)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (0, NULL, TRUE);
  g_ptr_array_add (names, (gpointer) "dinterval");
  for (gsize i = 0; fw_distribution_at (i); i++)
    g_ptr_array_add (names, (gpointer) fw_distribution_at (i)->names[0]);
  g_autofree char *nearest = fw_suggest (call->called, (gpointer) names->pdata);
  lexer_fail (&parser->lexer, call->place, "unknown distribution '%s'%s", call->called, nearest);
}

static void
parse_distribution (Parser *parser, Relation *relation)
{
  const Expr *call = relation->right = parse_call (parser);
  if (parser->lexer.error)
    return;
  relation->distribution = fw_distribution (call->called);
  relation->is_interval = g_str_equal (call->called, "dinterval");
  if (!relation->distribution && !relation->is_interval) {
    if (!parser->for_jags)
      unknown_distribution (parser, call);
    return;
  }
  g_autoptr (GString) form = g_string_new (relation->is_interval ? "t, c[]" : "");
  guint n = relation->is_interval ? 2 : 0;
  for (const FwArgument *at = n ? NULL : relation->distribution->arguments; at && at->name; at++)
    g_string_append_printf (form, "%s%s%s", n++ ? ", " : "", at->name,
                            at->rank == 2 ? "[,]"
                            : at->rank    ? "[]"
                                          : "");
  if (call->n != n)
    lexer_fail (&parser->lexer, call->place, "%s has %u argument%s here, and is written %s(%s)",
                call->called, call->n, call->n == 1 ? "" : "s", call->called, form->str);
}

/* T(,), C(,) and I(,). Those letters may also name variables, which no bracket follows. */
static void
parse_limits (Parser *parser, Relation *relation)
{
  Lexer *lexer = &parser->lexer;
  for (gboolean seen[2] = { FALSE }; token_is (&lexer->next, "(");) {
    const gboolean truncates = token_is (&lexer->token, "T");
    if (!truncates && !token_is (&lexer->token, "C") && !token_is (&lexer->token, "I"))
      return;
    const Place place = lexer_take (lexer).place;
    const Expr **limits = truncates ? relation->truncation : relation->censoring;
    lexer_take (lexer);
    limits[0] = token_is (&lexer->token, ",") ? NULL : parse_expression (parser);
    lexer_expect (lexer, ",");
    limits[1] = token_is (&lexer->token, ")") ? NULL : parse_expression (parser);
    lexer_expect (lexer, ")");
    if (seen[truncates]++)
      lexer_fail (lexer, place, "this relation has such limits already");
    if (relation->is_interval
        || (relation->distribution && relation->distribution->draws >= FW_DRAWS_VECTOR))
      lexer_fail (lexer, place, "%s can have no limits; only a distribution of one number can",
                  relation->right->called);
  }
}

/* The inverse of the link function that opens a relation, as in logit(p) <- x; or NULL. */
static const char *
parse_link (Parser *parser)
{
  static const char *const links[][2] = {
    { "log", "exp" }, { "logit", "ilogit" }, { "probit", "phi" }, { "cloglog", "icloglog" }
  };
  Lexer *lexer = &parser->lexer;
  if (!token_is (&lexer->next, "("))
    return NULL;
  const Token name = lexer_take (lexer);
  lexer_take (lexer);
  for (gsize i = 0; i < G_N_ELEMENTS (links); i++)
    if (token_is (&name, links[i][0]))
      return links[i][1];
  lexer_fail (lexer, name.place,
              token_is (&name, "if")
                ? "BUGS has no '%.*s'; use ifelse() or step()"
                : "'%.*s' cannot stand on the left; only log, logit, probit and cloglog can",
              name.length, name.text);
  return NULL;
}

static void
parse_relation (Parser *parser)
{
  Lexer *lexer = &parser->lexer;
  Relation *relation = parser_keep (parser, g_new0 (Relation, 1));
  *relation = (Relation){ lexer->token.place, parser->model->relations->len, parser->loop,
                          .in_data = parser->in_data };
  if (lexer->token.kind != TOKEN_NAME) {
    lexer_unexpected (lexer, "a relation, 'for' or '}'");
    return;
  }
  const char *link = parse_link (parser);
  relation->left = parse_variable (parser);
  if (link)
    lexer_expect (lexer, ")");
  relation->drawn = !link && lexer_accept (lexer, "~");
  if (relation->drawn) {
    parse_distribution (parser, relation);
    parse_limits (parser, relation);
  } else if (lexer_accept (lexer, "<-") || lexer_accept (lexer, "=")) {
    Expr *right = parse_expression (parser);
    relation->right = link ? expr_call (parser, link, relation->place, right, NULL) : right;
  } else {
    lexer_unexpected (lexer, link ? "'<-' after a link function" : "'~' or '<-'");
  }
  if (relation->left->kind == EXPR_COUNTER)
    lexer_fail (lexer, relation->place, "%s counts a loop, and cannot be defined in it",
                relation->left->called);
  if (relation->drawn && parser->in_data)
    lexer_fail (lexer, relation->place,
                "a data block may hold no '~'; simulate data in a script stage");
  if (lexer->error)
    return;
  Name *name = (Name *) relation->left->name;
  name->is_drawn |= relation->drawn;
  g_ptr_array_add (name->relations, relation);
  g_ptr_array_add (parser->model->relations, relation);
}

static void parse_statement (Parser *parser);

static void
parse_block (Parser *parser)
{
  Lexer *lexer = &parser->lexer;
  const Place opening = lexer->token.place;
  lexer_expect (lexer, "{");
  while (lexer->token.kind != TOKEN_END && !token_is (&lexer->token, "}"))
    parse_statement (parser);
  if (!lexer_accept (lexer, "}"))
    lexer_fail (lexer, opening, "this '{' is never closed");
}

static void
parse_loop (Parser *parser)
{
  Lexer *lexer = &parser->lexer;
  lexer_take (lexer);
  lexer_take (lexer);
  if (lexer->token.kind != TOKEN_NAME)
    lexer_unexpected (lexer, "the name of a counter");
  const Token counter = lexer_take (lexer);
  lexer_expect (lexer, "in");
  Loop *loop = parser_keep (parser, g_new0 (Loop, 1));
  *loop = (Loop){ parser->loop, parser_keep (parser, g_strndup (counter.text, counter.length)),
                  parse_expression (parser), loop_depth (parser->loop) };
  lexer_expect (lexer, ")");
  parser->loop = loop;
  if (lexer_descend (lexer))
    (token_is (&lexer->token, "{") ? parse_block : parse_statement) (parser);
  lexer->depth--;
  parser->loop = loop->outer;
}

static void
parse_statement (Parser *parser)
{
  if (token_is (&parser->lexer.token, "for") && token_is (&parser->lexer.next, "("))
    parse_loop (parser);
  else if (!lexer_accept (&parser->lexer, ";"))
    parse_relation (parser);
}

static void
parse_declarations (Parser *parser)
{
  do {
    const Expr *declared = parse_variable (parser);
    for (guint i = 0; i < declared->n; i++)
      if (!declared->arguments[i])
        lexer_fail (&parser->lexer, declared->place, "`var` needs each size of %s",
                    declared->name->text);
    if (declared->name && declared->name->declared)
      lexer_fail (&parser->lexer, declared->place, "%s is declared twice", declared->name->text);
    if (declared->name)
      ((Name *) declared->name)->declared = declared;
  } while (lexer_accept (&parser->lexer, ","));
  lexer_accept (&parser->lexer, ";");
}

static void
parse_model (Parser *parser)
{
  Lexer *lexer = &parser->lexer;
  for (gboolean more = TRUE; more;) {
    parser->in_data = lexer_accept (lexer, "data");
    if (parser->in_data)
      parse_block (parser);
    else if ((more = lexer_accept (lexer, "var")))
      parse_declarations (parser);
  }
  lexer_expect (lexer, "model");
  /* WinBUGS lets a model have a name. */
  if (lexer->token.kind == TOKEN_NAME)
    lexer_take (lexer);
  lexer_accept (lexer, ";");
  parse_block (parser);
  lexer_accept (lexer, ";");
  if (token_is (&lexer->token, "list") || token_is (&lexer->next, "list"))
    lexer_fail (lexer, lexer->token.place,
                "data and starts follow the model; move them to `data_file` and `inits_file`");
  if (lexer->token.kind != TOKEN_END)
    lexer_unexpected (lexer, "nothing after the model's last '}'");
  if (parser->model->relations->len == 0)
    lexer_fail (lexer, (Place){ 1, 1 }, "the model has no relations");
}

Model *
model_parse (Source *source, gboolean for_jags, GError **error)
{
  g_autoptr (Model) model = g_new (Model, 1);
  *model = (Model){ source,
                    g_ptr_array_new (),
                    g_ptr_array_new (),
                    g_hash_table_new (g_str_hash, g_str_equal),
                    g_ptr_array_new (),
                    g_ptr_array_new_with_free_func (g_free) };
  Parser parser = { .model = model, .for_jags = for_jags };
  if (source->size > MOST_MODEL_BYTES) {
    source_fail (source, (Place){ 1, 1 }, error, "the model has %zu bytes, and the most is 4 MB",
                 source->size);
    return NULL;
  }
  lexer_start (&parser.lexer, source);
  parse_model (&parser);
  return lexer_finish (&parser.lexer, error) ? g_steal_pointer (&model) : NULL;
}

void
model_free (Model *model)
{
  for (guint i = 0; i < model->names->len; i++)
    g_ptr_array_unref (((Name *) model->names->pdata[i])->relations);
  g_ptr_array_unref (model->names);
  g_ptr_array_unref (model->relations);
  g_hash_table_unref (model->by_name);
  g_ptr_array_unref (model->loose_ranges);
  g_ptr_array_unref (model->memory);
  g_free (model);
}

char *
model_suggest (const Model *model, const char *text)
{
  g_autofree const char **names = g_new0 (const char *, model->names->len + 1);
  for (guint i = 0, n = 0; i < model->names->len; i++)
    if (!g_str_equal (text, ((const Name *) model->names->pdata[i])->text))
      names[n++] = ((const Name *) model->names->pdata[i])->text;
  return fw_suggest (text, names);
}
