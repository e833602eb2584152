/* The folder of a job with dynamics or growth. Each frame has a file, and the history's rows have
 * one. An index says how many of them there are, and holds the result that they belong to. Whatever
 * lies beyond its counts is ignored, so a run may be killed at any moment.
 *
 * The index is partial.pnr while the job runs, and result.pnr once it has stored its outcome. If it
 * is stopped from outside, its index is renamed to stopped.pnr. That one then counts, whatever a
 * run that has yet to notice still writes. */
#ifndef PN_RESULT_SERIES_H
#define PN_RESULT_SERIES_H

#include "api/result/stored.h"

#define PN_PARTIAL_NAME "partial.pnr"
#define PN_STOPPED_NAME "stopped.pnr"
#define PN_HISTORY_NAME "history.bin"
#define PN_CHECKPOINT_NAME "checkpoint"

pn_text pn_frame_file_name(int64_t index);

/* Opens the file that describes a job's folder, be it a series' index or a static job's result.
 * `may_grow` is set if the job has not ended. Close it either way. */
bool pn_index_open(pn_stored *index, const char *folder, bool *may_grow, pn_failure *failure);

/* False unless the folder holds a series. `result` is for free(), and nullptr before the first
 * frame. Either may be nullptr. */
bool pn_series_read(const char *folder, pn_series_extent *extent, char **result);

/* Fixes a series as it stands, for a job that ends without having stored its outcome. Then tidies
 * and reads it. */
bool pn_series_stop(const char *folder, char **result);

/* Leaves only what belongs to a stopped series. False, with nothing done, if there is none. */
bool pn_series_tidy(const char *folder);

/* Removes what a series needs no more once it has stored its outcome. */
void pn_series_drop_interim(int folder);

#endif
