/* Blocking file operations. Those that fail leave the reason in errno. */
#ifndef PN_SERVER_FILES_H
#define PN_SERVER_FILES_H

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

/* Returns `path`, which is empty if the two do not fit. */
char *pn_path_join(char path[PATH_MAX], const char *folder, const char *name);

/* The rest of the file as a string for free(), or nullptr. */
char *pn_descriptor_read(int descriptor);
char *pn_file_read(const char *path);

/* These three move all of the bytes, or fail. */
bool pn_descriptor_receive(int descriptor, void *bytes, size_t size);
bool pn_descriptor_send(int descriptor, const void *bytes, size_t size);
bool pn_descriptor_write(int descriptor, const char *text);

/* The file appears whole or not at all, and is on the disk when this returns. */
bool pn_file_write(const char *folder, const char *name, const char *text);

/* Makes the folder and any missing parents. */
bool pn_folder_make(const char *path);
bool pn_folder_sync(const char *path);

/* Both are for folders that hold only files. Removing a missing folder succeeds. */
bool pn_folder_remove(const char *path);
int64_t pn_folder_size(const char *path);

#endif
