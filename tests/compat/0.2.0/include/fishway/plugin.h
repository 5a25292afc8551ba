/* How a plugin declares its stages. From a declaration come the checks on the pipeline file and on
 * the data, unit conversion, the output tables and the help.
 *
 * These structs grow only at their ends, and zero is every field's default. FW_PLUGIN records their
 * sizes, so the loader reads a plugin built against any earlier header. */
#pragma once

#include <fishway/task.h>

G_BEGIN_DECLS

#define FW_ABI_VERSION 1

/* What becomes of an input row that has no value in a column. */
typedef enum {
  FW_FAIL, /* an error that names the row */
  FW_SKIP, /* the row is left out, with a note */
  FW_KEEP, /* the stage sees NaN or NULL */
  FW_FILL, /* the cell takes the column's `fallback` */
} FwMissing;

/* What a column of numbers is, which decides how it is matched, converted and doubted. See
 * docs/meaning.md. Since 0.2.0. */
typedef enum {
  FW_BY_NAME, /* one of those below if the column has the name, or the range, given there */
  FW_PLAIN,
  FW_COUNT,  /* number, n, count, freq, frequency. Thousands become ones; a mass is refused */
  FW_AMOUNT, /* estimate. A count, mass or index, which keeps whatever unit it states */
  FW_YEAR,   /* year */
  FW_SHARE,  /* a `range` that ends at 1. A percentage is converted */
  FW_SPREAD, /* sd */
  FW_LIMIT,  /* lower, upper. In an output it spans the stage's `level` */
} FwRole;

/* What becomes of the uncertainty of an input, for the report to say. Since 0.2.0. */
typedef enum {
  FW_UNSTATED,
  FW_TAKEN_AS_EXACT,
  FW_CARRIED,  /* into the stage's own intervals */
  FW_PASSED_ON /* the stage's intervals are the input's */
} FwUncertainty;

/* A column of a port. Outputs use the fields up to `optional`, and those that say so. */
typedef struct {
  const char *name;
  FwType type;
  const char *help;
  /* Values are converted to it. */
  const char *unit;
  /* An input may lack the column. An output has it only if the stage writes to it. */
  gboolean optional;
  /* The value in every row when an input lacks the column. */
  const char *fallback;
  FwMissing missing;
  /* Comparisons with numbers or other columns of the row: ">= 0, <= at_risk". */
  const char *range;
  const char *const *choices;
  /* "port.column": each value must occur there, when that port is connected. */
  const char *refers_to;
  /* In an output: a verdict, such as a zone, whose change `fishway diff` puts first. The port's
   * `unique` says what it is about. */
  gboolean verdict;
  /* In an output: "port.column", whose unit it takes. */
  const char *unit_from;

  /* Since 0.2.0. */
  /* Other names that an input may have for it. */
  const char *const *aliases;
  FwRole role;
  /* The column whose sd or limit it is, and whose unit it has. By default, the number before. */
  const char *spread_of;
  /* What the stage does without an optional column, where that changes the answer, for a note:
   * "each row is one fish". */
  const char *if_absent;
  /* "port.column": as `refers_to`, but a value that is not there is no error. */
  const char *spelt_as;
  /* The stage knows a value such as 10+ for what it is: see FwMeaning. Otherwise its row is skipped
   * if `missing` is FW_SKIP, and else brings a warning. */
  gboolean takes_plus;
  /* Of a count that may be absent: a tally under another name is an error, and not a warning. */
  gboolean tally_fails;
  /* In an output: an earlier release lacked it, so pipelines may have a key of its name. It is then
   * left out, with a note, where any other column would be an error. */
  gboolean added;
  /* What people often call it, but too loosely for an alias. `fishway new pipeline --data` offers
   * these as guesses, and nothing else uses them. */
  const char *const *hints;
} FwField;

typedef struct {
  const char *name;
  const char *help;
  const FwField *columns;
  /* The table has, or the stage reads, other columns than those declared. */
  gboolean open;

  /* No two rows may agree in all of these. */
  const char *const *unique;

  /* Inputs */
  gboolean optional;
  /* The stage gets the rows in ascending order of these. */
  const char *const *sorted_by;

  /* Outputs */
  /* Published only when the pipeline asks. */
  gboolean bulky;
  /* How many of the last rows a run prints after the stage's `estimates`. If that is all of them,
   * the report shows them with its advice. */
  guint headline_rows;
  /* It is published as the files of fw_output_file, and declared by FW_FILES. */
  gboolean files;

  /* Since 0.2.0. */
  /* With FW_CARRIED: the column, such as ".draw", without whose values the input is exact. */
  const char *carried_by;
  /* With FW_CARRIED: a boolean parameter that, if true, has the input taken as exact. */
  const char *exact_if;
  FwUncertainty uncertainty;
  /* An output that is `bulky`, and costs so much that the stage fills it only if
   * fw_output_requested. Its tasks run again when the pipeline starts or stops asking. */
  gboolean on_request;
  /* It is a table of estimates, as from FW_ESTIMATES: each row has its own `unit`. An input that
   * declares `estimate` and `unit` is one, and gets that column from whatever states a unit. */
  gboolean estimates;
  /* The stage reads each limit's own level: see FwMeaning. Otherwise a level other than its
   * parameter `level` brings a warning. */
  gboolean reads_level;
  /* An output that an earlier release lacked. If a key has the name of one of its columns, it is
   * left out with a note, unless the pipeline asks for it in `in` or `publish`. */
  gboolean added;
  /* Optional columns of which the stage needs one, as "length or age". The stage itself tests that;
   * this tells `fishway new pipeline --data` whether a file can feed it. */
  const char *const *needs;
} FwPort;

typedef enum {
  FW_ONE,
  FW_LIST,  /* [a, b, c]; a single value is a list of one */
  FW_RANGE, /* [first, last], with first <= last */
  FW_MAP,   /* {name: value, ...} */
} FwShape;

/* A parameter is required unless it is `optional` or has a `fallback`. */
typedef struct FwParam {
  const char *name;
  FwType type;
  const char *help;
  FwShape shape;
  gboolean optional;
  /* The default, in YAML. */
  const char *fallback;
  /* Comparisons with numbers or other parameters: "> 0, < max_length". */
  const char *range;
  const char *const *choices;
  /* The names that an FW_MAP may have. NULL allows any. */
  const char *const *keys;
  /* The entries of an FW_LIST are all different; or each is above the one before. */
  gboolean distinct, ascending;
  /* The fields of an FW_RECORD. */
  const struct FwParam *fields;
  /* A field that may also be given, any number of times, as name[index]. */
  gboolean indexed;
  /* A further test of each value, at the plan. */
  gboolean (*check) (const FwValue *value, GError **error);

  /* Since 0.2.0. A number may be written with a unit, as in "381 mm", and is converted to this one.
   * With FW_ANY_UNIT it is left as it is, and fw_value_unit tells which. */
  const char *unit;
  /* It names a column by which the stage itself divides its input, and which it puts in front of
   * its outputs. The values are doubted, and figures get panels, as for a key of `by`. */
  gboolean names_key;
  /* It lists codes of this input column, and `hints` are the likely ones, in lower case. With them
   * `fishway new pipeline --data` sorts the codes that a file has. */
  const char *codes_of;
  const char *const *hints;
  /* The order of an FW_MAP means something, so the stage gets its entries as they were written. */
  gboolean ordered;
} FwParam;

#define FW_ANY_UNIT "any unit"

/* A type of stage: what a pipeline names in `use`. */
typedef struct {
  const char *name;
  const char *summary;
  /* What the method assumes, and anything else that a user must know. */
  const char *help;
  const FwPort *inputs;
  /* The stage takes any number of tables, under names that the pipeline chooses. */
  gboolean any_inputs;
  const FwParam *params;
  const FwPort *outputs;
  /* A whole pipeline file that runs as it stands. */
  const char *example;
  /* Optional. Runs at the plan, with parameters but no data, and calls fw_reject. */
  void (*check) (FwTask *task);
  gboolean (*run) (FwTask *task, GError **error);
  /* Its standard figures for the report: a YAML list, each entry holding the parameters of the
   * stage `plot`, with the stage's outputs as its tables. */
  const char *figures;
  /* The stage reports on those named in `in`, or on all others. Its inputs are their outputs, as
   * "stage.output", and the tables about the run that docs/architecture.md lists. Its files are
   * published at the top of the results. */
  gboolean reviews;
  /* Since 0.2.0. In place of `figures` and `example`: the text of a YAML file with those keys, in
   * block style. The build embeds it; see docs/writing-a-stage.md. */
  const char *yaml;
  /* Since 0.2.0. For a bundled stage that the first release lacked: a user's stage of the same name
   * takes its place, and is no error. */
  gboolean added;
} FwStageType;

/* Its name in 0.1.0. */
typedef FwStageType FwStage;

typedef struct {
  guint abi_version;
  guint plugin_size, stage_size, port_size, field_size, param_size;
  const char *name;
  const char *version;
  const FwStageType *const *stages;
} FwPlugin;

/* What the core must be told of the subject of the data, since it knows none. It asks the first
 * plugin that links fw_conventions, which Fishway's second library defines. Since 0.2.0. */
typedef struct {
  const char *individual;      /* what one row is, in a table with no count */
  const FwField *columns;      /* the unit and hints of an input column that declares none */
  const char *const *measures; /* words in the name of a column that is no tally */
  /* Warns if a unit that was assumed makes no sense. */
  void (*check) (FwTask *task, const FwPort *port, const FwTable *input);
  /* The likeliest unit of a column that states none, for a person to confirm; or NULL. */
  const char *(*guess_unit) (const FwTable *table, const char *column);
} FwConventions;
__attribute__ ((visibility ("default"))) const FwConventions *fw_conventions (void);

#define FW_STAGE(name_, summary_) .name = (name_), .summary = (summary_)
#define FW_PORTS(...) ((const FwPort[]){ __VA_ARGS__, { 0 } })
#define FW_COLUMNS(...) ((const FwField[]){ __VA_ARGS__, { 0 } })
#define FW_PARAMS(...) ((const FwParam[]){ __VA_ARGS__, { 0 } })

/* clang-format off */
/* The columns of a table of estimates, after its keys. `quantities` says what each quantity is. */
#define FW_ESTIMATE_COLUMNS(quantities) \
  { "quantity", FW_TEXT, quantities }, \
  { "estimate", FW_NUMBER, "Posterior median, or the method's point value" }, \
  { "sd", FW_NUMBER, "Standard deviation or standard error" }, \
  { "lower", FW_NUMBER, "Lower limit of the interval that spans `level`" }, \
  { "upper", FW_NUMBER, "Upper limit" }, \
  { "unit", FW_TEXT, "Unit of the quantity" }, \
  { "ess", FW_NUMBER, "Bulk effective sample size, if sampled", .optional = TRUE }, \
  { "rhat", FW_NUMBER, "Rank-normalised R-hat, if sampled", .optional = TRUE }

#define FW_FILES(name, help) \
  { name, help, FW_COLUMNS ({ "file", FW_TEXT, "Name" }, { "content", FW_TEXT, "Bytes, in Base64" }), .files = TRUE }
/* clang-format on */

/* Checks YAML text, a map or a list of maps, against `params`, as the plan would a stage's `with`.
 * The task owns the result. */
__attribute__ ((visibility ("default"))) const FwValue *
fw_parse_params (FwTask *task, const FwParam *params, const char *yaml, GError **error);

/* Since 0.2.0. For an open port whose columns depend on the data: finds one by the rules for those
 * that are declared, from the field's name and aliases. NULL if there is none; or if there are two,
 * which is an error. With a `task`, a note says how it was found. */
__attribute__ ((visibility ("default"))) const FwColumn *
fw_table_match (FwTask *task, const FwTable *table, const FwField *field, GError **error);

/* The one symbol that a plugin exports. */
__attribute__ ((visibility ("default"))) const FwPlugin *fishway_plugin (void);

/* Defines it: FW_PLUGIN ("growth", "1.0", &von_bertalanffy, &length_weight) */
#define FW_PLUGIN(name, version, ...)                                                              \
  const FwPlugin *fishway_plugin (void)                                                            \
  {                                                                                                \
    static const FwStageType *const stages[] = { __VA_ARGS__, NULL };                              \
    static const FwPlugin plugin = { FW_ABI_VERSION,                                               \
                                     sizeof (FwPlugin),                                            \
                                     sizeof (FwStage),                                             \
                                     sizeof (FwPort),                                              \
                                     sizeof (FwField),                                             \
                                     sizeof (FwParam),                                             \
                                     name,                                                         \
                                     version,                                                      \
                                     stages };                                                     \
    return &plugin;                                                                                \
  }

G_END_DECLS
