/* Finding and loading plugins. */
#pragma once

#include "base/digest.h"

#include <fishway/plugin.h>

typedef struct {
  char *path;
  const char *name, *version;
  const FwPlugin *description;
  const FwConventions *conventions;
  void *handle;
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
  GPtrArray *types; /* StageType */
  GPtrArray *memory;
  const FwConventions *conventions;
  GPtrArray *faults; /* texts: why a file gave no stages */
} Registry;

/* Loads the bundled plugins and those in FISHWAY_PLUGIN_PATH. */
Registry *registry_new (void);
void registry_free (Registry *registry);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Registry, registry_free)

/* Loads the shared objects in one more folder, and returns how many there were. */
guint registry_add_folder (Registry *registry, const char *folder);
const StageType *registry_find (const Registry *registry, const char *name);
GPtrArray *registry_names (const Registry *registry);

/* Of the plugin's file and the libraries that it links, Fishway's among them. */
Digest plugin_code_digest (Plugin *plugin);

/* Copies a declaration into this release's layout, in `memory`, and checks it. */
const FwStageType *declaration_import (const Plugin *plugin, const FwStageType *declaration,
                                       GPtrArray *memory, GError **error);
/* The same for parameters alone, unchecked. */
const FwParam *declaration_import_params (const FwPlugin *plugin, const FwParam *params,
                                          GPtrArray *memory);
