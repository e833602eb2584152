/* Where users' files lie: files/OWNER/ID in the data folder. A file never changes once it is there.
 * None of this needs the database, so check processes and Slurm's nodes can use it too. */
#ifndef PN_SERVER_FILE_PATHS_H
#define PN_SERVER_FILE_PATHS_H

#include <limits.h>
#include <stddef.h>

#include "api/file/facts.h"
#include "api/job/sources.h"
#include "server/base/text.h"

#define PN_FILES_FOLDER "files"

/* The folder of an owner's files. Returns `path`. */
char *pn_files_folder(const char *data_folder, const char *owner, char path[PATH_MAX]);

/* The place of a file in that folder. Returns `path`, which is empty if `id` is not an id's text.
 */
char *pn_file_path(const char *files_folder, const char *id, char path[PATH_MAX]);

/* Beside it lies the name that its owner gave it, for messages. That may be missing. */
char *pn_file_name_path(const char *file_path, char path[PATH_MAX]);

/* The files that one job has named. Starts zeroed, but for the folder. */
typedef struct pn_job_files {
    const char *folder;
    char (*ids)[PN_FILE_ID_SIZE];
    size_t count;
    bool lacks_memory;
} pn_job_files;

/* Finds the file that a job names, and notes in the pn_job_files that the job needs it. Nothing
 * that a job says can lead outside the folder. */
pn_file_finder pn_job_files_find;

/* The ids as a JSON list, for free(). nullptr if memory has run out. */
char *pn_job_files_json(const pn_job_files *files);
void pn_job_files_clear(pn_job_files *files);

#endif
