/* The job document: a stored record, overlaid with what the scheduler knows. */
#ifndef PN_SERVER_DOCUMENTS_H
#define PN_SERVER_DOCUMENTS_H

#include "server/queue/glimpse.h"

/* Adds `status` and `progress`. */
void pn_document_add_progress(cJSON *document, const pn_glimpse *now);

/* The document without `job` and `result`. `live` may be NULL, and yields to a record of the end.
 */
cJSON *pn_document_summary(const pn_record *record, const pn_glimpse *live);

/* Adds a time; 0 becomes null. */
void pn_document_add_time(cJSON *document, const char *name, int64_t time);

/* Adds a formatted path under this name. */
void pn_document_add_link(cJSON *links, const char *name, const char *format, ...) PN_PRINTF(3, 4);

#endif
