/* Files that appear whole or not at all: each is written under another name, synced and renamed.
 * Folders are given as descriptors. Functions return 0 or an errno value. */
#ifndef PN_RESULT_DRAFT_H
#define PN_RESULT_DRAFT_H

#include "api/wire/failure.h"

typedef struct pn_draft {
    int folder;
    int file;
    char name[48];
} pn_draft;

/* A thread has one draft at a time in a folder. */
int pn_draft_open(pn_draft *draft, int folder);

/* Gives the draft its name or, if `fault` is not 0, removes it. The name is sure to last only once
 * the folder has been synced. */
int pn_draft_close(pn_draft *draft, const char *name, int fault);

/* Removes the drafts that a killed run has left. */
void pn_drafts_remove(int folder);

/* Removes each file for whose name `is_unwanted` holds. */
void pn_remove_where(int folder, bool (*is_unwanted)(const char *name, const void *data),
                     const void *data);

int pn_write_at(int file, const void *bytes, size_t size, size_t offset);

/* EIO if the file ends too soon. */
int pn_read_at(int file, void *bytes, size_t size, size_t offset);

/* `path` is "." or "..". */
int pn_sync_folder(int folder, const char *path);

/* The descriptor, or -1 with errno. */
int pn_open_folder(const char *path);

/* The failure for `what`, such as "the result", which could not be stored. */
void pn_refuse_storage(pn_failure *failure, const char *what, int fault);

#endif
