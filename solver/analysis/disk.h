/* What a checked problem leaves on a disk. */
#ifndef PN_ANALYSIS_DISK_H
#define PN_ANALYSIS_DISK_H

#include "solver/problem/problem.h"

int pn_most_frames(const pn_problem *problem);

/* At the peak. `steps` are those of pn_estimate. */
double pn_disk_bytes(const pn_problem *problem, double steps);

#endif
