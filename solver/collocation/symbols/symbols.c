#include "solver/collocation/symbols/symbols.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "solver/collocation/stencil.h"
#include "solver/collocation/symbols/aliases.h"
#include "solver/collocation/symbols/nonlocal.h"

/* The stability sample lies on k_j h_j = π m_j / FINEST, for 0 <= m_j <= FINEST; the other signs
 * mirror it. A coarse lattice comes first, and then a descent from its best point. */
enum {
    FINEST = 256,
    DESCENT_SAMPLES = 400,
};

static int coarse_step(int dimension) {
    return dimension == 2 ? 8 : 32;
}

/* Of the aliases that are left out: in what is reported, and in the search. */
constexpr double TOLERANCE = 1e-8;
constexpr double SEARCH_TOLERANCE = 1e-5;

/* LAPACK. The last arguments are Fortran's hidden lengths of the second and third. */
void dsygv_(const int *type, const char *job, const char *triangle, const int *size, double *a,
            const int *leading_a, double *b, const int *leading_b, double *values, double *work,
            const int *work_size, int *info, size_t job_length, size_t triangle_length);

typedef struct analyser {
    const pn_level *level;
    pn_profile profile;
    pn_lattice_rule lattice; /* n is 0 for the exact integral */
    pn_aliases aliases;
    pn_stencil stencil;
    pn_isotropic_symbol *isotropic;
    pn_lattice_symbol *on_lattice;
    double (*sum)[3]; /* the Galerkin symbol under way */
} analyser;

static pn_status analyser_open(analyser *self, const pn_level *level, pn_error *error) {
    *self = (analyser){.level = level};
    pn_status status = pn_profile_open(&self->profile, level, error);
    if (status == PN_OK && level->problem->scheme == PN_SCHEME_QUASI_DISCRETE) {
        status = pn_lattice_rule_init(&self->lattice, level, &self->profile, nullptr, error);
    }
    if (status == PN_OK) {
        self->aliases = pn_aliases_of(level, &self->profile);
    }
    return status;
}

static void analyser_close(analyser *self) {
    free(self->isotropic);
    pn_lattice_symbol_free(self->on_lattice);
    pn_stencil_clear(&self->stencil);
    pn_profile_close(&self->profile);
}

static double length_of(const double k[3]) {
    return sqrt(k[0] * k[0] + k[1] * k[1] + k[2] * k[2]);
}

/* The aliases of the shortest wave, which has the most. */
typedef struct census {
    double count;
    double longest;
} census;

static void count_alias(void *data, const double k[3], [[maybe_unused]] double weight) {
    census *seen = data;
    seen->count++;
    seen->longest = fmax(seen->longest, length_of(k));
}

static census take_census(const analyser *self, double tolerance) {
    census seen = {};
    pn_aliases_visit(&self->aliases, (double[]){M_PI, M_PI, M_PI}, tolerance, count_alias, &seen);
    return seen;
}

/* A little beyond the census, since other waves reach further by up to one alias. */
static double table_phase(const analyser *self) {
    double spacing = pn_grid_smallest_spacing(&self->level->grid);
    return (take_census(self, TOLERANCE).longest + 2 * M_PI / spacing) * self->level->delta;
}

/* Near ν = 1/2 a small share of the stiff mode is a large share of the soft one. */
static double search_tolerance(const analyser *self) {
    pn_lame lame = self->level->lame;
    return fmax(TOLERANCE, SEARCH_TOLERANCE * lame.mu / (lame.lambda + 2 * lame.mu));
}

static double predict_seconds(const analyser *self, const pn_wave *waves, size_t count) {
    const pn_level *level = self->level;
    int d = level->grid.dimension;
    double samples = pow((double)FINEST / coarse_step(d) + 1, d) + DESCENT_SAMPLES;
    double terms = samples * take_census(self, search_tolerance(self)).count +
                   (double)(count + 1) * take_census(self, TOLERANCE).count;
    double entries = 1;
    for (int axis = 0; axis < d; axis++) {
        entries *= level->delta / pn_grid_spacing(&level->grid, axis) + 3;
    }
    double seconds = pn_stencil_seconds(level) + 2e-8 * entries * (samples + (double)count);
    if (self->lattice.n > 0) {
        return seconds + terms * pn_lattice_symbol_seconds(d, &self->lattice);
    }
    for (size_t i = 0; i < count; i++) {
        seconds += pn_isotropic_integral_seconds(length_of(waves[i].k) * level->delta);
    }
    return seconds + 2e-7 * terms + pn_isotropic_table_seconds(table_phase(self));
}

pn_status pn_symbols_estimate(const pn_level *level, const pn_wave *waves, size_t count,
                              double *seconds, pn_error *error) {
    analyser self;
    pn_status status = analyser_open(&self, level, error);
    if (status == PN_OK) {
        *seconds = predict_seconds(&self, waves, count);
    }
    analyser_close(&self);
    return status;
}

static pn_status prepare(analyser *self, pn_context *context) {
    if (self->lattice.n > 0) {
        self->on_lattice = pn_lattice_symbol_create(self->level, &self->profile, &self->lattice);
    } else {
        self->isotropic =
            pn_isotropic_symbol_create(self->level, &self->profile, table_phase(self));
    }
    if (!self->on_lattice && !self->isotropic) {
        return pn_fail_memory(&context->error, "the nonlocal symbol");
    }
    return pn_stencil_build(&self->stencil, self->level, context);
}

static void nonlocal_at(const analyser *self, const double k[3], double matrix[3][3]) {
    if (self->on_lattice) {
        pn_lattice_symbol_at(self->on_lattice, k, matrix);
    } else {
        pn_isotropic_symbol_at(self->isotropic, k, matrix);
    }
}

static void add_alias(void *data, const double k[3], double weight) {
    analyser *self = data;
    double term[3][3] = {};
    nonlocal_at(self, k, term);
    for (int a = 0; a < 3; a++) {
        for (int b = 0; b < 3; b++) {
            self->sum[a][b] += weight * term[a][b];
        }
    }
}

/* The two symbols that belong to the grid, and so repeat with it. */
static void fill_periodic(analyser *self, double tolerance, pn_wave *wave) {
    const pn_grid *grid = &self->level->grid;
    double angle[3] = {};
    for (int axis = 0; axis < grid->dimension; axis++) {
        angle[axis] = remainder(wave->k[axis] * pn_grid_spacing(grid, axis), 2 * M_PI);
    }
    memset(wave->symbols, 0, sizeof wave->symbols);
    pn_stencil_symbol(&self->stencil, self->level->lame, angle,
                      wave->symbols[PN_SYMBOL_COLLOCATION]);
    self->sum = wave->symbols[PN_SYMBOL_GALERKIN];
    pn_aliases_visit(&self->aliases, angle, tolerance, add_alias, self);
}

static void fill_all(analyser *self, pn_wave *wave) {
    const double *k = wave->k;
    pn_lame lame = self->level->lame;
    fill_periodic(self, TOLERANCE, wave);
    nonlocal_at(self, k, wave->symbols[PN_SYMBOL_NONLOCAL]);
    double shear = lame.mu * (k[0] * k[0] + k[1] * k[1] + k[2] * k[2]);
    for (int a = 0; a < self->level->grid.dimension; a++) {
        for (int b = 0; b < self->level->grid.dimension; b++) {
            wave->symbols[PN_SYMBOL_LOCAL][a][b] =
                (a == b ? shear : 0) + (lame.lambda + lame.mu) * (k[a] * k[b]);
        }
    }
}

typedef struct sample {
    int m[3];
    double ratio; /* the smallest generalised eigenvalue; infinite if there is none */
    double k[3];
} sample;

static void measure(analyser *self, double tolerance, sample *at) {
    const pn_grid *grid = &self->level->grid;
    pn_wave wave = {};
    for (int axis = 0; axis < grid->dimension; axis++) {
        at->k[axis] = wave.k[axis] = M_PI * at->m[axis] / FINEST / pn_grid_spacing(grid, axis);
    }
    fill_periodic(self, tolerance, &wave);
    const int type = 1;
    const int leading = 3;
    double values[3];
    double work[16];
    const int work_size = sizeof work / sizeof work[0];
    int info = 0;
    dsygv_(&type, "N", "L", &grid->dimension, wave.symbols[PN_SYMBOL_COLLOCATION][0], &leading,
           wave.symbols[PN_SYMBOL_GALERKIN][0], &leading, values, work, &work_size, &info, 1, 1);
    at->ratio = info == 0 ? values[0] : INFINITY;
}

/* Tries the points within `reach` steps of the centre, and returns how many there were. */
static int64_t search(analyser *self, sample centre, int step, int reach, sample *best) {
    int d = self->level->grid.dimension;
    pn_box offsets = {d, {-reach, -reach, -reach}, {2 * reach + 1, 2 * reach + 1, 2 * reach + 1}};
    int64_t tried = 0;
    for (int64_t i = 0; i < pn_box_size(&offsets); i++) {
        int64_t offset[3];
        pn_box_index(&offsets, i, offset);
        sample next = {};
        bool is_inside = true;
        for (int axis = 0; axis < d; axis++) {
            next.m[axis] = centre.m[axis] + step * (int)offset[axis];
            is_inside = is_inside && next.m[axis] >= 0 && next.m[axis] <= FINEST;
        }
        if (is_inside && (next.m[0] || next.m[1] || next.m[2])) {
            measure(self, search_tolerance(self), &next);
            *best = next.ratio < best->ratio ? next : *best;
            tried++;
        }
    }
    return tried;
}

static pn_stability find_stability(analyser *self) {
    int step = coarse_step(self->level->grid.dimension);
    sample origin = {.ratio = INFINITY};
    sample best = origin;
    int64_t samples = search(self, origin, step, FINEST / step, &best);
    /* The ratio tends to 1 for long waves, which may be less than anywhere on the coarse lattice.
     */
    sample longest = origin;
    samples += search(self, origin, 1, 1, &longest);
    for (int64_t last = samples + DESCENT_SAMPLES; step > 1 && samples < last;) {
        double before = best.ratio;
        samples += search(self, best, step / 2, 1, &best);
        step = best.ratio < before ? step : step / 2;
    }
    best = longest.ratio < best.ratio ? longest : best;
    measure(self, TOLERANCE, &best);
    return (pn_stability){best.ratio, {best.k[0], best.k[1], best.k[2]}, samples};
}

pn_status pn_symbols_analyse(const pn_level *level, pn_wave *waves, size_t count,
                             pn_stability *stability, pn_context *context) {
    analyser self;
    pn_status status = analyser_open(&self, level, &context->error);
    if (status == PN_OK) {
        status = prepare(&self, context);
    }
    for (size_t i = 0; i < count && status == PN_OK; i++) {
        fill_all(&self, &waves[i]);
    }
    if (status == PN_OK) {
        *stability = find_stability(&self);
    }
    analyser_close(&self);
    return status;
}
