#include "solver/meshfree/conditions/rigid.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/memory.h"
#include "solver/linear/dense.h"
#include "solver/meshfree/conditions/motion.h"

/* Loads that balance on paper miss by a little on the grid. */
constexpr double BALANCED = 0.02;

enum {
    MOST_WARNINGS = 5
};

/* One piece while it is examined. */
typedef struct survey {
    const pn_body *body;
    const pn_cells *cells;
    pn_boundary *boundary;
    pn_loads *loads;
    pn_piece *piece;
    const pn_node *nodes;
    pn_node count;
    pn_text names[6];
} survey;

/* The free motions' values at a node: values[motion][component]. */
static void evaluate(const pn_lattice *lattice, const pn_piece *piece, pn_node node,
                     double values[6][3]) {
    double arm[3];
    pn_motion_arm(lattice, piece->origin, node, arm);
    memset(values, 0, 6 * sizeof *values);
    for (int c = 0; c < lattice->dimension; c++) {
        double basis[6];
        pn_motion_basis(lattice->dimension, 1, arm, c, basis);
        for (int m = 0; m < piece->free_count; m++) {
            values[m][c] = pn_motion_dot(piece->free[m], basis);
        }
    }
}

/* Gram-Schmidt, by way of the Cholesky factor of the motions' products. */
static void orthonormalise(survey *work) {
    pn_piece *piece = work->piece;
    pn_dense products;
    pn_dense_reset(&products, piece->free_count);
    for (pn_node i = 0; i < work->count; i++) {
        double values[6][3];
        evaluate(&work->body->lattice, piece, work->nodes[i], values);
        for (int m = 0; m < piece->free_count; m++) {
            for (int n = 0; n <= m; n++) {
                products.at[m][n] +=
                    work->cells->volumes[work->nodes[i]] * pn_dot(values[m], values[n]);
            }
        }
    }
    pn_dense_factorize(&products, 0);
    for (int m = 0; m < piece->free_count; m++) {
        work->names[m] = pn_motion_name(&work->body->lattice, piece->origin, piece->free[m]);
        for (int k = 0; k < 6; k++) {
            for (int n = 0; n < m; n++) {
                piece->free[m][k] -= products.at[m][n] * piece->free[n][k];
            }
            piece->free[m][k] /= products.at[m][m];
        }
        if (work->body->lattice.dimension == 2) {
            work->names[m] = pn_motion_name(&work->body->lattice, piece->origin, piece->free[m]);
        }
    }
}

/* Takes each motion's net load out. `excess` is that load as a share of the loads' magnitudes. */
static void relieve(survey *work, double excess[6]) {
    const pn_body *body = work->body;
    int d = body->lattice.dimension;
    double net[6] = {};
    double gross[6] = {};
    for (int relieving = 0; relieving < 2; relieving++) {
        for (pn_node i = 0; i < work->count; i++) {
            double *load = work->loads->force + (int64_t)d * body->numbers[work->nodes[i]];
            double force[3] = {load[0], load[1], d == 3 ? load[2] : 0};
            double values[6][3];
            evaluate(&body->lattice, work->piece, work->nodes[i], values);
            for (int m = 0; !relieving && m < work->piece->free_count; m++) {
                net[m] += pn_dot(force, values[m]);
                gross[m] += sqrt(pn_dot(force, force) * pn_dot(values[m], values[m]));
            }
            for (int mc = 0; relieving && mc < d * work->piece->free_count; mc++) {
                load[mc % d] -=
                    net[mc / d] * work->cells->volumes[work->nodes[i]] * values[mc / d][mc % d];
            }
        }
    }
    for (int m = 0; m < 6; m++) {
        excess[m] = gross[m] > 0 ? fabs(net[m]) / gross[m] : 0;
    }
}

/* Gaussian elimination on the motions, each pivot where it moves a well-held node the most. */
static void pin_down(survey *work) {
    const pn_body *body = work->body;
    pn_piece rest = *work->piece;
    for (int m = 0; m < rest.free_count; m++) {
        pn_pin pin = {.condition = PN_NO_CONDITION};
        double best = -1;
        double values[6][3];
        for (pn_node i = 0; i < work->count; i++) {
            pn_node node = work->nodes[i];
            double weight = work->cells->volumes[node] * (body->flags[node] & PN_SKIN ? 1 : 2);
            evaluate(&body->lattice, &rest, node, values);
            for (int c = 0; c < body->lattice.dimension; c++) {
                if (weight * fabs(values[m][c]) > best) {
                    best = weight * fabs(values[m][c]);
                    pin.node = node;
                    pin.component = c;
                }
            }
        }
        pn_list_push(&work->boundary->pins, pin);
        evaluate(&body->lattice, &rest, pin.node, values);
        for (int n = m + 1; n < rest.free_count; n++) {
            for (int k = 0; k < 6; k++) {
                rest.free[n][k] -=
                    values[n][pin.component] / values[m][pin.component] * rest.free[m][k];
            }
        }
    }
}

/* Lists the motions whose excess is above the bound, and returns the largest excess. */
static double list_motions(const survey *work, const double excess[6], double bound, char *list,
                           size_t size) {
    double largest = 0;
    list[0] = '\0';
    for (int m = 0; m < work->piece->free_count; m++) {
        size_t used = strlen(list);
        if (excess[m] > bound) {
            snprintf(list + used, size - used, "%s%s", used ? ", " : "", work->names[m].text);
        }
        largest = fmax(largest, excess[m]);
    }
    return largest;
}

static pn_node central_node(const survey *work) {
    double centre[3] = {};
    double place[3];
    for (pn_node i = 0; i < work->count; i++) {
        pn_lattice_node_place(&work->body->lattice, work->nodes[i], place);
        for (int axis = 0; axis < 3; axis++) {
            centre[axis] += place[axis] / work->count;
        }
    }
    pn_node best = work->nodes[0];
    double least = INFINITY;
    for (pn_node i = 0; i < work->count; i++) {
        pn_lattice_node_place(&work->body->lattice, work->nodes[i], place);
        pn_difference(place, centre, place);
        best = pn_dot(place, place) < least ? work->nodes[i] : best;
        least = fmin(least, pn_dot(place, place));
    }
    return best;
}

static pn_status settle(survey *work, bool warns, pn_context *context) {
    const pn_body *body = work->body;
    char subject[160] = "the body";
    if (body->piece_count > 1) {
        snprintf(subject, sizeof subject, "the cut-off piece around %s",
                 pn_lattice_describe_node(&body->lattice, central_node(work)).text);
    }
    double excess[6];
    char motions[320];
    orthonormalise(work);
    relieve(work, excess);
    double largest = list_motions(work, excess, BALANCED, motions, sizeof motions);
    if (largest > BALANCED) {
        return pn_fail(
            &context->error, PN_INVALID, "/boundary",
            "%s can move freely, and its loads would move it (they are %.3g%% out of "
            "balance): %s. Hold it with a displacement condition, or balance the loads%s",
            subject, 100 * largest, motions,
            body->piece_count > 1 ? ". If it should be attached, its link is too thin for the grid"
                                  : "");
    }
    pin_down(work);
    list_motions(work, excess, -1, motions, sizeof motions);
    if (warns) {
        pn_notes_add(&context->warnings, "/boundary",
                     "%s can move freely: %s. Its loads, if any, balance to within %.2f%%, so "
                     "the rigid motion was removed, and its mean is zero",
                     subject, motions, 100 * largest);
    }
    return work->boundary->pins.incomplete ? pn_fail_memory(&context->error, "the supports")
                                           : pn_context_poll(context);
}

/* A counting sort of the active nodes. Piece i ends at ends[i]. */
static void sort_by_piece(const pn_body *body, pn_node *nodes, pn_node *ends) {
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE)) {
            ends[body->pieces[node] + 1]++;
        }
    }
    for (int32_t i = 0; i < body->piece_count; i++) {
        ends[i + 1] += ends[i];
    }
    for (pn_node node = 0; node < body->lattice.size; node++) {
        if (pn_body_has(body, node, PN_ACTIVE)) {
            nodes[ends[body->pieces[node]]++] = node;
        }
    }
}

static pn_status settle_pieces(pn_rigid *rigid, survey *work, pn_context *context) {
    const pn_body *body = work->body;
    pn_node *nodes = pn_allocate(body->count, sizeof *nodes);
    pn_node *ends = pn_allocate(body->piece_count + 1, sizeof *ends);
    pn_status status = nodes && ends ? PN_OK : pn_fail_memory(&context->error, "the pieces");
    if (status == PN_OK) {
        sort_by_piece(body, nodes, ends);
    }
    int loose = 0;
    for (int32_t i = 0; status == PN_OK && i < body->piece_count; i++) {
        work->piece = &rigid->pieces[i];
        work->nodes = nodes + (i ? ends[i - 1] : 0);
        work->count = ends[i] - (i ? ends[i - 1] : 0);
        if (work->piece->origin == PN_NO_NODE) {
            work->piece->origin = work->nodes[work->count / 2];
        }
        if (work->piece->free_count > 0) {
            status = settle(work, loose++ < MOST_WARNINGS, context);
        }
    }
    if (loose > MOST_WARNINGS) {
        pn_notes_add(&context->warnings, "/boundary", "%d more pieces can move freely too",
                     loose - MOST_WARNINGS);
    }
    free(nodes);
    free(ends);
    return status;
}

pn_status pn_rigid_build(pn_rigid *rigid, pn_boundary *boundary, pn_loads *loads,
                         pn_context *context) {
    const pn_body *body = loads->body;
    *rigid = (pn_rigid){.pieces = pn_allocate(body->piece_count, sizeof *rigid->pieces)};
    if (!rigid->pieces) {
        return pn_fail_memory(&context->error, "the pieces");
    }
    pn_rigid_find_motions(rigid, body, boundary);
    survey work = {.body = body, .cells = loads->cells, .boundary = boundary, .loads = loads};
    return rigid->any_free ? settle_pieces(rigid, &work, context) : PN_OK;
}

void pn_rigid_clear(pn_rigid *rigid) {
    free(rigid->pieces);
    *rigid = (pn_rigid){};
}

pn_status pn_rigid_remove(const pn_rigid *rigid, const pn_body *body, const pn_cells *cells,
                          double *displacement, pn_error *error) {
    if (!rigid->any_free) {
        return PN_OK;
    }
    double (*amounts)[6] = pn_allocate(body->piece_count, sizeof *amounts);
    if (!amounts) {
        return pn_fail_memory(error, "the pieces");
    }
    int d = body->lattice.dimension;
    for (int removing = 0; removing < 2; removing++) {
        for (pn_node node = 0; node < body->lattice.size; node++) {
            if (!pn_body_has(body, node, PN_ACTIVE)) {
                continue;
            }
            const pn_piece *piece = &rigid->pieces[body->pieces[node]];
            double *amount = amounts[body->pieces[node]];
            double *u = displacement + (int64_t)d * body->numbers[node];
            double values[6][3];
            evaluate(&body->lattice, piece, node, values);
            for (int mc = 0; mc < d * piece->free_count; mc++) {
                if (removing) {
                    u[mc % d] -= amount[mc / d] * values[mc / d][mc % d];
                } else {
                    amount[mc / d] += cells->volumes[node] * u[mc % d] * values[mc / d][mc % d];
                }
            }
        }
    }
    free(amounts);
    return PN_OK;
}
