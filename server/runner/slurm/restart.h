/* Gives a job that died in Slurm another turn there, from its checkpoint. These calls block.
 *
 * Slurm goes on listing the dead job under the same name. So the file "restarts" in the job's
 * folder has a line for each death: Slurm's number, and how far the checkpoint was. */
#ifndef PN_SERVER_SLURM_RESTART_H
#define PN_SERVER_SLURM_RESTART_H

#define PN_SLURM_RECEIPT_FILE "receipt"

/* Makes the folder that of a job which has yet to be submitted. False if it has no checkpoint, or
 * has died too often without writing a new one. `number` is empty if Slurm has forgotten the job.
 */
bool pn_slurm_prepare_restart(const char *folder, const char *number);

/* Whether the Slurm job with this number is one that died, and has been replaced. */
bool pn_slurm_is_replaced(const char *folder, const char *number);

#endif
