/* Runs dynamics or growth into a folder: frames and rows as they come, and checkpoints. */
#ifndef PN_RESULT_RECORDING_H
#define PN_RESULT_RECORDING_H

#include "api/job/job.h"
#include "api/result/outcome.h"

typedef struct pn_recording_options {
    /* The least seconds between checkpoints; 0 for none. They are further apart if they would
     * otherwise take more than 2% of the time. */
    double checkpoint_interval;
    /* Is told whenever the folder lists more, be it only rows. May be nullptr. */
    void (*on_frames)(void *data, int64_t count);
} pn_recording_options;

/* Goes on from the folder's checkpoint, if that fits. A cancelled run leaves the folder as a killed
 * one does, for a later run or for pn_series_stop. `data` is for `on_frames`. */
void pn_record_job(const pn_job *job, const char *folder, const pn_recording_options *options,
                   void *data, pn_context *context, pn_outcome *outcome);

#endif
