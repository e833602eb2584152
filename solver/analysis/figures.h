/* Following each figure of a report through a study's levels, and on to its limit. */
#ifndef PN_ANALYSIS_FIGURES_H
#define PN_ANALYSIS_FIGURES_H

#include "solver/analysis/result.h"
#include "solver/analysis/richardson.h"

/* Sets the study's figures and its limit, and warns of figures that move and have no settled order,
 * unless the study has a warning about all its levels.
 * Changes below `noise`, relative, are left alone. Two levels give no order of their own: there
 * `errors`, which may be nullptr, stands in for that of the displacements. False if memory ran out.
 */
bool pn_follow_figures(pn_study *study, double noise, const pn_trend *errors);

#endif
