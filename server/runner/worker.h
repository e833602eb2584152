/* perinavd as a process that runs one job, within its limits of memory and time. The two commands
 * are for the daemon's own use. */
#ifndef PN_SERVER_WORKER_H
#define PN_SERVER_WORKER_H

#include "server/runner/spec.h"

#define PN_CHILD_COMMAND "child-job" /* FOLDER PARENT */
#define PN_BATCH_COMMAND "batch-job" /* FOLDER */

/* The files through which the daemon and a batch job communicate, in the job's folder. */
#define PN_SPEC_FILE "order"
#define PN_REPORT_FILE "report"

/* A job whose process dies gets so many tries from each of its checkpoints, and from its start. */
enum {
    PN_MOST_TRIES = 3
};

/* Both return an exit status, and only if the job could not be begun. */
int pn_worker_as_child(char *folder, const char *parent);
int pn_worker_as_batch_job(char *folder);

/* Ends the report as a failure at the time limit. */
void pn_worker_out_of_time(const pn_run_spec *spec, pn_run_report *report);

#endif
