/* sbatch, squeue and scancel. These calls block, so they are made off the loop, one at a time. No
 * argument holds text that a user wrote: Slurm knows a job by its id and its folder alone. */
#ifndef PN_SERVER_SLURM_COMMANDS_H
#define PN_SERVER_SLURM_COMMANDS_H

#include <stdatomic.h>

#include "server/base/files.h"
#include "server/base/text.h"
#include "server/runner/runner.h"
#include "server/runner/slurm/options.h"

#define PN_SLURM_NAME_PREFIX "perinav-"
#define PN_SLURM_LOG_FILE "slurm.log"

typedef struct pn_slurm {
    const pn_settings *settings;
    pn_slurm_options options;
    char program[PATH_MAX]; /* perinavd, as the nodes see it */
    char script[PATH_MAX];
    atomic_bool closing;          /* makes a call give up */
    char message[PN_REASON_SIZE]; /* of the last call that failed */
} pn_slurm;

typedef struct pn_slurm_request {
    char id[PN_ID_SIZE];
    char folder[PATH_MAX];
    int cores;
    double memory;
    double seconds;
} pn_slurm_request;

/* Checks that the commands exist, and writes the batch script. Call it before any thread starts. */
pn_status pn_slurm_init(pn_slurm *slurm, const pn_settings *settings, const char *data_folder,
                        pn_error *error);

/* Every job of this Unix user that the controller remembers, as lines of "name state number
 * reason", for free(). nullptr if it did not answer. */
char *pn_slurm_list(pn_slurm *slurm);

/* sbatch writes the job's number to `receipt`. */
bool pn_slurm_submit(pn_slurm *slurm, const pn_slurm_request *request, int receipt);

bool pn_slurm_cancel(pn_slurm *slurm, const char *id);

#endif
