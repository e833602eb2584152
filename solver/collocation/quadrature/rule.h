/* Rules on the unit ball: points r ŝ with shares W = ω ρ r² / m, so that ΣW = 1.
 *
 * Every rule is symmetric under reflection of an axis, so only the points with ŝ >= 0 are visited,
 * each with the share of all its mirror images. The visitor averages over the reflections. */
#ifndef PN_COLLOCATION_RULE_H
#define PN_COLLOCATION_RULE_H

#include "solver/base/context.h"
#include "solver/problem/kernel.h"

typedef void pn_rule_visitor(void *data, const double direction[3], double r, double share);

/* The radial part of the exact integral, for an integrand that varies no faster than
 * cos(phase * r). The visitor gets a null direction. */
void pn_rule_radial(const pn_profile *profile, int dimension, double phase, pn_rule_visitor *visit,
                    void *data);

/* The exact integral of such a smooth integrand. */
pn_status pn_rule_smooth(const pn_profile *profile, int dimension, double phase,
                         pn_rule_visitor *visit, void *data, pn_context *context);

/* The exact integral of cubic splines with reach[axis] = δ / h cells to the radius. */
pn_status pn_rule_piecewise(const pn_profile *profile, int dimension, const double reach[3],
                            pn_rule_visitor *visit, void *data, pn_context *context);
double pn_rule_piecewise_size(int dimension, const double reach[3]);

enum {
    PN_MAX_LATTICE_POINTS = 1 << 24
}; /* n^d */

/* The quasi-discrete rule on Z^d / n, with W = ρ r² (a + b Σŝ⁴). */
typedef struct pn_lattice_rule {
    int64_t n;
    double a;
    double b;
} pn_lattice_rule;

/* Takes the problem's n or chooses one. Fails, at "/quadrature_points", for a lattice that has
 * negative shares or is blind to a mode of the grid. `warnings` may be nullptr. */
pn_status pn_lattice_rule_init(pn_lattice_rule *lattice, const pn_level *level,
                               const pn_profile *profile, pn_notes *warnings, pn_error *error);
pn_status pn_rule_lattice(const pn_profile *profile, int dimension, const pn_lattice_rule *lattice,
                          pn_rule_visitor *visit, void *data, pn_context *context);

#endif
