/* The downloads of a result, each streamed from the stored solution. The same request always yields
 * the same bytes, at the same revision. Every call but pn_export_head may be slow, so a server
 * makes them off its loop; an export may move between threads, but serves one at a time. */
#ifndef PN_EXPORT_EXPORT_H
#define PN_EXPORT_EXPORT_H

#include "api/export/system.h"

typedef struct pn_export pn_export;

typedef struct pn_argument {
    const char *name;
    const char *value;
} pn_argument;

typedef struct pn_export_request {
    const char *folder; /* as pn_job_run left it; may be removed while the export is open */
    const char *name;   /* such as "fields/stress.npy", "solution.vti" or "matrix.mtx" */
    const pn_argument *arguments; /* the query; one that does not apply is refused */
    size_t argument_count;
    /* For the downloads of a linear system: the job's files, as for pn_job_read, or else the system
     * itself, which the export then takes over. Both may be nullptr. */
    pn_files *files;
    pn_assembled *system;
} pn_export_request;

typedef struct pn_export_info {
    const char *content_type;
    int64_t size;           /* -1 if only pn_export_measure can tell */
    pn_argument headers[4]; /* such as X-Shape; unused ones have a null name */
    uint64_t revision;      /* changes with the bytes, as while a job adds frames */
} pn_export_info;

pn_export *pn_export_open(const pn_export_request *request, pn_failure *failure);
void pn_export_free(pn_export *export);

const pn_export_info *pn_export_head(const pn_export *export);

/* The size, found by a dry run if need be; -1 on failure. */
int64_t pn_export_measure(pn_export *export);

/* Fills the buffer from byte `offset` on, and returns the count: less than `capacity` only at the
 * end, and -1 on failure. Reading on from the last call is fastest. */
int64_t pn_export_read(pn_export *export, int64_t offset, char *buffer, size_t capacity);

#endif
