/* The stable step is 2/ω, for the highest frequency of any material at any place. That is a mode of
 * the surface, which is nearly local, or one of the bonds:
 *
 *     ρ ω² ≈ max(a (λ + 2μ), b μ) Σ 1/h²,     ρ ω² ≤ 4 (d(d+2) μ + d² max(0, λ-μ)) Σ W ξ_c²/|ξ|⁴.
 */
#include "solver/meshfree/cost/steps.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/meshfree/body/family.h"
#include "solver/meshfree/evolution/stability.h"
#include "solver/shape/shape.h"

/* a and b, as measured from ratio 3 to 6 and for ν from 0 to 0.49. */
constexpr double PRESSURE_MODE = 1.05;
constexpr double SHEAR_MODE = 3.1;

/* Keeps the estimate finite. */
constexpr double MOST_STEPS = 1e15;

enum {
    SAMPLES = 2000,
    VOID = -1
};

typedef struct survey {
    const pn_level *level;
    double grid_sum; /* Σ 1/h² */
    double bond_sum;
    double points[SAMPLES][3];
    int materials[SAMPLES];
} survey;

static double sum_bonds(const pn_family *family) {
    double largest = 0;
    for (int c = 0; c < 3; c++) {
        double sum = 0;
        for (const pn_bond *bond = family->bonds; bond < family->bonds + family->count; bond++) {
            sum += 2 * bond->share * bond->pull[c] * bond->pull[c];
        }
        largest = fmax(largest, sum);
    }
    return largest;
}

static pn_status sum_stiffnesses(survey *work, pn_error *error) {
    const pn_grid *grid = &work->level->grid;
    for (int axis = 0; axis < grid->dimension; axis++) {
        work->grid_sum += pow(pn_grid_spacing(grid, axis), -2);
    }
    pn_family family;
    pn_status status = pn_family_init(&family, work->level, error);
    work->bond_sum = status == PN_OK ? sum_bonds(&family) : 0;
    pn_family_clear(&family);
    return status;
}

static pn_status scatter_points(survey *work, pn_error *error) {
    const pn_grid *grid = &work->level->grid;
    pn_shape *shape = nullptr;
    pn_status status = pn_shape_open_domain(work->level, &shape, error);
    for (int i = 0; status == PN_OK && i < SAMPLES; i++) {
        for (int axis = 0; axis < grid->dimension; axis++) {
            work->points[i][axis] =
                grid->min[axis] + pn_scatter(i, axis) * (grid->max[axis] - grid->min[axis]);
        }
        work->materials[i] = pn_shape_holds(shape, work->points[i]) ? 0 : VOID;
    }
    pn_shape_free(shape);
    return status;
}

static pn_status claim_points(survey *work, size_t region, pn_error *error) {
    pn_shape *shape = nullptr;
    pn_status status = pn_shape_open_region(work->level, region, &shape, error);
    for (int i = 0; status == PN_OK && i < SAMPLES; i++) {
        if (work->materials[i] == 0 && pn_shape_holds(shape, work->points[i])) {
            work->materials[i] = (int)region + 1;
        }
    }
    pn_shape_free(shape);
    return status;
}

/* 0 where the material is not valid, which is for the build to report. */
static double square_at(const survey *work, const pn_moduli *moduli, const pn_formula *density,
                        const double point[3]) {
    int d = work->level->grid.dimension;
    double rho = pn_formula_value(density, point);
    pn_lame lame;
    if (!(rho > 0) || pn_moduli_at(moduli, point, &lame, nullptr) != PN_OK) {
        return 0;
    }
    double surface = fmax(PRESSURE_MODE * (lame.lambda + 2 * lame.mu), SHEAR_MODE * lame.mu);
    double bonds = 4 * (d * (d + 2) * lame.mu + d * d * fmax(0, lame.lambda - lame.mu));
    return fmax(surface * work->grid_sum, bonds * work->bond_sum) / rho;
}

/* Raises ω² to the material's. One that is too thin for the samples to meet counts all the same,
 * with its value at the first where it has one. */
static pn_status raise_square(const survey *work, size_t index, double *square, pn_error *error) {
    const pn_level *level = work->level;
    const pn_material *material = pn_problem_material(level->problem, index);
    pn_moduli moduli;
    pn_formula *density = nullptr;
    pn_status status =
        pn_moduli_open(&moduli, material, level->problem->plane_stress, &level->scope, error);
    if (status == PN_OK) {
        status = pn_formula_compile(&material->properties[PN_PROPERTY_DENSITY], &level->scope,
                                    &density, error);
    }
    double highest = 0;
    for (int i = 0; status == PN_OK && i < SAMPLES; i++) {
        if (work->materials[i] == (int)index) {
            highest = fmax(highest, square_at(work, &moduli, density, work->points[i]));
        }
    }
    for (int i = 0; status == PN_OK && highest == 0 && i < SAMPLES; i++) {
        highest = square_at(work, &moduli, density, work->points[i]);
    }
    *square = fmax(*square, highest);
    pn_formula_free(density);
    pn_moduli_close(&moduli);
    return status;
}

static pn_status find_square(const pn_level *level, double *square, pn_error *error) {
    survey *work = pn_allocate(1, sizeof *work);
    if (!work) {
        return pn_fail_memory(error, "the estimate");
    }
    work->level = level;
    pn_status status = sum_stiffnesses(work, error);
    if (status == PN_OK) {
        status = scatter_points(work, error);
    }
    for (size_t i = 0; status == PN_OK && i < level->problem->region_count; i++) {
        status = claim_points(work, i, error);
    }
    for (size_t i = 0; status == PN_OK && i <= level->problem->region_count; i++) {
        status = raise_square(work, i, square, error);
    }
    free(work);
    return status;
}

pn_status pn_predict_steps(const pn_level *level, double *steps, pn_error *error) {
    const pn_dynamics *settings = &level->problem->dynamics;
    double square = 0;
    pn_status status = settings->step > 0 ? PN_OK : find_square(level, &square, error);
    *steps = fmin(fmax(1, pn_steps_within(settings, 2 / sqrt(square))), MOST_STEPS);
    return status;
}
