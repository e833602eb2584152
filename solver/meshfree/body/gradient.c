/* V g = Σ_faces u ⊗ n A, as weights on the nodes nearby. */
#include <stdlib.h>
#include <string.h>

#include "solver/linear/dense.h"
#include "solver/meshfree/body/survey.h"

/* T over the near bonds, weighted by |ξ|⁻⁸. The node's own term comes last. */
static int fit_slope(const pn_body *body, pn_node node, pn_term terms[PN_MAX_NEAR + 1]) {
    pn_neighbour neighbours[PN_MAX_NEAR];
    int count = pn_body_neighbours(body, node, false, neighbours);
    pn_dense spread;
    pn_dense_reset(&spread, body->lattice.dimension);
    for (int i = 0; i < count; i++) {
        const int *n = neighbours[i].bond->offset;
        int sign = neighbours[i].sign;
        double xi[3] = {sign * n[0], sign * n[1], sign * n[2]};
        double square = pn_dot(xi, xi);
        double weight = 1 / (square * square * square * square);
        pn_dense_add(&spread, weight, xi);
        terms[i] =
            (pn_term){neighbours[i].node - node, {weight * xi[0], weight * xi[1], weight * xi[2]}};
    }
    pn_dense_factorize(&spread, 1e-9);
    terms[count] = (pn_term){0};
    for (int i = 0; i < count; i++) {
        pn_dense_solve(&spread, terms[i].weight);
        pn_difference(terms[count].weight, terms[i].weight, terms[count].weight);
    }
    return count + 1;
}

static void add_term(pn_survey *cell, pn_node node, double scale, const double weight[3]) {
    pn_term *terms = cell->terms.items;
    pn_term term = {node - cell->node, {scale * weight[0], scale * weight[1], scale * weight[2]}};
    for (int64_t i = 0; i < cell->terms.count; i++) {
        if (terms[i].step == term.step) {
            for (int axis = 0; axis < 3; axis++) {
                terms[i].weight[axis] += term.weight[axis];
            }
            return;
        }
    }
    if (pn_dot(term.weight, term.weight) > 0) {
        pn_list_push(&cell->terms, term);
    }
}

/* Adds share · moment · T_node. */
static void add_slope(pn_survey *cell, pn_node node, double share, double (*moment)[3]) {
    if (pn_dot(moment[0], moment[0]) + pn_dot(moment[1], moment[1]) +
            pn_dot(moment[2], moment[2]) ==
        0) {
        return;
    }
    pn_term slope[PN_MAX_NEAR + 1];
    int count = fit_slope(cell->body, node, slope);
    for (int i = 0; i < count; i++) {
        const double *w = slope[i].weight;
        double weight[3] = {pn_dot(moment[0], w), pn_dot(moment[1], w), pn_dot(moment[2], w)};
        add_term(cell, node + slope[i].step, share, weight);
    }
}

/* Within a material, u = ½(u_k + u_j) + ½(T_k + T_j)(p - ½(x_k + x_j)) on a face, with j = k on the
 * surface. At an interface, u is the mean of u_k + T_k (p - x_k) and the same from j, weighted by
 * μ: that is exact for a field that is linear on each side, and spares the stiffer side the other's
 * strain. The halves of u_k are left out, since they cancel round a closed cell. */
static void sum_contacts(pn_survey *cell) {
    const pn_body *body = cell->body;
    double own[3][3] = {{0}};
    for (int64_t c = 0; c < cell->contacts.count; c++) {
        pn_contact *shared = (pn_contact *)cell->contacts.items + c;
        double mu = pn_body_lame(body, shared->node).mu;
        double share = mu / (mu + pn_body_lame(body, cell->node).mu);
        double own_lag = pn_body_alike(body, cell->node, shared->node) ? 0.5 : 0;
        int64_t other[3];
        pn_box_index(&body->lattice.box, shared->node, other);
        for (int i = 0; i < 3; i++) {
            for (int axis = 0; axis < 3; axis++) {
                double shift = shared->area[i] * (double)(other[axis] - cell->index[axis]);
                own[i][axis] += (1 - share) * (shared->moment[i][axis] - own_lag * shift);
                shared->moment[i][axis] -= (1 - own_lag) * shift;
            }
        }
        add_term(cell, cell->node, 0.5 - share, shared->area);
        add_term(cell, shared->node, share, shared->area);
        add_slope(cell, shared->node, share, shared->moment);
    }
    add_slope(cell, cell->node, 1, own);
}

static void give_units(const pn_lattice *lattice, double scale, const pn_term *from, int count,
                       pn_term *to) {
    for (int i = 0; i < count; i++) {
        to[i] = from[i];
        for (int axis = 0; axis < lattice->dimension; axis++) {
            to[i].weight[axis] *= scale / lattice->h[axis];
        }
    }
}

bool pn_survey_store(pn_survey *cell, pn_cell *stored) {
    sum_contacts(cell);
    const pn_lattice *lattice = &cell->body->lattice;
    pn_term slope[PN_MAX_NEAR + 1];
    stored->gradient_count = (int)cell->terms.count;
    stored->face_count = (int)cell->faces.count;
    stored->slope_count = stored->face_count ? fit_slope(cell->body, cell->node, slope) : 0;
    size_t face_bytes = (size_t)stored->face_count * sizeof(pn_face);
    size_t terms = (size_t)stored->gradient_count + (size_t)stored->slope_count;
    stored->gradient = malloc(terms * sizeof(pn_term) + face_bytes + 1);
    if (!stored->gradient) {
        return false;
    }
    stored->slope = stored->gradient + stored->gradient_count;
    stored->faces = (pn_face *)(stored->slope + stored->slope_count);
    give_units(lattice, (double)lattice->split / cell->voxels, cell->terms.items,
               stored->gradient_count, stored->gradient);
    give_units(lattice, 1, slope, stored->slope_count, stored->slope);
    if (face_bytes) {
        memcpy(stored->faces, cell->faces.items, face_bytes);
    }
    return !cell->contacts.incomplete && !cell->faces.incomplete && !cell->terms.incomplete;
}
