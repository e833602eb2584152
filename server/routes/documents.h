/* The job document: a stored record, overlaid with what the scheduler knows. */
#ifndef PN_SERVER_DOCUMENTS_H
#define PN_SERVER_DOCUMENTS_H

#include "server/routes/routes.h"

/* The job's task, unless the record already tells its end. May be NULL. */
pn_task *pn_document_task(pn_service *service, const pn_record *record);

/* Adds `status` and `progress`. Without a task, they come from the stored fate. */
void pn_document_add_progress(cJSON *document, pn_task *task, const pn_fate *stored);

/* The document without `job` and `result`. */
cJSON *pn_document_summary(pn_service *service, const pn_record *record);

/* Adds a time; 0 becomes null. */
void pn_document_add_time(cJSON *document, const char *name, int64_t time);

/* Adds a formatted path under this name. */
void pn_document_add_link(cJSON *links, const char *name, const char *format, ...) PN_PRINTF(3, 4);

#endif
