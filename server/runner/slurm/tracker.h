/* Tracks one job in Slurm's queue, off the loop.
 *
 * A job is submitted only once, even if the daemon dies meanwhile; restart.h has the exception. Its
 * name in Slurm holds its id, so a later daemon finds it in the queue. sbatch writes the job's
 * number to the file "receipt" in the job's folder, and holds a lock on that file while it runs.
 * From the file, a later daemon also learns of a job that has left the queue or is still being
 * submitted. */
#ifndef PN_SERVER_SLURM_TRACKER_H
#define PN_SERVER_SLURM_TRACKER_H

#include "api/wire/failure.h"
#include "server/runner/slurm/commands.h"

typedef struct pn_slurm_tracker {
    pn_slurm_request request;
    bool cancelling;
    bool seen;                   /* Slurm has accepted or listed it */
    int failed_checks;           /* checks in a row that found something wrong */
    char reason[PN_REASON_SIZE]; /* why it waits; empty if it does not */
    double refused_since;        /* while Slurm has had none of our jobs; else 0 */
    double next_own_offer;       /* from then on, another job's refusal does not hold it back */
    /* Slurm is done with it. Unless its report turns out to have ended, it fails with `failure`. */
    bool closed;
    pn_failure failure;
    bool may_restart; /* it died of a cause that need not recur */
    char number[32];  /* of the job that died, if Slurm still lists it */
} pn_slurm_tracker;

/* What the trackers share within one round of calls. */
typedef struct pn_slurm_round {
    pn_slurm *slurm;
    const char *listing;          /* from pn_slurm_list */
    bool has_live_job;            /* Slurm holds one of ours, whose end may make room for another */
    bool is_silent;               /* the controller has stopped answering */
    char refusal[PN_REASON_SIZE]; /* the latest that may pass */
} pn_slurm_round;

pn_slurm_round pn_slurm_round_of(pn_slurm *slurm, const char *listing);

/* Compares the job with the listing, and submits, cancels or closes it as needed. */
void pn_slurm_tracker_check(pn_slurm_tracker *tracker, pn_slurm_round *round);

#endif
