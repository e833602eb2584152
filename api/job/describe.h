#ifndef PN_JOB_DESCRIBE_H
#define PN_JOB_DESCRIBE_H

#include "solver/problem/problem.h"

/* A problem as a job's JSON with every default filled in, for free(); nullptr if memory runs out.
 */
char *pn_job_describe(const pn_problem *problem);

#endif
