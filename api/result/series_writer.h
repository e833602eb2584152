/* Writes the folder that series.h describes. Functions that give an int give 0 or an errno value.
 */
#ifndef PN_RESULT_SERIES_WRITER_H
#define PN_RESULT_SERIES_WRITER_H

#include "api/job/job.h"
#include "api/result/series.h"

typedef struct pn_series_writer {
    const pn_job *job;
    int folder;
    int history;
    char *heading;
    pn_series_extent listed; /* by the index on the disk */
} pn_series_writer;

/* Makes the folder if it is missing. What an earlier run of this job and build has listed stays,
 * since it would come again to the same bits, and its result is given for free(). Anything else
 * goes. Close the writer either way. */
int pn_series_writer_open(pn_series_writer *writer, const pn_job *job, const char *folder,
                          char **result);
void pn_series_writer_close(pn_series_writer *writer);

int pn_series_write_frame(const pn_series_writer *writer, const pn_frame *frame);
int pn_series_write_row(const pn_series_writer *writer, int64_t index, const double *values);

/* Whether a row that is listed holds these very bits. */
bool pn_series_has_row(const pn_series_writer *writer, int64_t index, const double *values);

/* Removes the partial index, and leaves the files that it listed. */
int pn_series_unlist(pn_series_writer *writer);

/* Puts the frames and rows on the disk, and then an index of them: the partial one, or with
 * `has_ended` the job's outcome. Both texts may be nullptr. */
int pn_series_write_index(pn_series_writer *writer, pn_series_extent extent, const char *result,
                          const char *error, bool has_ended);

#endif
