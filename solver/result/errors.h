#ifndef PN_RESULT_ERRORS_H
#define PN_RESULT_ERRORS_H

#include "solver/base/context.h"
#include "solver/result/frame.h"
#include "solver/result/report.h"

/* If the problem has an exact solution, gives the frame its error field, and measures that. */
pn_status pn_measure_errors(const pn_level *level, pn_frame *frame, pn_errors *errors,
                            pn_context *context);

#endif
