#include "solver/collocation/stencil.h"

#include <math.h>
#include <stdlib.h>

#include "solver/collocation/integrand.h"
#include "solver/collocation/quadrature/rule.h"

static const double SECONDS_PER_POINT[] = {[2] = 2e-7, [3] = 2.6e-7};

typedef pn_status rule_runner(const pn_level *level, const pn_profile *profile,
                              pn_integrand *integrand, int64_t *points, pn_context *context);

static void all_reaches(const pn_level *level, double reach[3]) {
    for (int axis = 0; axis < 3; axis++) {
        reach[axis] = axis < level->grid.dimension ? pn_reach(level, axis) : 0;
    }
}

static pn_status run_scheme_rule(const pn_level *level, const pn_profile *profile,
                                 pn_integrand *integrand, int64_t *points, pn_context *context) {
    int dimension = level->grid.dimension;
    if (level->problem->scheme == PN_SCHEME_COLLOCATION) {
        double reach[3];
        all_reaches(level, reach);
        return pn_rule_piecewise(profile, dimension, reach, pn_integrand_add, integrand, context);
    }
    pn_lattice_rule lattice;
    pn_status status =
        pn_lattice_rule_init(&lattice, level, profile, &context->warnings, &context->error);
    if (status != PN_OK) {
        return status;
    }
    *points = lattice.n;
    return pn_rule_lattice(profile, dimension, &lattice, pn_integrand_add, integrand, context);
}

/* The interpolant stands for a smooth field, of at most about two radians to a cell. */
static pn_status run_smooth_rule(const pn_level *level, const pn_profile *profile,
                                 pn_integrand *integrand, int64_t *points, pn_context *context) {
    *points = 0;
    double phase = 2 * level->delta / pn_grid_smallest_spacing(&level->grid);
    return pn_rule_smooth(profile, level->grid.dimension, phase, pn_integrand_add, integrand,
                          context);
}

static pn_status build(pn_stencil *stencil, const pn_level *level, pn_cell_basis basis,
                       rule_runner *run, pn_context *context) {
    *stencil = (pn_stencil){};
    pn_profile profile;
    pn_status status = pn_profile_open(&profile, level, &context->error);
    if (status != PN_OK) {
        return status;
    }
    pn_integrand integrand;
    int64_t points = 0;
    status = pn_integrand_open(&integrand, &basis, level, &context->error);
    if (status == PN_OK) {
        status = run(level, &profile, &integrand, &points, context);
    }
    if (status == PN_OK) {
        status = pn_integrand_collect(&integrand, stencil, &context->error);
        stencil->quadrature_points = points;
    }
    pn_integrand_close(&integrand);
    pn_profile_close(&profile);
    return status;
}

pn_status pn_stencil_build(pn_stencil *stencil, const pn_level *level, pn_context *context) {
    return build(stencil, level, pn_spline_basis(), run_scheme_rule, context);
}

pn_status pn_stencil_build_accurate(pn_stencil *stencil, const pn_level *level,
                                    pn_context *context) {
    return build(stencil, level, pn_lagrange_basis(), run_smooth_rule, context);
}

void pn_stencil_clear(pn_stencil *stencil) {
    for (int a = 0; a < 3; a++) {
        free(stencil->dilatation[a]);
        for (int b = 0; b <= a; b++) {
            free(stencil->bond[a][b]);
        }
    }
    *stencil = (pn_stencil){};
}

pn_box pn_stencil_offsets(const pn_level *level) {
    pn_cell_basis basis = pn_spline_basis();
    return pn_basis_offsets(&basis, level);
}

pn_box pn_stencil_accurate_offsets(const pn_level *level) {
    pn_cell_basis basis = pn_lagrange_basis();
    return pn_basis_offsets(&basis, level);
}

double pn_stencil_bond(const pn_stencil *stencil, int a, int b, const int64_t offset[3]) {
    return pn_folded_entry(stencil->bond[a][b], &stencil->offsets, pn_odd_axes(a, b), offset);
}

double pn_stencil_seconds(const pn_level *level) {
    int dimension = level->grid.dimension;
    double reach[3];
    all_reaches(level, reach);
    double points = pn_rule_piecewise_size(dimension, reach);
    if (level->problem->kernel.kind == PN_KERNEL_FORMULA) {
        points = ldexp(points, dimension); /* finer in every direction */
    }
    if (level->problem->scheme != PN_SCHEME_COLLOCATION) {
        double n = fmax(fmax(reach[0], reach[1]), fmax(reach[2], 3));
        points = pow(fmax(n, (double)level->problem->quadrature_points), dimension);
    }
    return points * SECONDS_PER_POINT[dimension];
}

double pn_stencil_bytes(const pn_level *level) {
    pn_box offsets = pn_stencil_offsets(level);
    int kept = offsets.dimension * (offsets.dimension + 3) / 2;
    return (double)pn_box_size(&offsets) * (PN_INTEGRAND_LANES + kept) * sizeof(double);
}
