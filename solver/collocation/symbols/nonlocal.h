/* The symbol of -L before any grid enters, by the exact integral or by the quasi-discrete rule:
 *
 *   M(k) = 2d(d+2) μ ΣW ŝ⊗ŝ (1 - cos k·s)/|s|² + (λ-μ) b⊗b,   b = d ΣW s sin(k·s)/|s|²
 *
 * Both forms keep their relative accuracy as kδ goes to 0, where they are the local symbol. */
#ifndef PN_COLLOCATION_NONLOCAL_H
#define PN_COLLOCATION_NONLOCAL_H

#include "solver/collocation/quadrature/rule.h"

typedef struct pn_isotropic_symbol pn_isotropic_symbol;
typedef struct pn_lattice_symbol pn_lattice_symbol;

/* The exact integral. Phases |k|δ up to `phase` are interpolated in a table; others are integrated.
 * nullptr if memory runs out. The level and the profile outlive it, and free() frees it. */
pn_isotropic_symbol *pn_isotropic_symbol_create(const pn_level *level, const pn_profile *profile,
                                                double phase);
void pn_isotropic_symbol_at(const pn_isotropic_symbol *symbol, const double k[3],
                            double matrix[3][3]);

/* The predicted seconds to make that table, and to integrate at one phase. */
double pn_isotropic_table_seconds(double phase);
double pn_isotropic_integral_seconds(double phase);

/* The quasi-discrete rule. nullptr if memory runs out. The level outlives it. */
pn_lattice_symbol *pn_lattice_symbol_create(const pn_level *level, const pn_profile *profile,
                                            const pn_lattice_rule *lattice);
void pn_lattice_symbol_free(pn_lattice_symbol *symbol);
void pn_lattice_symbol_at(pn_lattice_symbol *symbol, const double k[3], double matrix[3][3]);

/* The predicted seconds of one pn_lattice_symbol_at. */
double pn_lattice_symbol_seconds(int dimension, const pn_lattice_rule *lattice);

#endif
