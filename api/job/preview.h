/* The answer of /v1/preview. */
#ifndef PN_JOB_PREVIEW_H
#define PN_JOB_PREVIEW_H

#include "api/job/job.h"

/* JSON for free(), or nullptr with a failure. It can take seconds. */
char *pn_preview_answer(const char *body, size_t size, pn_files *files, pn_failure *failure);

#endif
