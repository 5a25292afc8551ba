/* What stands for a plugin's code in the keys of the cache. */
#include "base/files.h"
#include "plugin/loader.h"
#include "stage-file/stage-file.h"

#include <dlfcn.h>
#include <link.h>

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
