/* What the transforms do with numbers, in single and in double precision.
 *
 * Transforms along the slow axes work on panels: `lanes` neighbouring complex lines, copied side by
 * side into a buffer that stays in the cache, as [length][lanes]. */
#ifndef PN_FOURIER_PRECISION_H
#define PN_FOURIER_PRECISION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum pn_direction {
    PN_FORWARD,
    PN_BACKWARD
} pn_direction;

/* One term of a product with a symbol that is real or imaginary, and even or odd along the panel.
 * `table` is [length / 2 + 1][lanes]. */
typedef struct pn_term {
    const void *input;
    const void *table;
    double sign;        /* of the rows up to length / 2 */
    double mirror_sign; /* of the rows beyond */
    bool imaginary;
} pn_term;

/* Plans are out of place, may destroy their input, and run on any buffers aligned to 64 bytes. */
typedef struct pn_precision {
    size_t size; /* of a real number */
    void *(*plan_panel)(int64_t length, int64_t lanes, pn_direction direction, void *in, void *out);
    void *(*plan_row)(int64_t length, pn_direction direction, void *in, void *out);
    void (*run_panel)(void *plan, void *in, void *out);
    void (*run_row)(void *plan, pn_direction direction, void *in, void *out);
    void (*destroy)(void *plan);
    /* Between a line and every stride-th of the values, times a scale. */
    void (*load)(void *line, const double *values, int stride, int64_t count, double scale);
    void (*store)(const void *line, double *values, int stride, int64_t count, double scale,
                  bool add);
    /* out += the term */
    void (*add_term)(void *out, const pn_term *term, int64_t length, int64_t lanes);
} pn_precision;

extern const pn_precision pn_single_precision;
extern const pn_precision pn_double_precision;

#endif
