/* The singular fields at a crack's tip, by Williams' expansion, in axes whose first points ahead.
 */
#ifndef PN_MESHFREE_WILLIAMS_H
#define PN_MESHFREE_WILLIAMS_H

#include "solver/problem/level.h"

/* gradient[c][i] = ∂u_c/∂x_i for a unit K_I (mode 0) or K_II (mode 1). */
void pn_williams_gradient(pn_lame lame, int mode, double r, double angle, double gradient[2][2]);

#endif
