/* perinavd as a process that runs one job, within its limits of memory and time. The two commands
 * are for the daemon's own use. */
#ifndef PN_SERVER_WORKER_H
#define PN_SERVER_WORKER_H

#include "server/runner/order.h"

#define PN_CHILD_COMMAND "child-job" /* FOLDER PARENT */
#define PN_BATCH_COMMAND "batch-job" /* FOLDER */

/* The files by which a batch job and the daemon speak, in the job's folder. */
#define PN_ORDER_FILE "order"
#define PN_REPORT_FILE "report"

/* Both return an exit status, and only if the job could not be begun. */
int pn_worker_as_child(char *folder, const char *parent);
int pn_worker_as_batch_job(char *folder);

void pn_worker_out_of_time(const pn_order *order, pn_news *report);

#endif
