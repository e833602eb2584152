/* The job document: a stored record, updated with what the scheduler knows. */
#ifndef PN_SERVER_DOCUMENTS_H
#define PN_SERVER_DOCUMENTS_H

#include "server/queue/snapshot.h"

/* Adds `status` and `progress`. */
void pn_document_add_progress(cJSON *document, const pn_task_view *now);

/* The document without `job` and `result`. `live` may be nullptr, and is ignored if the record is
 * final. */
cJSON *pn_document_summary(const pn_record *record, const pn_task_view *live);

/* Adds a time; 0 becomes null. */
void pn_document_add_time(cJSON *document, const char *name, int64_t time);

/* Adds a formatted path under this name. */
void pn_document_add_link(cJSON *links, const char *name, const char *format, ...) PN_PRINTF(3, 4);

#endif
