/* Passes over vectors of one size, on a team. No bit of a result depends on the team's size. */
#ifndef PN_LINEAR_VECTOR_H
#define PN_LINEAR_VECTOR_H

#include "solver/base/error.h"
#include "solver/base/team.h"

typedef struct pn_space {
    pn_team *team;
    int64_t size;
    double (*partial_sums)[3]; /* for each piece of a pass */
} pn_space;

pn_status pn_space_init(pn_space *space, int64_t size, pn_team *team, pn_error *error);
void pn_space_clear(pn_space *space);

/* max |x| */
double pn_vector_largest(const pn_space *space, const double *x);

double pn_vector_dot(const pn_space *space, const double *x, const double *y);

/* y = a x, where y may be x */
void pn_vector_scale(const pn_space *space, double a, const double *x, double *y);

/* y = a x + b y */
void pn_vector_axpby(const pn_space *space, double a, const double *x, double b, double *y);

typedef struct pn_step_norms {
    double residual; /* ‖r‖ */
    double solution; /* ‖unit x‖ */
    double step;     /* ‖unit α p‖ */
} pn_step_norms;

/* x += α p and r -= α q, with their norms, in one pass. `unit` keeps the squares in range. */
pn_step_norms pn_vector_step(const pn_space *space, double alpha, const double *p, const double *q,
                             double *x, double *r, double unit);

#endif
