#ifndef PN_JOB_DESCRIBE_H
#define PN_JOB_DESCRIBE_H

#include "api/job/job.h"

/* A checked job as JSON with every default filled in, for free(); NULL if memory runs out. */
char *pn_job_describe(const pn_job *job);

#endif
