/* One small plugin, built once for each flaw that the loader must explain. */
#include <fishway/plugin.h>
#include <signal.h>

static gboolean
run (FwTask *task, G_GNUC_UNUSED GError **error)
{
#ifdef FLAW_REBUILT
  fw_note (task, "rebuilt");
#endif
  fw_table_add (fw_output (task, "table"), { "x", fw_param_number (task, "x") });
  return TRUE;
}

#ifdef FLAW_RANGE
#define RANGE "positive"
#else
#define RANGE "> 0"
#endif
#ifdef FLAW_DUPLICATE
#define NAME "read"
#elif defined FLAW_NAMESAKE
#define NAME "maturity"
#else
#define NAME "outside"
#endif

#ifdef FLAW_OLDER
/* As if FwParam had once ended at `fallback`. */
typedef struct {
  const char *name;
  FwType type;
  const char *help;
  FwShape shape;
  gboolean optional;
  const char *fallback;
} Param;
static const Param params[] = { { "w", FW_TEXT, "Unused", .fallback = "a" },
                                { "x", FW_NUMBER, "Any", .fallback = "2" },
                                { 0 } };
#else
typedef FwParam Param;
static const Param params[] = { { "x", FW_NUMBER, "Any", .fallback = "2", .range = RANGE }, { 0 } };
#endif

static const FwStage stage = {
  FW_STAGE (NAME, "Gives its parameter"),
  .params = (const FwParam *) params,
  .outputs = FW_PORTS ({ "table", "One row", FW_COLUMNS ({ "x", FW_NUMBER, "The parameter" }) }),
  .run = run,
#ifdef FLAW_YAML
  .yaml = "# A comment\nfigure:\n- {x: x}\n",
#else
  .yaml = "example:\n    stages:  # kept\n      it: {use: outside}\n\nfigures:\n- {x: x}\n",
#endif
};

#ifdef FLAW_NO_SYMBOL
#define fishway_plugin misnamed
__attribute__ ((visibility ("default"))) const FwPlugin *misnamed (void);
#endif

const FwPlugin *
fishway_plugin (void)
{
  static const FwStage *const stages[] = { &stage, NULL };
  static FwPlugin plugin = { FW_ABI_VERSION,
                             sizeof (FwPlugin),
                             sizeof (FwStage),
                             sizeof (FwPort),
                             sizeof (FwField),
                             sizeof (Param),
                             "flawed",
                             "1",
                             stages };
#ifdef FLAW_NEWER
  plugin.abi_version = FW_ABI_VERSION + 1;
#endif
#ifdef FLAW_CRASH
  raise (SIGABRT);
#endif
  return &plugin;
}
