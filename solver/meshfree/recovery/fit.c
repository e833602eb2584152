/* The rows' squared residual is a quadratic form Q in a field's coefficients, whose entries are the
 * rows' moments. With the modes as the columns of B, the rows' projection b and a particular
 * solution p for the body force, the fit is p + B a, where
 *
 *   BᵀQB a = Bᵀ(b - Q p)
 *
 * The modes come by degree, so the leading part of the factor is that of a fit of lower degree. */
#include "solver/meshfree/recovery/fit.h"

#include <string.h>

#include "solver/base/memory.h"
#include "solver/linear/dense.h"

/* The rows do not fix a mode whose pivot is below this part of its diagonal. */
constexpr double LEAST_PIVOT = 1e-7;

enum {
    LANES = 4, /* modes that are worked on together */
    PADDED_MODES = (PN_MODES + LANES - 1) / LANES * LANES,
    STRESS_COEFFICIENTS = PN_COEFFICIENTS - PN_FIRST_STRESS,
};

struct pn_fitter {
    const pn_fit_data *data;
    pn_rows rows;
    pn_navier_basis basis;
    bool has_factor;
    /* The rest belong to the rows with this key. */
    uint64_t key;
    int degree;
    pn_moments moments;
    /* Q has a block for each component of the displacement, and one for the stress. */
    double displacement_form[PN_FIRST_STRESS][PN_QUARTICS];
    double stress_form[STRESS_COEFFICIENTS][STRESS_COEFFICIENTS];
    double factor[PADDED_MODES][PADDED_MODES]; /* U, with BᵀQB = UᵀU */
    pn_dense linear;                           /* for a linear fit to the nodes */
};

pn_fitter *pn_fitter_create(const pn_fit_data *data) {
    pn_fitter *fitter = pn_allocate(1, sizeof *fitter);
    if (fitter) {
        fitter->data = data;
        fitter->basis.ratio = NAN;
    }
    return fitter;
}

const pn_rows *pn_fitter_gather(pn_fitter *fitter, pn_node anchor, const double centre[3]) {
    pn_rows_gather(&fitter->rows, fitter->data, anchor, centre);
    return &fitter->rows;
}

static void fill_block(const pn_monomials *monomials, const double *moments, int size,
                       double *block, int64_t stride) {
    for (int m = 0; m < size; m++) {
        for (int n = 0; n < size; n++) {
            block[m * stride + n] = moments[monomials->product[m][n]];
        }
    }
}

static void fill_form(pn_fitter *fitter) {
    const pn_monomials *monomials = &fitter->data->monomials;
    const pn_moments *moments = &fitter->moments;
    int d = monomials->dimension;
    for (int c = 0; c < d; c++) {
        fill_block(monomials, moments->displacement[c], monomials->up_to[PN_DEGREE],
                   fitter->displacement_form[pn_displacement_start(c)], PN_QUARTICS);
    }
    for (int64_t p = 0; p < pn_tensor_size(d); p++) {
        for (int64_t q = 0; q < pn_tensor_size(d); q++) {
            fill_block(monomials, p < q ? moments->stress[p][q] : moments->stress[q][p],
                       monomials->up_to[PN_DEGREE - 1],
                       &fitter->stress_form[p * PN_CUBICS][q * PN_CUBICS], STRESS_COEFFICIENTS);
        }
    }
}

/* Adds a multiple of one column of Q. */
static inline void add_column(const pn_fitter *fitter, int column, double scale,
                              double *restrict sums) {
    if (column < PN_FIRST_STRESS) {
        double *block = sums + pn_displacement_start(column / PN_QUARTICS);
#pragma omp simd
        for (int m = 0; m < PN_QUARTICS; m++) {
            block[m] += scale * fitter->displacement_form[column][m];
        }
        return;
    }
#pragma omp simd
    for (int m = 0; m < STRESS_COEFFICIENTS; m++) {
        sums[PN_FIRST_STRESS + m] += scale * fitter->stress_form[column - PN_FIRST_STRESS][m];
    }
}

/* The upper triangle of BᵀQB, a few columns at a time. */
PN_VECTORISED static void form_normal_matrix(pn_fitter *fitter, int size) {
    const pn_mode *modes = fitter->basis.modes;
    for (int first = 0; first < size; first += LANES) {
        double products[PN_COEFFICIENTS][LANES];
        for (int lane = 0; lane < LANES; lane++) {
            double product[PN_COEFFICIENTS] = {};
            for (int t = 0; first + lane < size && t < modes[first + lane].count; t++) {
                const pn_mode *mode = &modes[first + lane];
                add_column(fitter, mode->index[t], mode->value[t], product);
            }
            for (int i = 0; i < PN_COEFFICIENTS; i++) {
                products[i][lane] = product[i];
            }
        }
        for (int row = 0; row < size && row < first + LANES; row++) {
            double sums[LANES] = {};
            for (int t = 0; t < modes[row].count; t++) {
#pragma omp simd
                for (int lane = 0; lane < LANES; lane++) {
                    sums[lane] += modes[row].value[t] * products[modes[row].index[t]][lane];
                }
            }
            memcpy(&fitter->factor[row][first], sums, sizeof sums);
        }
    }
}

/* Cholesky, in place, as far as the pivots allow. Returns how many rows it has done. */
PN_VECTORISED static int factorize(double (*matrix)[PADDED_MODES], int size) {
    for (int i = 0; i < size; i++) {
        double *row = matrix[i];
        double diagonal = row[i];
        for (int first = i / LANES * LANES; first < size; first += LANES) {
            double sums[LANES] = {};
            for (int k = 0; k < i; k++) {
#pragma omp simd
                for (int lane = 0; lane < LANES; lane++) {
                    sums[lane] += matrix[k][i] * matrix[k][first + lane];
                }
            }
            for (int lane = 0; lane < LANES; lane++) {
                row[first + lane] -= sums[lane];
            }
        }
        if (!(row[i] > LEAST_PIVOT * diagonal)) {
            return i;
        }
        double scale = 1 / sqrt(row[i]);
        for (int j = i; j < size; j++) {
            row[j] *= scale;
        }
    }
    return size;
}

/* Solves UᵀU x = b in place. */
PN_VECTORISED static void substitute(const pn_fitter *fitter, int size, double *restrict x) {
    for (int i = 0; i < size; i++) {
        const double *row = fitter->factor[i];
        double solved = x[i] /= row[i];
#pragma omp simd
        for (int j = i + 1; j < size; j++) {
            x[j] -= solved * row[j];
        }
    }
    for (int i = size - 1; i >= 0; i--) {
        const double *row = fitter->factor[i];
        double known = 0;
#pragma omp simd reduction(+ : known)
        for (int j = i + 1; j < size; j++) {
            known += row[j] * x[j];
        }
        x[i] = (x[i] - known) / row[i];
    }
}

static void prepare(pn_fitter *fitter) {
    const pn_rows *rows = &fitter->rows;
    const pn_monomials *monomials = &fitter->data->monomials;
    if (fitter->basis.ratio != rows->ratio) {
        pn_navier_basis_init(&fitter->basis, monomials, rows->ratio);
    }
    pn_rows_moments(rows, &fitter->moments);
    fill_form(fitter);
    int size = fitter->basis.up_to[rows->degree];
    form_normal_matrix(fitter, size);
    int fixed = factorize(fitter->factor, size);
    fitter->degree = rows->degree;
    while (fitter->degree > 0 && fitter->basis.up_to[fitter->degree] > fixed) {
        fitter->degree--;
    }
    pn_dense_reset(&fitter->linear, monomials->up_to[1]);
    fill_block(monomials, fitter->moments.nodes, monomials->up_to[1], fitter->linear.at[0],
               PN_DENSE_MAX);
    pn_dense_factorize(&fitter->linear, LEAST_PIVOT);
}

/* For the body force as a linear function, or as much of that as the fit's degree can balance. */
static bool find_particular(const pn_fitter *fitter, double field[PN_COEFFICIENTS]) {
    const pn_fit_data *data = fitter->data;
    const pn_rows *rows = &fitter->rows;
    double force[3][4] = {{0}};
    bool is_loaded = false;
    for (int c = 0; fitter->degree >= 2 && c < 3; c++) {
        if (!data->force[c]) {
            continue;
        }
        is_loaded = true;
        pn_rows_sum(rows, data->force[c], 0, fitter->degree > 2, force[c]);
        if (fitter->degree > 2) {
            pn_dense_solve(&fitter->linear, force[c]);
        } else {
            force[c][0] /= fitter->moments.nodes[0];
        }
        for (int m = 0; m < 4; m++) {
            force[c][m] *= rows->unit * rows->unit;
        }
    }
    if (is_loaded) {
        pn_navier_complete(&data->monomials, rows->ratio, force, field);
    }
    return is_loaded;
}

static void add_modes(const pn_fitter *fitter, const double *sums, double *field) {
    const pn_mode *modes = fitter->basis.modes;
    int size = fitter->basis.up_to[fitter->degree];
    double amplitudes[PN_MODES] = {};
    for (int i = 0; i < size; i++) {
        for (int t = 0; t < modes[i].count; t++) {
            amplitudes[i] += modes[i].value[t] * sums[modes[i].index[t]];
        }
    }
    substitute(fitter, size, amplitudes);
    for (int i = 0; i < size; i++) {
        for (int t = 0; t < modes[i].count; t++) {
            field[modes[i].index[t]] += amplitudes[i] * modes[i].value[t];
        }
    }
}

bool pn_fitter_solve(pn_fitter *fitter, pn_fit *fit) {
    const pn_monomials *monomials = &fitter->data->monomials;
    if (fitter->rows.flaws) {
        return false;
    }
    uint64_t key = pn_rows_key(&fitter->rows);
    if (!fitter->has_factor || key != fitter->key) {
        prepare(fitter);
        fitter->has_factor = true;
        fitter->key = key;
    }
    if (fitter->degree == 0) {
        return false;
    }
    *fit = (pn_fit){.rows = &fitter->rows};
    double sums[PN_COEFFICIENTS];
    pn_rows_project(&fitter->rows, sums);
    bool is_loaded = find_particular(fitter, fit->field);
    for (int i = 0; is_loaded && i < PN_COEFFICIENTS; i++) {
        if (fit->field[i] != 0) {
            add_column(fitter, i, -fit->field[i], sums);
        }
    }
    add_modes(fitter, sums, fit->field);
    for (int m = 0; m < monomials->up_to[PN_DEGREE - 1]; m++) {
        pn_navier_strain(monomials, fit->field, m, fit->strain[m]);
    }
    return true;
}

static void monomials_at(const pn_rows *rows, int degree, const double offset[3], double scale,
                         double *values) {
    double x[3];
    for (int axis = 0; axis < 3; axis++) {
        x[axis] = (offset[axis] - rows->view.centre[axis]) * rows->scale[axis];
    }
    pn_monomials_at(&rows->data->monomials, degree, x, scale, values);
}

void pn_fit_strain(const pn_fit *fit, const double offset[3], double strain[6]) {
    double terms[PN_CUBICS] = {};
    double sums[6] = {};
    monomials_at(fit->rows, PN_DEGREE - 1, offset, 1 / fit->rows->unit, terms);
    for (int m = 0; m < PN_CUBICS; m++) {
        for (int p = 0; p < 6; p++) {
            sums[p] += terms[m] * fit->strain[m][p];
        }
    }
    memcpy(strain, sums, sizeof sums);
}

void pn_fit_displacement(const pn_fit *fit, const double offset[3], double displacement[3]) {
    const pn_rows *rows = fit->rows;
    double there[PN_QUARTICS] = {};
    double at_anchor[PN_QUARTICS] = {};
    monomials_at(rows, PN_DEGREE, offset, 1, there);
    monomials_at(rows, PN_DEGREE, (double[3]){}, 1, at_anchor);
    for (int c = 0; c < rows->data->monomials.dimension; c++) {
        double change = 0;
        for (int m = 0; m < PN_QUARTICS; m++) {
            change += fit->field[pn_displacement_start(c) + m] * (there[m] - at_anchor[m]);
        }
        displacement[c] = rows->data->state->u[c][rows->view.anchor] + change;
    }
}
