/* A moment spread over faces as tractions that vary like a rigid motion, t = a + ω × (p - p₀), with
 * a and ω such that their net force is zero. That is the bending stress of a beam's section, and
 * the shear of a round shaft's. */
#ifndef PN_MESHFREE_COUPLE_H
#define PN_MESHFREE_COUPLE_H

#include "solver/meshfree/body/lattice.h"

/* Starts zeroed. Lengths are in units of the largest spacing, from the first face. */
typedef struct pn_couple {
    int dimension; /* 0 until a face is added */
    double origin[3];
    double length;
    double products[6][6]; /* Σ area (each motion)⊗(each motion) */
    double amounts[6];     /* a and ω */
} pn_couple;

/* Adds one component of a face. */
void pn_couple_add(pn_couple *couple, const pn_lattice *lattice, const double point[3],
                   int component, double area);

/* Finds the tractions. False if the faces cannot carry that moment. */
bool pn_couple_carry(pn_couple *couple, const double moment[3]);

double pn_couple_traction(const pn_couple *couple, const double point[3], int component);

#endif
