/* Finding and loading plugins. */
#pragma once

#include "base/digest.h"

#include <fishway/plugin.h>

typedef struct StageFile StageFile;

/* A shared object, or a stage file. */
typedef struct {
  char *path;
  const char *name, *version;
  const FwPlugin *description;
  const FwConventions *conventions;
  void *handle;
  const StageFile *file;
  gboolean bundled;
  GStrv waiting; /* the names of its stages, until it is loaded */
  gboolean hashed;
  Digest code;
} Plugin;

/* A type of stage: its declaration, in this release's layout, and where it came from. */
typedef struct {
  const FwStageType *declaration;
  Plugin *plugin;
} StageType;

typedef struct {
  GPtrArray *plugins;
  GPtrArray *types; /* StageType, without those that nothing has asked for */
  GPtrArray *files; /* StageFile */
  GPtrArray *memory;
  const FwConventions *conventions;
  GPtrArray *faults; /* texts: why a file gave no stages */
  GArray *problems;  /* Message: what is wrong with what was loaded only when asked for */
  GHashTable *marks; /* from the address of a string in their declarations to its Mark */
} Registry;

/* Lists the bundled plugins, and loads those in FISHWAY_PLUGIN_PATH. */
Registry *registry_new (void);
void registry_free (Registry *registry);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Registry, registry_free)

/* Loads the shared objects in one more folder, lists its stage files, and returns how many there
 * were. */
guint registry_add_folder (Registry *registry, const char *folder);
/* Loads the type's plugin or stage file, if that is yet to be done. */
const StageType *registry_find (Registry *registry, const char *name);
StageFile *registry_find_file (const Registry *registry, const char *name);
void registry_load_all (Registry *registry);
const StageType *registry_add_type (Registry *registry, const FwStageType *declaration,
                                    Plugin *plugin);
GPtrArray *registry_names (const Registry *registry);

/* Of the plugin's file and the libraries that it links, Fishway's among them; or of a stage
 * file and the plugins that it uses. */
Digest plugin_code_digest (Plugin *plugin);

/* Copies a declaration into this release's layout, in `memory`, and checks it. NULL if that adds to
 * `problems`. `marks`, which may be NULL, gives their places: see Registry. */
const FwStageType *declaration_import (const Plugin *plugin, const FwStageType *declaration,
                                       GPtrArray *memory, GHashTable *marks, GArray *problems);
/* The same for parameters alone, unchecked. */
const FwParam *declaration_import_params (const FwPlugin *plugin, const FwParam *params,
                                          GPtrArray *memory);
