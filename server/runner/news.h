/* News of a running job, which adds up to its report, and the lines in which a worker sends it. A
 * Slurm job may outlive an upgrade of the daemon, so readers skip the lines that they do not know.
 */
#ifndef PN_SERVER_NEWS_H
#define PN_SERVER_NEWS_H

#include "api/result/run.h"

/* Starts zeroed. Members that are zero bring no news. */
typedef struct pn_news {
    int64_t started;
    pn_progress progress; /* `stage` is in static storage */
    pn_outcome outcome;   /* before the end, `result` holds a study's finished levels */
    bool ended;
    bool stored; /* the folder holds a solution */
    double peak_memory;
} pn_news;

/* Moves the news into the report. */
void pn_news_merge(pn_news *report, pn_news *news);
void pn_news_clear(pn_news *report);

/* Ends the report as a failure, keeping any result so far. */
void pn_news_fail(pn_news *report, pn_failure_kind kind, const char *format, ...) PN_PRINTF(3, 4);

bool pn_news_write(const pn_news *news, int descriptor);

/* Starts zeroed. Holds a line that has not ended yet. */
typedef struct pn_news_reader {
    char *partial;
    size_t size;
} pn_news_reader;

/* Adds the lines that these bytes complete to the report. False if memory runs out. */
bool pn_news_read(pn_news_reader *reader, const char *bytes, size_t size, pn_news *report);
void pn_news_reader_clear(pn_news_reader *reader);

#endif
