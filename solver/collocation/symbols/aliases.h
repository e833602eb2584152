/* The aliases k + 2π r ⊘ h of a wave vector that matter to the Galerkin symbol. */
#ifndef PN_COLLOCATION_ALIASES_H
#define PN_COLLOCATION_ALIASES_H

#include "solver/problem/kernel.h"

/* |M(k)| grows like |k|² (1 + |k|² length²)^(-saturation), give or take a constant. */
typedef struct pn_aliases {
    const pn_grid *grid;
    double length;
    double saturation;
} pn_aliases;

typedef void pn_alias_visitor(void *data, const double k[3], double weight);

pn_aliases pn_aliases_of(const pn_level *level, const pn_profile *profile);

/* Visits, with weight Π sinc⁸(k_j h_j/2), each alias of angle = k h whose term is above about
 * `tolerance` times the largest. Every angle lies in [-π, π]. */
void pn_aliases_visit(const pn_aliases *aliases, const double angle[3], double tolerance,
                      pn_alias_visitor *visit, void *data);

#endif
