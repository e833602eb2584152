/* Prints the unit F in seconds: FFTW's best time, with measured plans, for one forward and one
 * inverse real transform of every component. Usage: fft_unit DIMENSION LENGTH THREADS */
#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "solver/base/context.h"

enum {
    REPEATS = 20
};

int main(int argc, char **argv) {
    int dimension = argc == 4 ? (int)strtol(argv[1], nullptr, 10) : 0;
    if (dimension < 2 || dimension > 3) {
        fputs("usage: fft_unit DIMENSION LENGTH THREADS\n", stderr);
        return 2;
    }
    int length = (int)strtol(argv[2], nullptr, 10);
    int lengths[3] = {length, length, length};
    size_t rows = (size_t)pow(length, dimension - 1);
    size_t real_count = rows * (size_t)length;
    size_t complex_count = rows * (size_t)(length / 2 + 1);
    fftw_init_threads();
    fftw_plan_with_nthreads((int)strtol(argv[3], nullptr, 10));
    double *values = fftw_alloc_real(real_count * (size_t)dimension);
    fftw_complex *modes = fftw_alloc_complex(complex_count * (size_t)dimension);
    fftw_plan forward = fftw_plan_dft_r2c(dimension, lengths, values, modes, FFTW_MEASURE);
    fftw_plan backward = fftw_plan_dft_c2r(dimension, lengths, modes, values, FFTW_MEASURE);
    memset(values, 0, real_count * (size_t)dimension * sizeof *values);

    double best = INFINITY;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        double start = pn_now();
        for (size_t c = 0; c < (size_t)dimension; c++) {
            fftw_execute_dft_r2c(forward, values + c * real_count, modes + c * complex_count);
            fftw_execute_dft_c2r(backward, modes + c * complex_count, values + c * real_count);
        }
        best = fmin(best, pn_now() - start);
    }
    printf("%.6g\n", best);
    fftw_destroy_plan(backward);
    fftw_destroy_plan(forward);
    fftw_free(modes);
    fftw_free(values);
    return 0;
}
