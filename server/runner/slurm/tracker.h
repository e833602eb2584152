/* Tracks one job in Slurm's queue, off the loop.
 *
 * A job is submitted only once, even if the daemon dies meanwhile. Its name in Slurm holds its id,
 * so a later daemon finds it in the queue. sbatch writes the job's number to the file "receipt" in
 * the job's folder, and holds a lock on that file while it runs. From the file, a later daemon also
 * learns of a job that has left the queue or is still being submitted. */
#ifndef PN_SERVER_SLURM_TRACKER_H
#define PN_SERVER_SLURM_TRACKER_H

#include "api/wire/failure.h"
#include "server/runner/slurm/commands.h"

typedef struct pn_slurm_tracker {
    pn_slurm_request request;
    bool cancelling;
    bool seen;         /* Slurm has accepted or listed it */
    int failed_checks; /* checks in a row that found something wrong */
    char reason[64];   /* why it was last pending */
    /* Slurm is done with it. Unless its report turns out to have ended, it fails with `failure`. */
    bool closed;
    pn_failure failure;
} pn_slurm_tracker;

/* Compares the job with a listing from pn_slurm_list, and submits, cancels or closes it as needed.
 * False if the controller stopped answering. */
bool pn_slurm_tracker_check(pn_slurm_tracker *tracker, pn_slurm *slurm, const char *listing);

#endif
