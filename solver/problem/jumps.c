#include "solver/problem/jumps.h"

#include <math.h>

/* Where the formula is smooth, the second difference over half the chord is a quarter of that over
 * the whole, to fourth order. */
bool pn_chord_has_jump(const pn_chord *chord, const pn_formula *formula, double share,
                       double least) {
    double size = fmax(fabs(chord->middle), fmax(fabs(chord->ends[0]), fabs(chord->ends[1])));
    double limit = fmax(share * size, least);
    double whole = chord->ends[0] + chord->ends[1] - 2 * chord->middle;
    if (!(fabs(whole) > limit)) {
        return false;
    }
    double half = -2 * chord->middle;
    for (int sign = -1; sign <= 1; sign += 2) {
        double point[3];
        for (int axis = 0; axis < 3; axis++) {
            point[axis] = chord->point[axis] + sign * chord->offset[axis] / 2;
        }
        half += pn_formula_value(formula, point);
    }
    return fabs(whole - 4 * half) > limit;
}
