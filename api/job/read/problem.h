#ifndef PN_READ_PROBLEM_H
#define PN_READ_PROBLEM_H

#include "api/job/read/values.h"

/* Stores as much of a job as it can, and adds a fault for each part that it cannot. The problem has
 * yet to be checked. nullptr if memory runs out. */
pn_problem *pn_read_problem(const pn_item *job, pn_files *files);

#endif
