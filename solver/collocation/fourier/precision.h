/* What the transforms do with numbers, in single and in double precision.
 *
 * Transforms along the slow axes work on panels: `lanes` neighbouring complex lines, copied side by
 * side into a buffer that stays in the cache, as [length][lanes]. */
#ifndef PN_COLLOCATION_PRECISION_H
#define PN_COLLOCATION_PRECISION_H

#include <stddef.h>
#include <stdint.h>

typedef enum pn_direction {
    PN_FORWARD,
    PN_BACKWARD
} pn_direction;

/* A panel's product with a real or imaginary symbol that is even or odd along it:
 * Σ_b sign_b table_b input_b. A table is [length / 2 + 1][lanes], and lanes a multiple of 8. */
typedef struct pn_product {
    int64_t length;
    int64_t lanes;
    int terms;
    bool imaginary;
    const void *inputs[3];
    const void *tables[3];
    double signs[2][3]; /* of the rows up to length / 2, and of those beyond */
} pn_product;

/* Plans are out of place, may destroy their input, and run on any buffers aligned to 64 bytes. */
typedef struct pn_precision {
    size_t size; /* of a real number */
    void *(*plan_panel)(int64_t length, int64_t lanes, pn_direction direction, void *in, void *out);
    void *(*plan_row)(int64_t length, pn_direction direction, void *in, void *out);
    void (*run_panel)(void *plan, void *in, void *out);
    void (*run_row)(void *plan, pn_direction direction, void *in, void *out);
    void (*destroy)(void *plan);
    /* Between vectors and one line for each of their 1 to 3 components, `pitch` bytes apart. */
    void (*load)(void *lines, size_t pitch, const double *vectors, int components, int64_t count,
                 double scale);
    void (*store)(const void *lines, size_t pitch, double *vectors, int components, int64_t count,
                  double scale, bool add);
    void (*multiply)(void *out, const pn_product *product);
} pn_precision;

extern const pn_precision pn_single_precision;
extern const pn_precision pn_double_precision;

#endif
