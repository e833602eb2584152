/* Tells a jump in a formula from mere curvature. */
#ifndef PN_PROBLEM_JUMPS_H
#define PN_PROBLEM_JUMPS_H

#include "solver/formula/formula.h"

/* A formula's values at a point, and at ± an offset from it. */
typedef struct pn_chord {
    double point[3];
    double offset[3];
    double middle;
    double ends[2];
} pn_chord;

/* Whether the formula jumps along the chord by more than `share` of its size there, and by more
 * than `least`. */
bool pn_chord_has_jump(const pn_chord *chord, const pn_formula *formula, double share,
                       double least);

#endif
