/* libperinav solves the state-based peridynamic Navier equation on a box, in 2D and 3D.
 *
 * Describe a problem, solve it, and read fields from the solution. A function that can fail returns
 * a status and fills in `error`. Strings and arrays are copied. Every *_free accepts NULL. There is
 * no global state: threads may work on different objects, or read the same one. A solve takes up
 * to 300 KB of stack for its convolutions, so give the calling thread at least 1 MB.
 *
 * The library prints nothing, and a failed allocation gives PN_NO_MEMORY. The exceptions lie in
 * FFTW, which the collocation schemes use, OpenBLAS and OpenMP: each ends the process if it gets no
 * memory for its own small plans, buffers or threads. */
#ifndef PERINAV_H
#define PERINAV_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PN_PUBLIC __attribute__((visibility("default")))

typedef enum pn_status {
    PN_OK = 0,
    PN_INVALID,       /* the problem is wrong as described */
    PN_NO_MEMORY,     /* an allocation failed */
    PN_NOT_CONVERGED, /* the linear solve missed its tolerance */
    PN_CANCELLED,     /* the caller asked to stop, or "time_limit" has passed */
    PN_INTERNAL,      /* a library or the system failed */
} pn_status;

typedef struct pn_error {
    pn_status status;
    char where[128]; /* the setting at fault, such as "/body_force/0"; may be empty */
    char message[512];
} pn_error;

typedef struct pn_problem pn_problem;
typedef struct pn_solution pn_solution;

PN_PUBLIC const char *pn_version(void);

/* `cells`, `min` and `max` have `dimension` entries; NULL bounds give the unit box. The horizon and
 * the material have no default. The kernel starts as 1/r and the scheme as exact collocation. */
PN_PUBLIC pn_status pn_problem_create(int dimension, const int64_t *cells, const double *min,
                                      const double *max, pn_problem **problem, pn_error *error);
PN_PUBLIC void pn_problem_free(pn_problem *problem);

/* Both reach every key of the job format by its path, with "/" between the levels of nesting and
 * with indices from 0: "horizon/ratio", "material/young", "kernel", "parameters/NAME",
 * "body_force/1", "boundary/0/on", "boundary/0/displacement/1", "cracks/0/points/1/0". A formula
 * takes a number or text. The defaults and the implied scheme are those of a job.
 *
 * A "file", as in "domain/file", is a path that pn_solve reads. With "grid/spacing" in place of the
 * cells, or a file's bounds in place of NULL ones, the solution has "grid/cells/0" and the like.
 *
 * A list grows when its next index is set. A later call replaces an earlier one: a length replaces
 * a ratio, a material constant of another pair replaces both of the old, and a condition's new kind
 * or place replaces the old. A vector's other components start as zero, but those of a condition's
 * displacement, traction or force start open, like null in a job.
 *
 * An unknown name or a value of the wrong type fails here, and changes nothing. Values are checked
 * together by pn_solve. */
PN_PUBLIC pn_status pn_problem_set_number(pn_problem *problem, const char *name, double value,
                                          pn_error *error);
PN_PUBLIC pn_status pn_problem_set_text(pn_problem *problem, const char *name, const char *value,
                                        pn_error *error);

/* Checks and solves. The caller frees the solution, which does not refer to the problem. */
PN_PUBLIC pn_status pn_solve(const pn_problem *problem, int threads, pn_solution **solution,
                             pn_error *error);
PN_PUBLIC void pn_solution_free(pn_solution *solution);

/* Only the library makes one, and later versions may add members at its end. */
typedef struct pn_progress {
    const char *stage;        /* such as "assemble", "factorize", "solve", "step" or "evaluate" */
    double fraction;          /* of the whole job, from 0 to 1; it never falls */
    int level;                /* of a study, from 0 */
    int64_t iteration;        /* 0 outside an iterative solve */
    double residual;          /* relative; meaningful when iteration > 0 */
    double time;              /* in dynamics; else 0 */
    double factor;            /* in growth; else 0 */
    double remaining_seconds; /* of those two, at the pace so far; else 0 */
} pn_progress;

/* pn_solve, which calls `watch` on the caller's thread many times a second, though not during a
 * factorization. If that returns anything but 0, the solve ends with PN_CANCELLED. */
PN_PUBLIC pn_status pn_solve_with(const pn_problem *problem, int threads,
                                  int (*watch)(void *data, const pn_progress *progress), void *data,
                                  pn_solution **solution, pn_error *error);

/* Any of the functions may be NULL. Each is called on the caller's thread, may use its arguments
 * only until it returns, and cancels the solve by returning anything but 0. */
typedef struct pn_observer {
    int (*watch)(void *data, const pn_progress *progress); /* as for pn_solve_with */
    /* Each frame of dynamics or growth, as the solution so far. Its number "frames" counts them. */
    int (*frame)(void *data, const pn_solution *so_far);
    /* Each row of their history. The names are such as "time" and "probes.0.displacement.1". */
    int (*row)(void *data, int count, const char *const *names, const double *values);
    void *data;
} pn_observer;

PN_PUBLIC pn_status pn_solve_observed(const pn_problem *problem, int threads,
                                      const pn_observer *observer, pn_solution **solution,
                                      pn_error *error);

/* The numbers per node of a field such as "displacement" or "stress"; 0 if there is none. */
PN_PUBLIC int pn_solution_components(const pn_solution *solution, const char *field);

/* Writes a field at all (cells + 1) nodes per axis, in C order, components last. In a study the
 * cells are those of the finest level: the numbers "grid/cells/0" and so on. */
PN_PUBLIC pn_status pn_solution_field(const pn_solution *solution, const char *field,
                                      double *values, pn_error *error);

/* Any number of a job's result, by its path: "strain_energy", "peak/von_mises", "errors/l2",
 * "probes/0/stress/0/1", "cracks/0/tips/0/k1", "study/levels/2/order". The path of a list gives its
 * length. True and false read as 1 and 0, and null as NaN. */
PN_PUBLIC pn_status pn_solution_number(const pn_solution *solution, const char *name, double *value,
                                       pn_error *error);

/* The warning with this index, owned by the solution; NULL past the last. */
PN_PUBLIC const char *pn_solution_warning(const pn_solution *solution, int index);

#ifdef __cplusplus
}
#endif
#endif
