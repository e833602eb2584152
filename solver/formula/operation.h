/* What a formula can do to the numbers a, b and c. Each operation is defined once, here, so that
 * folded constants, single points and blocks of points all give the same bits.
 *
 * NaN behaves as in C: it compares as unequal to everything, and so counts as true. */
#ifndef PN_FORMULA_OPERATION_H
#define PN_FORMULA_OPERATION_H

#include <math.h>
#include <stdint.h>
#include <string.h>

/* These have vector instructions. Unlike fmin and fmax, MINIMUM and MAXIMUM do not hide a NaN. */
#define PN_VECTOR_OPERATIONS(X)                     \
    X(NEGATE, -a)                                   \
    X(ADD, a + b)                                   \
    X(SUBTRACT, a - b)                              \
    X(MULTIPLY, (a * b))                            \
    X(DIVIDE, a / b)                                \
    X(SQRT, sqrt(a))                                \
    X(ABS, fabs(a))                                 \
    X(MINIMUM, ((b < a) | (isnan(b) != 0)) ? b : a) \
    X(MAXIMUM, ((b > a) | (isnan(b) != 0)) ? b : a) \
    X(LESS, a < b ? 1.0 : 0.0)                      \
    X(LESS_EQUAL, a <= b ? 1.0 : 0.0)               \
    X(GREATER, a > b ? 1.0 : 0.0)                   \
    X(GREATER_EQUAL, a >= b ? 1.0 : 0.0)            \
    X(EQUAL, a == b ? 1.0 : 0.0)                    \
    X(UNEQUAL, a != b ? 1.0 : 0.0)                  \
    X(NOT, a == 0 ? 1.0 : 0.0)                      \
    X(AND, ((a != 0) & (b != 0)) ? 1.0 : 0.0)       \
    X(OR, ((a != 0) | (b != 0)) ? 1.0 : 0.0)        \
    X(SELECT, a != 0 ? b : c)

/* These call the maths library, one number at a time. */
#define PN_LIBRARY_OPERATIONS(X)          \
    X(CALL, function ? function(a) : NAN) \
    X(POWER, pow(a, b))                   \
    X(ATAN2, atan2(a, b))                 \
    X(MODULO, pn_modulo(a, b))            \
    X(HYPOT, hypot(a, b))                 \
    X(HYPOT_NEAR, pn_hypot_near(a, b, c))

#define PN_OPERATION_NAME(name, value) PN_OP_##name,

typedef enum pn_operation {
    PN_OP_VARIABLE,
    PN_OP_CONSTANT,
    PN_OP_SKIP_UNLESS, /* passes over a branch if a is zero */
    PN_OP_SKIP_IF,     /* passes over a branch if a is not zero */
    PN_OP_LOOKUP,      /* an array at the point (a, b, c) */
    PN_VECTOR_OPERATIONS(PN_OPERATION_NAME) PN_LIBRARY_OPERATIONS(PN_OPERATION_NAME)
} pn_operation;

typedef double pn_unary_function(double);

/* With the sign of the divisor, so that a pattern repeats across zero. */
static inline double pn_modulo(double x, double period) {
    double rest = fmod(x, period);
    return rest != 0 && (rest < 0) != (period < 0) ? rest + period : rest;
}

/* A number that compares with the radius just as hypot(x, y) does. The squares decide unless the
 * point is within rounding of the circle. The radius is positive, and its square is in range. */
static inline double pn_hypot_near(double x, double y, double radius) {
    const double margin = 1e-14;
    double square = x * x + y * y;
    if (square > radius * radius * (1 + margin)) {
        return INFINITY;
    }
    return square < radius * radius * (1 - margin) ? 0 : hypot(x, y);
}

/* Unlike ==, equal bits tell 0 from -0, and match a NaN with itself. */
static inline uint64_t pn_bits_of(double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

#define PN_OPERATION_CASE(name, value) \
    case PN_OP_##name:                 \
        return value;

/* `function` serves PN_OP_CALL. With a constant operation, this compiles to that case alone. */
[[gnu::always_inline]] static inline double
pn_operate(pn_operation operation, pn_unary_function *function, double a, double b, double c) {
    switch (operation) {
        PN_VECTOR_OPERATIONS(PN_OPERATION_CASE)
        PN_LIBRARY_OPERATIONS(PN_OPERATION_CASE)
    default:
        return NAN;
    }
}

#endif
