/* The measured rates that turn counts of bytes and operations into an estimate. Times are seconds
 * on one core of the machine of docs/performance.md, and `./run bench` shows how well they hold.
 *
 * `auto` chooses its method by these, so a change can alter the last digits of results. */
#ifndef PN_BASE_RATES_H
#define PN_BASE_RATES_H

/* Each thread after the first adds this share of one thread's speed. */
static const double PN_TEAM_EFFICIENCY = 0.8;
static const double PN_BLAS_EFFICIENCY = 0.6;

static inline double pn_speedup(int threads, double efficiency) {
    return 1 + efficiency * (threads - 1);
}

/* A pass over a grid keeps one more thread busy for this many nodes. */
static const double PN_NODES_PER_THREAD = 3e4;

/* One multiply-add: in a loop that is vectorised, and in one that looks its operands up. */
static const double PN_VECTOR_OPERATION_SECONDS = 3e-10;
static const double PN_GATHERED_OPERATION_SECONDS = 5e-9;

/* Counting one entry of a sparse matrix, and then writing it. */
static const double PN_MATRIX_ENTRY_SECONDS = 6e-9;

/* The collocation schemes. The first two are for each component and node of the periodic grid: one
 * step of conjugate gradients, and all the transforms before and after the solve. */
static const double PN_FFT_ITERATION_SECONDS = 1.5e-8;
static const double PN_FFT_SETUP_SECONDS = 1.3e-7;
static const double PN_FFT_PLANNING_SECONDS = 6e-4;

typedef struct pn_factorization_rates {
    double entry_seconds;     /* ordering and analysing, for each entry of the matrix */
    double fill_seconds;      /* scattering and solving, for each entry of a triangular factor */
    double operation_seconds; /* in the dense kernels */
    double matrix_copies;     /* of both triangles, that are held at the peak */
    double factor_copies;     /* of a triangular factor's values, with padding and indices */
    double front_copies;      /* of the largest front, as a dense square */
    double unknown_words;     /* permutations, trees and workspace, for each unknown */
} pn_factorization_rates;

static const pn_factorization_rates PN_CHOLMOD_RATES = {6e-8, 2e-8,  2.5e-11, 1.1875,
                                                        1.25, 0.375, 25};
static const pn_factorization_rates PN_UMFPACK_RATES = {3e-7, 4e-8, 5e-11, 1.5, 2.75, 3.625, 62.5};

/* UMFPACK's fronts grow further in the mixed form, and all its memory in a matrix as dense as the
 * bond operator alone. */
static const double PN_MIXED_FRONT_COPIES = 4.75;
static const double PN_DENSE_ROWS_MARGIN = 1.25;

/* A process with its libraries and FFTW's plans; a thread's stack; a thread's BLAS buffers. */
static const double PN_PROCESS_BYTES = 24e6;
static const double PN_THREAD_BYTES = 1e6;
static const double PN_BLAS_THREAD_BYTES = 8e6;

/* The allocator holds back some freed memory. It also rounds large blocks up to huge pages, which
 * costs at most this much in a job of any size. */
static const double PN_ALLOCATOR_MARGIN = 1.08;
static const double PN_MOST_ROUNDING_BYTES = 16e6;

#endif
