/* A rigid motion is free if it moves no held face and no pin. */
#include <string.h>

#include "solver/linear/dense.h"
#include "solver/meshfree/conditions/motion.h"
#include "solver/meshfree/conditions/rigid.h"

/* A motion whose pivot is below this share of its diagonal is free. */
constexpr double LEAST_PIVOT = 1e-11;

/* Adds the mean of (a face's value under each motion)⊗(the same) over the support's faces. */
static void add_restraint(const pn_body *body, pn_piece *piece, const pn_support *support,
                          double restraint[6][6]) {
    int d = body->lattice.dimension;
    double h = pn_grid_largest_spacing(&body->lattice.grid);
    piece->origin = piece->origin == PN_NO_NODE ? support->node : piece->origin;
    double psi[4][6];
    double arm[3];
    pn_motion_arm(&body->lattice, piece->origin, support->node, arm);
    pn_motion_basis(d, 1, arm, support->component, psi[0]);
    for (int axis = 0; axis < 3; axis++) {
        double along[3] = {};
        along[axis] = 1 / h;
        pn_motion_basis(d, 0, along, support->component, psi[1 + axis]);
    }
    for (int ij = 0; ij < 16; ij++) {
        double weight = support->spring[ij / 4][ij % 4] / support->spring[0][0];
        for (int mn = 0; weight != 0 && mn < 36; mn++) {
            restraint[mn / 6][mn % 6] += weight * psi[ij / 4][mn / 6] * psi[ij % 4][mn % 6];
        }
    }
}

/* The free motions are the null space of the restraint, summed in `free` itself at first. */
void pn_rigid_find_motions(pn_rigid *rigid, const pn_body *body, const pn_boundary *boundary) {
    const pn_support *supports = boundary->supports.items;
    const pn_pin *pins = boundary->pins.items;
    for (int32_t i = 0; i < body->piece_count; i++) {
        rigid->pieces[i].origin = PN_NO_NODE;
    }
    for (int64_t i = 0; i < boundary->pins.count + boundary->supports.count; i++) {
        pn_support point = {.spring = {{1}}};
        const pn_support *support = &point;
        if (i < boundary->pins.count) {
            point.node = pins[i].node;
            point.component = pins[i].component;
        } else {
            support = &supports[i - boundary->pins.count];
        }
        pn_piece *piece = &rigid->pieces[body->pieces[support->node]];
        add_restraint(body, piece, support, piece->free);
    }
    for (pn_piece *piece = rigid->pieces; piece < rigid->pieces + body->piece_count; piece++) {
        pn_dense restraint = {.size = pn_motion_count(body->lattice.dimension)};
        for (int m = 0; m < 6; m++) {
            memcpy(restraint.at[m], piece->free[m], sizeof piece->free[m]);
        }
        memset(piece->free, 0, sizeof piece->free);
        rigid->any_free |= pn_dense_factorize(&restraint, LEAST_PIVOT) > 0;
        for (int m = 0; m < restraint.size; m++) {
            if (restraint.dropped[m]) {
                pn_dense_null_vector(&restraint, m, piece->free[piece->free_count++]);
            }
        }
    }
}
