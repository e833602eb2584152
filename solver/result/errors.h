#ifndef PN_RESULT_ERRORS_H
#define PN_RESULT_ERRORS_H

#include "solver/base/context.h"
#include "solver/result/solution.h"

/* If the problem has an exact solution, gives the solution its error field and its error norms. */
pn_status pn_measure_errors(const pn_level *level, pn_solution *solution, pn_context *context);

#endif
