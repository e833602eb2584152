#include "solver/input/array.h"

#include <math.h>

/* In samples: how far a body's surface may lie from the nodes that hold its field. */
constexpr double FILL_REACH = 2;
constexpr double FILL_TIE = 1e-9;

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

/* The finite samples round a place, which is given in samples. */
typedef struct neighbours {
    double sum, weight;     /* by the weights of linear interpolation */
    double distance;        /* of the nearest */
    double near_sum, count; /* of those at that distance */
} neighbours;

static void add_neighbour(neighbours *found, const pn_array *array, const double index[3],
                          const int64_t node[3]) {
    int64_t position = 0;
    double weight = 1;
    double square = 0;
    for (int k = 0; k < array->rank; k++) {
        double gap = fabs(index[k] - (double)node[k]);
        position += node[k] * array->strides[k];
        weight *= fmax(1 - gap, 0);
        square += gap * gap;
    }
    double value = pn_array_sample(array, position);
    double distance = sqrt(square);
    if (!isfinite(value) || distance > FILL_REACH) {
        return;
    }
    found->sum += weight * value;
    found->weight += weight;
    if (distance < found->distance - FILL_TIE) {
        found->distance = distance;
        found->near_sum = found->count = 0;
    }
    if (distance <= found->distance + FILL_TIE) {
        found->near_sum += value;
        found->count++;
    }
}

/* Interpolates over the finite samples alone. Failing those it takes the nearest, and else NaN. */
static double fill_gap(const pn_array *array, const double index[3]) {
    int64_t low[3];
    int64_t high[3];
    for (int k = 0; k < 3; k++) {
        low[k] = (int64_t)fmax(ceil(index[k] - FILL_REACH), 0);
        high[k] = (int64_t)fmin(index[k] + FILL_REACH, (double)array->shape[k] - 1);
    }
    neighbours found = {.distance = INFINITY};
    int64_t node[3];
    for (node[0] = low[0]; node[0] <= high[0]; node[0]++) {
        for (node[1] = low[1]; node[1] <= high[1]; node[1]++) {
            for (node[2] = low[2]; node[2] <= high[2]; node[2]++) {
                add_neighbour(&found, array, index, node);
            }
        }
    }
    if (found.weight > FILL_TIE) {
        return found.sum / found.weight;
    }
    return found.count > 0 ? found.near_sum / found.count : NAN;
}

/* A field holds NaN outside its body, whose surface lies between the nodes. */
double pn_array_by_nodes(const pn_array *array, const double place[3]) {
    int64_t position = 0;
    double index[3] = {};
    double fractions[3] = {};
    for (int k = 0; k < array->rank; k++) {
        double last = (double)array->shape[k] - 1;
        index[k] = clamp(place[k] * last, last);
        position += (int64_t)index[k] * array->strides[k];
        fractions[k] = index[k] - (double)(int64_t)index[k];
    }
    double value = interpolate(array, fractions, position, array->rank);
    return isnan(value) ? fill_gap(array, index) : value;
}
