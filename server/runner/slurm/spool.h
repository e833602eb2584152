/* A batch job's folder, which the daemon and the node share. The daemon writes the spec there, and
 * reads the report. These calls block. */
#ifndef PN_SERVER_SLURM_SPOOL_H
#define PN_SERVER_SLURM_SPOOL_H

#include "server/runner/report.h"

typedef struct pn_spool {
    const char *folder;
    char *spec; /* nullptr once it has been written */
    int64_t offset;
    pn_run_report_reader reader;
    pn_run_report update;
} pn_spool;

bool pn_spool_has_spec(const char *folder);

/* Writes the spec if that is still to do, and merges the report's new lines into `update`. */
void pn_spool_poll(pn_spool *spool);

void pn_spool_clear(pn_spool *spool);

#endif
