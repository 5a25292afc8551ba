/* What stands for a plugin's code in the keys of the cache. */
#include "base/files.h"
#include "plugin/loader.h"
#include "stage-file/stage-file.h"

#include <dlfcn.h>
#include <link.h>

static const struct link_map *
object_of (void *handle)
{
  struct link_map *object = NULL;
  dlinfo (handle, RTLD_DI_LINKMAP, &object);
  return object;
}

static void
hash_file (const struct link_map *object, Hasher *hasher)
{
  Digest digest = { 0 };
  digest_file (object->l_name, &digest, NULL, NULL);
  hasher_add_digest (hasher, digest);
}

typedef struct {
  const struct link_map *object;
  Hasher *hasher;
} Wanted;

/* The linker's hash of a library, which spares reading megabytes. Returns whether it has one. */
static int
hash_build_id (struct dl_phdr_info *info, G_GNUC_UNUSED size_t size, void *data)
{
  const Wanted *wanted = data;
  for (int i = 0; info->dlpi_addr == wanted->object->l_addr && i < info->dlpi_phnum; i++) {
    const ElfW (Phdr) *segment = &info->dlpi_phdr[i];
    const ElfW (Nhdr) *note = GSIZE_TO_POINTER (info->dlpi_addr + segment->p_vaddr);
    if (segment->p_type == PT_NOTE && segment->p_memsz > sizeof *note
        && note->n_type == NT_GNU_BUILD_ID) {
      hasher_add (wanted->hasher, note, segment->p_memsz);
      return TRUE;
    }
  }
  return FALSE;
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
  const struct link_map *object = object_of (handle);
  hash_file (object, hasher);
  for (const ElfW (Dyn) *entry = object->l_ld; entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag != DT_NEEDED)
      continue;
    void *library = dlopen (string_table (object) + entry->d_un.d_val, RTLD_LAZY | RTLD_NOLOAD);
    if (library && !dl_iterate_phdr (hash_build_id, &(Wanted){ object_of (library), hasher }))
      hash_file (object_of (library), hasher);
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
