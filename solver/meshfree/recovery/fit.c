#include "solver/meshfree/recovery/fit.h"

#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/linear/dense.h"

/* Up to this λ/μ the fitted trace is used as it is. */
static const double MODERATE = 2;

enum {
    RADIUS = 7, /* cells */
    REACH = RADIUS - 1,
    SIDE = 2 * REACH + 1,
    MAX_RAYS = SIDE * SIDE * SIDE,
    TERMS = 12, /* ten in 3D, rounded up to whole vectors */
};

static int square_of(const int n[3]) {
    return n[0] * n[0] + n[1] * n[1] + n[2] * n[2];
}

static int slot_of(const int n[3]) {
    return ((n[0] + REACH) * SIDE + n[1] + REACH) * SIDE + n[2] + REACH;
}

static int by_length(const void *a, const void *b) {
    const int *m = ((const pn_ray *)a)->offset;
    const int *n = ((const pn_ray *)b)->offset;
    return square_of(m) != square_of(n) ? square_of(m) - square_of(n) : slot_of(m) - slot_of(n);
}

/* The two near bonds that point most nearly along the ray, and end on it from a nearer offset. */
static void link_ray(pn_ray *ray, const pn_family *family, const int *ray_at) {
    double best[2] = {-1, -1};
    for (int i = 0; i < 2 * family->near_count; i++) {
        const int *n = family->bonds[i / 2].offset;
        int sign = i % 2 ? -1 : 1;
        int from[3];
        double along = 0;
        for (int axis = 0; axis < 3; axis++) {
            from[axis] = ray->offset[axis] - sign * n[axis];
            along += sign * n[axis] * ray->offset[axis] / sqrt(square_of(n));
        }
        if (square_of(from) >= square_of(ray->offset) || along <= best[1]) {
            continue;
        }
        int rank = along > best[0] ? 0 : 1;
        best[1] = best[0];
        ray->before[1] = ray->before[0];
        ray->bond[1] = ray->bond[0];
        best[rank] = along;
        ray->before[rank] = ray_at[slot_of(from)];
        ray->bond[rank] = i;
    }
    if (best[1] < 0) {
        ray->before[1] = ray->before[0];
        ray->bond[1] = ray->bond[0];
    }
}

pn_status pn_fitter_init(pn_fitter *fitter, const pn_state *state, const double *dilatation,
                         pn_error *error) {
    const pn_body *body = &state->op->model->body;
    *fitter = (pn_fitter){state, dilatation, pn_allocate(MAX_RAYS, sizeof *fitter->rays), 0};
    if (!fitter->rays) {
        return pn_fail_memory(error, "the stress");
    }
    for (int slot = 0; slot < MAX_RAYS; slot++) {
        int n[3] = {slot / SIDE / SIDE - REACH, slot / SIDE % SIDE - REACH, slot % SIDE - REACH};
        if (square_of(n) < RADIUS * RADIUS && (body->lattice.dimension == 3 || n[2] == 0)) {
            pn_node step = pn_lattice_node(&body->lattice, (int64_t[]){n[0], n[1], n[2]});
            fitter->rays[fitter->count++] = (pn_ray){.offset = {n[0], n[1], n[2]}, .step = step};
        }
    }
    qsort(fitter->rays, (size_t)fitter->count, sizeof *fitter->rays, by_length);
    int ray_at[MAX_RAYS] = {0};
    for (int r = 0; r < fitter->count; r++) {
        link_ray(&fitter->rays[r], &body->family, ray_at);
        ray_at[slot_of(fitter->rays[r].offset)] = r;
    }
    return PN_OK;
}

void pn_fitter_clear(pn_fitter *fitter) {
    free(fitter->rays);
    *fitter = (pn_fitter){0};
}

static bool is_in_sight(const pn_fitter *fitter, pn_node node, const pn_ray *ray,
                        const bool *seen) {
    const pn_body *body = &fitter->state->op->model->body;
    for (int i = 0; i < 2; i++) {
        pn_node from = node + fitter->rays[ray->before[i]].step;
        if (seen[ray->before[i]] &&
            pn_body_bonded(body, from, ray->bond[i] % 2, ray->bond[i] / 2)) {
            return pn_body_alike(body, node, node + ray->step);
        }
    }
    return false;
}

/* 1, the coordinates, and their products. Returns how many. */
static inline int monomials(const double x[3], int d, double terms[TERMS]) {
    int count = 0;
    terms[count++] = 1;
    for (int i = 0; i < d; i++) {
        terms[count++] = x[i];
    }
    for (int i = 0; i < d; i++) {
        for (int j = i; j < d; j++) {
            terms[count++] = x[i] * x[j];
        }
    }
    return count;
}

/* The normal equations about the point, for each component of u - u(node), and then for θ. */
PN_VECTORISED static void sum_moments(const pn_fitter *fitter, pn_node node, const double offset[3],
                                      pn_dense *moments, double sides[4][TERMS]) {
    const pn_state *state = fitter->state;
    int d = state->op->model->body.lattice.dimension;
    bool seen[MAX_RAYS];
    double terms[TERMS] = {0};
    pn_dense_reset(moments, monomials(offset, d, terms));
    for (int r = 0; r < fitter->count; r++) {
        const pn_ray *ray = &fitter->rays[r];
        seen[r] = r == 0 || is_in_sight(fitter, node, ray, seen);
        if (!seen[r]) {
            continue;
        }
        pn_node other = node + ray->step;
        double x[3] = {ray->offset[0], ray->offset[1], ray->offset[2]};
        double fade = 1 - pn_dot(x, x) / (RADIUS * RADIUS);
        double weight = fade * fade * fade * state->op->model->cells.volumes[other];
        pn_difference(x, offset, x);
        int count = monomials(x, d, terms);
        for (int i = 0; i < count; i++) {
            double scaled = weight * terms[i];
            for (int t = 0; t < TERMS; t++) {
                moments->at[i][t] += scaled * terms[t];
            }
        }
        for (int c = 0; c <= d; c++) {
            double value =
                c < d ? state->u[c][other] - state->u[c][node] : fitter->dilatation[other];
            for (int t = 0; t < TERMS; t++) {
                sides[c][t] += weight * value * terms[t];
            }
        }
    }
}

bool pn_fit_near(const pn_fitter *fitter, pn_node node, const double offset[3], pn_fit *fit) {
    const pn_body *body = &fitter->state->op->model->body;
    int d = body->lattice.dimension == 2 ? 2 : 3;
    pn_dense moments;
    double sides[4][TERMS] = {{0}};
    sum_moments(fitter, node, offset, &moments, sides);
    pn_dense_factorize(&moments, 1e-8);
    bool spans = true;
    *fit = (pn_fit){0};
    for (int c = 0; c < d; c++) {
        fit->displacement[c] = fitter->state->u[c][node];
        spans = spans && !moments.dropped[1 + c];
    }
    if (!spans) {
        return false;
    }
    double at_node[TERMS] = {0};
    monomials((double[]){-offset[0], -offset[1], -offset[2]}, d, at_node);
    for (int c = 0; c < d; c++) {
        pn_dense_solve(&moments, sides[c]);
        for (int t = 1; t < moments.size; t++) {
            fit->displacement[c] -= sides[c][t] * at_node[t];
        }
    }
    double trace = 0;
    for (int p = 0; p < pn_tensor_size(d); p++) {
        int a = pn_strain_axes[d - 2][p][0];
        int b = pn_strain_axes[d - 2][p][1];
        fit->strain[p] =
            (sides[a][1 + b] / body->lattice.h[b] + sides[b][1 + a] / body->lattice.h[a]) / 2;
        trace += a == b ? fit->strain[p] : 0;
    }
    /* A large λ would magnify the error of that trace, so there θ leans on a linear fit of
     * the nodal θ, whose factor is the leading part of the same one. */
    pn_lame lame = pn_body_lame(body, node);
    double lean = lame.lambda > MODERATE * lame.mu ? 1 - MODERATE * lame.mu / lame.lambda : 0;
    moments.size = 1 + d;
    pn_dense_solve(&moments, sides[d]);
    for (int a = 0; a < d; a++) {
        fit->strain[a] += lean * (sides[d][0] - trace) / d;
    }
    return true;
}
