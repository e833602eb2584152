/* The files that jobs name. Each is parsed once, and each of its solids built once, however many
 * levels, regions or jobs use it. One thread at a time may change this; what it has handed out
 * never changes. */
#ifndef PN_SHAPE_FILES_FILES_H
#define PN_SHAPE_FILES_FILES_H

#include <limits.h>

#include "solver/base/spelling.h"
#include "solver/shape/facets/facets.h"

/* Where a file is: in memory if it has bytes, and else at the path. Starts zeroed. */
typedef struct pn_file_place {
    const void *bytes;
    size_t size;
    char path[PATH_MAX];
    char title[256]; /* what messages call it; if empty, they use the job's name for it */
} pn_file_place;

/* Called each time a job names a file. Fails with PN_INVALID, and says why, if there is none. */
typedef pn_status pn_file_finder(void *data, const char *name, pn_file_place *place,
                                 pn_error *error);

/* Starts zeroed, but for the first three. */
typedef struct pn_files {
    pn_file_finder *find;
    void *data;
    size_t memory_limit; /* of one file's content; 0 for none */
    pn_list entries;     /* of pointers to pn_file */
} pn_files;

typedef struct pn_file_solid {
    pn_facets_options options; /* owns the set's name */
    pn_facets *facets;
    pn_notes warnings;
    bool is_used;
} pn_file_solid;

typedef struct pn_file {
    char *name;
    pn_excerpt title;
    size_t size;
    pn_input *input; /* nullptr if it is refused */
    pn_error refusal;
    pn_list solids; /* of pn_file_solid */
    bool is_used;
} pn_file;

/* The name is a path, relative to the folder that `data` names, or if nullptr to the working one.
 */
pn_file_finder pn_find_by_path;

/* Maps a regular file, which pn_file_unmap releases. The message does not name it. */
pn_status pn_file_map(pn_file_place *place, pn_error *error);
void pn_file_unmap(pn_file_place *place);

/* Both mark what they give as used. A message names the file, but no setting. A solid may move at
 * the next call, but its facets stay. */
pn_status pn_files_read(pn_files *files, const char *name, pn_file **file, pn_error *error);
pn_status pn_file_build(pn_file *file, const pn_facets_options *options,
                        const pn_file_solid **solid, pn_error *error);

/* Adds what reading and building all that is used will cost another process. */
void pn_files_add_cost(const pn_files *files, double *bytes, double *seconds);

/* Call this between two jobs, when the first has been freed. It marks all as unused, and if much
 * memory is held, first drops what that job did not use. */
void pn_files_recycle(pn_files *files);
void pn_files_clear(pn_files *files);

#endif
