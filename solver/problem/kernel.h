/* The kernel ρ(r) on 0 < r <= 1, with what a quadrature rule must know of it. */
#ifndef PN_PROBLEM_KERNEL_H
#define PN_PROBLEM_KERNEL_H

#include "solver/problem/level.h"

enum {
    PN_MAX_KERNEL_PIECES = 96,
    PN_MAX_KERNEL_LENGTH = 1000 /* of its formula, which is evaluated very often */
};

/* Serves one thread at a time. */
typedef struct pn_profile {
    pn_kernel_kind kind;
    pn_formula *formula;
    double exponent; /* ρ behaves as r^-exponent at 0 */
    /* ρ r^exponent is smooth on [0, ends[0]], and ρ between one end and the next. The last is 1. */
    double ends[PN_MAX_KERNEL_PIECES];
    int piece_count;
    double moment; /* ∫ ρ r^(d+1) dr */
} pn_profile;

/* Fails, at "/kernel...", if ρ is negative, not finite, zero throughout or too singular. */
pn_status pn_profile_open(pn_profile *profile, const pn_level *level, pn_error *error);
void pn_profile_close(pn_profile *profile);
double pn_profile_value(const pn_profile *profile, double r);

#endif
