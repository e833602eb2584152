#include "solver/meshfree/recovery/navier.h"

#include "solver/meshfree/recovery/hooke.h"

/* The coefficient of monomial m in ∂²u_c/∂x_a∂x_b. */
static double second_derivative(const pn_monomials *monomials, const double *field, int m, int c,
                                int a, int b) {
    const double *u = field + pn_displacement_start(c);
    return (monomials->powers[m][a] + 1) *
           pn_derivative(monomials, u, monomials->product[m][1 + a], b);
}

/* Sets the coefficient of x² m in u_c, so that m drops out of equation c. */
static void balance(const pn_monomials *monomials, double ratio, double force, int m, int c,
                    double *field) {
    double residual = force;
    for (int a = 0; a < monomials->dimension; a++) {
        residual += second_derivative(monomials, field, m, c, a, a) +
                    (1 + ratio) * second_derivative(monomials, field, m, a, a, c);
    }
    int power = monomials->powers[m][0];
    int raised = monomials->product[m][monomials->product[1][1]];
    double modulus = c == 0 ? ratio + 2 : 1;
    field[pn_displacement_start(c) + raised] = -residual / (modulus * (power + 1) * (power + 2));
}

void pn_navier_strain(const pn_monomials *monomials, const double *field, int m, double strain[6]) {
    int d = monomials->dimension;
    for (int p = 0; p < pn_tensor_size(d); p++) {
        int a = pn_strain_axes[d - 2][p][0];
        int b = pn_strain_axes[d - 2][p][1];
        strain[p] = (pn_derivative(monomials, field + pn_displacement_start(a), m, b) +
                     pn_derivative(monomials, field + pn_displacement_start(b), m, a)) /
                    2;
    }
}

void pn_navier_complete(const pn_monomials *monomials, double ratio, double force[3][4],
                        double field[PN_COEFFICIENTS]) {
    int d = monomials->dimension;
    for (int power = 0; power <= PN_DEGREE - 2; power++) {
        for (int m = 0; m < monomials->up_to[PN_DEGREE - 2]; m++) {
            for (int c = 0; monomials->powers[m][0] == power && c < d; c++) {
                balance(monomials, ratio, m <= d ? force[c][m] : 0, m, c, field);
            }
        }
    }
    for (int m = 0; m < monomials->up_to[PN_DEGREE - 1]; m++) {
        double strain[6] = {};
        double stress[6] = {};
        pn_navier_strain(monomials, field, m, strain);
        pn_hooke((pn_lame){.lambda = ratio, .mu = 1}, d, strain, stress);
        for (int p = 0; p < pn_tensor_size(d); p++) {
            field[pn_stress_start(p) + m] = stress[p];
        }
    }
}

/* Gram and Schmidt. The stress counts in the norm, so that a large λ stays in a few modes. */
static void orthonormalise(double *field, const pn_mode *earlier, const pn_mode *end) {
    for (const pn_mode *mode = earlier; mode < end; mode++) {
        double along = 0;
        for (int t = 0; t < mode->count; t++) {
            along += mode->value[t] * field[mode->index[t]];
        }
        for (int t = 0; t < mode->count; t++) {
            field[mode->index[t]] -= along * mode->value[t];
        }
    }
    double square = 0;
    for (int i = 0; i < PN_COEFFICIENTS; i++) {
        square += field[i] * field[i];
    }
    double scale = 1 / sqrt(square);
    for (int i = 0; i < PN_COEFFICIENTS; i++) {
        field[i] *= scale;
    }
}

static void compress(const double *field, pn_mode *mode) {
    mode->count = 0;
    for (int i = 0; i < PN_COEFFICIENTS; i++) {
        if (fabs(field[i]) > 0) {
            mode->index[mode->count] = (uint8_t)i;
            mode->value[mode->count++] = field[i];
        }
    }
}

void pn_navier_basis_init(pn_navier_basis *basis, const pn_monomials *monomials, double ratio) {
    basis->ratio = ratio;
    pn_mode *next = basis->modes;
    for (int degree = 0, m = 0; degree <= PN_DEGREE; degree++) {
        const pn_mode *first = next;
        for (; m < monomials->up_to[degree]; m++) {
            for (int c = 0; monomials->powers[m][0] < 2 && c < monomials->dimension; c++) {
                double field[PN_COEFFICIENTS] = {};
                field[pn_displacement_start(c) + m] = 1;
                pn_navier_complete(monomials, ratio, (double[3][4]){{0}}, field);
                orthonormalise(field, first, next);
                compress(field, next++);
            }
        }
        basis->up_to[degree] = (int)(next - basis->modes);
    }
}
