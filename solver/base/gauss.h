#ifndef PN_BASE_GAUSS_H
#define PN_BASE_GAUSS_H

enum {
    PN_MAX_GAUSS_POINTS = 16
};

typedef struct pn_gauss {
    int count;
    double points[PN_MAX_GAUSS_POINTS];
    double weights[PN_MAX_GAUSS_POINTS];
} pn_gauss;

/* The Gauss-Jacobi rule for ∫ x^power f(x) dx on [0, 1], with power > -1. */
pn_gauss pn_gauss_rule(int count, double power);

#endif
