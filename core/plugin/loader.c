#include "plugin/loader.h"

#include "base/files.h"
#include "base/names.h"
#include "base/places.h"
#include "base/process.h"
#include "stage-file/stage-file.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>

StageFile *
registry_find_file (const Registry *registry, const char *name)
{
  for (guint i = 0; i < registry->files->len; i++)
    if (g_str_equal (((const StageFile *) registry->files->pdata[i])->name, name))
      return registry->files->pdata[i];
  return NULL;
}

void
registry_read_files (const Registry *registry)
{
  for (guint i = 0; i < registry->files->len; i++)
    stage_file_load (registry->files->pdata[i]);
}

const StageType *
registry_find (const Registry *registry, const char *name)
{
  if (registry_find_file (registry, name))
    return stage_file_load (registry_find_file (registry, name));
  for (guint i = 0; i < registry->types->len; i++) {
    const StageType *type = registry->types->pdata[i];
    if (g_str_equal (type->declaration->name, name))
      return type;
  }
  return NULL;
}

GPtrArray *
registry_names (const Registry *registry)
{
  GPtrArray *names = names_new ();
  for (guint i = 0; i < registry->types->len; i++)
    names_add (names, ((const StageType *) registry->types->pdata[i])->declaration->name);
  for (guint i = 0; i < registry->files->len; i++) {
    const StageFile *file = registry->files->pdata[i];
    if (!file->type)
      names_add (names, file->name);
  }
  return names;
}

static const FwPlugin *
open_plugin (Plugin *plugin, GError **error)
{
  /* RTLD_NOW finds a missing symbol here and not in mid-run; RTLD_LOCAL keeps plugins apart. */
  plugin->handle = dlopen (plugin->path, RTLD_NOW | RTLD_LOCAL);
  if (!plugin->handle) {
    fw_fail (error, "cannot be loaded: %s", dlerror ());
    return NULL;
  }
  const FwPlugin *(*describe) (void) = NULL;
  *(void **) &describe = dlsym (plugin->handle, "fishway_plugin");
  const FwPlugin *description = describe ? describe () : NULL;

  if (!describe)
    fw_fail (error, "lacks the symbol fishway_plugin, which FW_PLUGIN defines");
  else if (description && description->abi_version > FW_ABI_VERSION)
    fw_fail (error, "needs version %u of the plugin interface, and this Fishway has version %d",
             description->abi_version, FW_ABI_VERSION);
  else if (!description || !description->name || !description->stages)
    fw_fail (error, "describes no name or no stages");
  else
    return description;
  return NULL;
}

static const FwConventions *
find_conventions (Registry *registry, const Plugin *plugin)
{
  static const FwConventions none = { .individual = "individual" };
  const FwConventions *(*ask) (void) = NULL;
  *(void **) &ask =
    registry->conventions || plugin->file ? NULL : dlsym (plugin->handle, "fw_conventions");
  if (ask)
    registry->conventions = ask ();
  return registry->conventions ? registry->conventions : &none;
}

const StageType *
registry_add_type (Registry *registry, const FwStageType *declaration, Plugin *plugin)
{
  StageType *type = g_new (StageType, 1);
  *type = (StageType){ declaration, plugin };
  g_ptr_array_add (registry->types, type);
  return type;
}

static gboolean
check_name_is_free (const Registry *registry, const char *name, GError **error)
{
  const StageFile *file = registry_find_file (registry, name);
  const StageType *type = file ? NULL : registry_find (registry, name);
  const Plugin *other = file ? &file->plugin : type ? type->plugin : NULL;
  return !other || fw_fail (error, "has a stage '%s', and so has %s", name, other->path);
}

static void
list_stage_file (Registry *registry, const char *path, GError **error)
{
  StageFile *file = stage_file_new (registry, path);
  const StageFile *same = registry_find_file (registry, file->name);
  file->plugin.conventions = find_conventions (registry, &file->plugin);
  if (!(same && g_str_equal (same->plugin.path, path))
      && check_name_is_free (registry, file->name, error))
    g_ptr_array_add (registry->files, file);
  else
    stage_file_free (file);
}

static gboolean
load_plugin (Registry *registry, const char *path, GError **error)
{
  Plugin *plugin = g_new0 (Plugin, 1);
  plugin->path = g_strdup (path);
  g_ptr_array_add (registry->plugins, plugin);
  const FwPlugin *description = open_plugin (plugin, error);
  if (!description)
    return FALSE;
  plugin->description = description;
  plugin->conventions = find_conventions (registry, plugin);
  plugin->name = description->name;
  plugin->version = description->version ? description->version : "";

  for (const FwStageType *const *theirs = description->stages; *theirs; theirs++) {
    g_autoptr (GArray) problems = messages_new ();
    const FwStageType *declaration =
      declaration_import (plugin, *theirs, registry->memory, NULL, problems);
    if (!declaration)
      return fw_fail (error, "has a faulty declaration of the stage '%s': %s",
                      (*theirs)->name ? (*theirs)->name : "",
                      g_array_index (problems, Message, 0).text);
    if (!check_name_is_free (registry, declaration->name, error))
      return FALSE;
    registry_add_type (registry, declaration, plugin);
  }
  return TRUE;
}

typedef struct {
  Registry *registry;
  const char *path;
} Trial;

static GVariant *
try_loading (gconstpointer data)
{
  const Trial *trial = data;
  return g_variant_new_boolean (load_plugin (trial->registry, trial->path, NULL));
}

/* Loading runs a plugin's code, so a stranger is first loaded in a child. */
static gboolean
survives_loading (Registry *registry, const char *path, GError **error)
{
  g_autoptr (GVariant) answer = process_call (try_loading, &(Trial){ registry, path }, "b", error);
  g_prefix_error (error, "could not be loaded: it ");
  return answer != NULL;
}

static gboolean
is_loaded (const Registry *registry, const char *path)
{
  for (guint i = 0; i < registry->plugins->len; i++)
    if (g_str_equal (((const Plugin *) registry->plugins->pdata[i])->path, path))
      return TRUE;
  return FALSE;
}

static guint
add_folder (Registry *registry, const char *folder, gboolean bundled)
{
  g_autofree char *real_folder = realpath (folder, NULL);
  if (!real_folder)
    return 0;
  g_autoptr (GPtrArray) names = list_folder (real_folder);
  guint found = 0;
  /* Shared objects come first, since they bring the conventions. */
  for (gboolean text = FALSE; text <= TRUE; text++)
    for (guint i = 0; i < names->len; i++) {
      if (!g_str_has_suffix (names->pdata[i], text ? STAGE_FILE_SUFFIX : ".so"))
        continue;
      found++;
      g_autofree char *path = g_build_filename (real_folder, names->pdata[i], NULL);
      g_autoptr (GError) error = NULL;
      if (text)
        list_stage_file (registry, path, &error);
      else if (!is_loaded (registry, path)
               && (bundled || survives_loading (registry, path, &error)))
        load_plugin (registry, path, &error);
      if (error)
        g_ptr_array_add (
          registry->faults,
          g_strdup_printf ("the %s %s %s", text ? "file" : "plugin", path, error->message));
    }
  return found;
}

guint
registry_add_folder (Registry *registry, const char *folder)
{
  return add_folder (registry, folder, FALSE);
}

/* Plugins stay mapped: libraries such as GObject cannot be unloaded. */
static void
plugin_free (gpointer plugin)
{
  g_free (((Plugin *) plugin)->path);
  g_free (plugin);
}

Registry *
registry_new (void)
{
  Registry *registry = g_new0 (Registry, 1);
  registry->plugins = g_ptr_array_new_with_free_func (plugin_free);
  registry->types = g_ptr_array_new_with_free_func (g_free);
  registry->files = g_ptr_array_new_with_free_func ((GDestroyNotify) stage_file_free);
  registry->marks = g_hash_table_new (NULL, NULL);
  registry->problems = messages_new ();
  registry->memory = g_ptr_array_new_with_free_func (g_free);
  registry->faults = g_ptr_array_new_with_free_func (g_free);
  g_autofree char *bundled = bundled_plugin_folder ();
  add_folder (registry, bundled, TRUE);

  const char *search_path = g_getenv ("FISHWAY_PLUGIN_PATH");
  g_auto (GStrv) folders = g_strsplit (search_path ? search_path : "", ":", -1);
  for (gsize i = 0; folders[i]; i++)
    registry_add_folder (registry, folders[i]);
  return registry;
}

void
registry_free (Registry *registry)
{
  g_ptr_array_unref (registry->faults);
  g_hash_table_unref (registry->marks);
  g_array_unref (registry->problems);
  g_ptr_array_unref (registry->files);
  g_ptr_array_unref (registry->types);
  g_ptr_array_unref (registry->memory);
  g_ptr_array_unref (registry->plugins);
  g_free (registry);
}

static const struct link_map *
hash_object (void *handle, Hasher *hasher)
{
  struct link_map *object = NULL;
  Digest digest = { 0 };
  dlinfo (handle, RTLD_DI_LINKMAP, &object);
  digest_file (object->l_name, &digest, NULL, NULL);
  hasher_add_digest (hasher, digest);
  return object;
}

static const char *
string_table (const struct link_map *object)
{
  const ElfW (Dyn) *entry = object->l_ld;
  while (entry->d_tag != DT_STRTAB)
    entry++;
  /* The loader has made the address absolute, except where the section is read-only. */
  const ElfW (Addr) address = entry->d_un.d_ptr;
  return GSIZE_TO_POINTER (address < object->l_addr ? address + object->l_addr : address);
}

static void
hash_with_libraries (void *handle, Hasher *hasher)
{
  const struct link_map *object = hash_object (handle, hasher);
  for (const ElfW (Dyn) *entry = object->l_ld; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag != DT_NEEDED)
      continue;
    void *library = dlopen (string_table (object) + entry->d_un.d_val, RTLD_NOW | RTLD_NOLOAD);
    if (library)
      hash_object (library, hasher);
  }
}

Digest
plugin_code_digest (Plugin *plugin)
{
  if (plugin->hashed)
    return plugin->code;
  const StageFile *file = plugin->file;
  Hasher hasher;
  hasher_start (&hasher);
  if (file)
    hasher_add (&hasher, g_bytes_get_data (file->text, NULL), g_bytes_get_size (file->text));
  else
    hash_with_libraries (plugin->handle, &hasher);
  for (guint i = 0; file && i < file->used->len; i++)
    hasher_add_digest (&hasher, plugin_code_digest (((StageType *) file->used->pdata[i])->plugin));
  plugin->hashed = TRUE;
  plugin->code = hasher_finish (&hasher);
  return plugin->code;
}
