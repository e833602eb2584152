#include "solver/input/array.h"

#include <math.h>

/* IEEE 754 binary16: a sign, five bits of exponent and ten of fraction. */
static double half_value(uint16_t bits) {
    int exponent = (bits >> 10) & 0x1F;
    int fraction = bits & 0x3FF;
    double sign = bits & 0x8000 ? -1 : 1;
    if (exponent == 0x1F) {
        return fraction ? NAN : sign * INFINITY;
    }
    return sign * (exponent ? ldexp(fraction + 0x400, exponent - 25) : ldexp(fraction, -24));
}

size_t pn_sample_size(pn_sample_type type) {
    static const size_t sizes[] = {1, 2, 4, 8, 1, 2, 4, 8, 2, 4, 8};
    return sizes[type];
}

double pn_array_sample(const pn_array *array, int64_t position) {
    const void *samples = array->samples;
    switch (array->type) {
    case PN_SAMPLE_U8:
        return ((const uint8_t *)samples)[position];
    case PN_SAMPLE_U16:
        return ((const uint16_t *)samples)[position];
    case PN_SAMPLE_U32:
        return ((const uint32_t *)samples)[position];
    case PN_SAMPLE_U64:
        return (double)((const uint64_t *)samples)[position];
    case PN_SAMPLE_I8:
        return ((const int8_t *)samples)[position];
    case PN_SAMPLE_I16:
        return ((const int16_t *)samples)[position];
    case PN_SAMPLE_I32:
        return ((const int32_t *)samples)[position];
    case PN_SAMPLE_I64:
        return (double)((const int64_t *)samples)[position];
    case PN_SAMPLE_F16:
        return half_value(((const uint16_t *)samples)[position]);
    case PN_SAMPLE_F32:
        return ((const float *)samples)[position];
    case PN_SAMPLE_F64:
        break;
    }
    return ((const double *)samples)[position];
}

/* NaN becomes 0. */
static double clamp(double value, double most) {
    if (value > most) {
        return most;
    }
    return value > 0 ? value : 0;
}

double pn_array_by_cells(const pn_array *array, const double place[3]) {
    int64_t position = 0;
    for (int k = 0; k < array->rank; k++) {
        double count = (double)array->shape[k];
        position += (int64_t)clamp(place[k] * count, count - 1) * array->strides[k];
    }
    return pn_array_sample(array, position);
}

/* Interpolates along the axes below `rank`. A node of no weight is not read: it may lie beyond the
 * array, or not be finite. */
static double interpolate(const pn_array *array, const double *fractions, int64_t position,
                          int rank) {
    if (rank == 0) {
        return pn_array_sample(array, position);
    }
    int axis = rank - 1;
    double low = interpolate(array, fractions, position, axis);
    if (fractions[axis] == 0) {
        return low;
    }
    double high = interpolate(array, fractions, position + array->strides[axis], axis);
    return low + fractions[axis] * (high - low);
}

double pn_array_by_nodes(const pn_array *array, const double place[3]) {
    int64_t position = 0;
    double fractions[3] = {0};
    for (int k = 0; k < array->rank; k++) {
        double last = (double)array->shape[k] - 1;
        double index = clamp(place[k] * last, last);
        position += (int64_t)index * array->strides[k];
        fractions[k] = index - (double)(int64_t)index;
    }
    return interpolate(array, fractions, position, array->rank);
}
