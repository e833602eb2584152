/* Keeping one job in step with Slurm's queue, off the loop.
 *
 * A job is submitted once, whenever the daemon dies. Its name in Slurm holds its id, so a later
 * daemon finds it in the queue. sbatch itself writes the receipt in the job's folder and holds a
 * lock on it, so that daemon also knows of a job that has left the queue, or is still on its way.
 */
#ifndef PN_SERVER_SLURM_TICKET_H
#define PN_SERVER_SLURM_TICKET_H

#include "api/wire/failure.h"
#include "server/runner/slurm/commands.h"

typedef struct pn_ticket {
    pn_slurm_request request;
    bool cancelling;
    bool seen;       /* Slurm has had it */
    int doubts;      /* reviews in a row that found something wrong */
    char reason[64]; /* for which it was last pending */
    /* Slurm has done with it. Unless its report has ended after all, it fails with the verdict. */
    bool closed;
    pn_failure verdict;
} pn_ticket;

/* Submits, cancels or closes, as a listing from pn_slurm_list requires. False if the controller
 * stopped answering. */
bool pn_ticket_review(pn_ticket *ticket, pn_slurm *slurm, const char *listing);

#endif
