/* NumPy's .npy, versions 1 to 3: a signature, a Python dictionary, and the raw values. */
#include <float.h>

#include "solver/base/memory.h"
#include "solver/input/formats.h"

enum {
    VERSION_BYTE = 6,
    LENGTH_BYTE = 8,
    X87_BYTES = 10, /* of an extended float, before its padding */
};

typedef struct layout {
    size_t size; /* of a value in the file */
    bool is_big_endian, is_boolean;
} layout;

constexpr bool HOST_IS_BIG_ENDIAN = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

static pn_span take_header(pn_parser *parser) {
    const unsigned char *bytes = (const unsigned char *)parser->rest.at;
    size_t size = pn_span_size(parser->rest);
    int version = size > VERSION_BYTE ? bytes[VERSION_BYTE] : 1;
    size_t start = LENGTH_BYTE + (version == 1 ? 2 : 4);
    size_t length = 0;
    for (size_t i = start; i > LENGTH_BYTE && start <= size; i--) {
        length = length << 8 | bytes[i - 1];
    }
    if (version < 1 || version > 3) {
        pn_parser_refuse(parser, "version %d of the .npy format cannot be read", version);
    } else if (start + length > size) {
        pn_parser_refuse(parser, "the .npy file is cut off in its header");
    }
    if (!pn_parser_ok(parser)) {
        return (pn_span){parser->rest.at, parser->rest.at};
    }
    parser->rest.at += start + length;
    return (pn_span){parser->rest.at - length, parser->rest.at};
}

/* From a key's value to the end of the header. */
static pn_span value_of(pn_parser *parser, pn_span header, const char *key) {
    const char *found = pn_span_find(header, key);
    const char *colon = found ? pn_span_find((pn_span){found, header.end}, ":") : nullptr;
    if (!colon) {
        pn_parser_refuse(parser, "the .npy header has no \"%s\"", key);
        return (pn_span){header.end, header.end};
    }
    return pn_span_trim((pn_span){colon + 1, header.end});
}

static layout read_type(pn_parser *parser, pn_span value) {
    static const struct {
        const char *code;
        size_t size;
        pn_sample_type type;
    } types[] = {
        {"b1", 1, PN_SAMPLE_U8},    {"u1", 1, PN_SAMPLE_U8},    {"u2", 2, PN_SAMPLE_U16},
        {"u4", 4, PN_SAMPLE_U32},   {"u8", 8, PN_SAMPLE_U64},   {"i1", 1, PN_SAMPLE_I8},
        {"i2", 2, PN_SAMPLE_I16},   {"i4", 4, PN_SAMPLE_I32},   {"i8", 8, PN_SAMPLE_I64},
        {"f2", 2, PN_SAMPLE_F16},   {"f4", 4, PN_SAMPLE_F32},   {"f8", 8, PN_SAMPLE_F64},
        {"f12", 12, PN_SAMPLE_F64}, {"f16", 16, PN_SAMPLE_F64},
    };
    pn_span written = pn_span_field(&value, ',');
    pn_span code = written;
    code.at += pn_span_starts(code, "'") || pn_span_starts(code, "\"");
    bool is_big_endian = pn_span_starts(code, ">");
    code.at += !pn_span_is_empty(code) && strchr("<>|=", *code.at);
    for (size_t i = 0; i < PN_COUNT(types); i++) {
        size_t length = strlen(types[i].code);
        if (pn_span_size(code) > length && memcmp(code.at, types[i].code, length) == 0 &&
            !pn_ascii_is_digit(code.at[length])) {
            parser->input->array.type = types[i].type;
            return (layout){types[i].size, is_big_endian, *code.at == 'b'};
        }
    }
    pn_parser_refuse(parser,
                     "the array's type, %s, is neither real nor boolean. Save one field or "
                     "part of it, as in `numpy.save('a.npy', a.real.astype(float))`",
                     pn_span_excerpt(written).text);
    return (layout){1};
}

static void read_shape(pn_parser *parser, pn_span value, bool is_fortran) {
    pn_array *array = &parser->input->array;
    value.at += pn_span_starts(value, "(");
    pn_span tuple = pn_span_field(&value, ')');
    array->shape[0] = array->shape[1] = array->shape[2] = 1;
    while (!pn_span_is_empty(tuple) && pn_parser_ok(parser)) {
        pn_span field = pn_span_field(&tuple, ',');
        int64_t length = 0;
        if (!pn_span_integer(pn_span_field(&field, 'L'), &length) || length < 0) {
            pn_parser_refuse(parser, "the shape in the .npy header is not a list of lengths");
        } else if (length == 0) {
            pn_parser_refuse(parser, "the array is empty");
        } else if (array->rank < 3) {
            array->shape[array->rank++] = length;
        } else if (length > 1) {
            pn_parser_refuse(parser, "the array has more than three axes. Save one component, as "
                                     "in `numpy.save('a.npy', a[..., 0])`");
        }
    }
    if (array->rank == 0) {
        pn_parser_refuse(parser, "the array is a single number, with no axes");
    }
    uint64_t stride = 1; /* may wrap, if the file is too short for its shape */
    for (int i = 0; i < 3; i++) {
        int axis = is_fortran ? i : 2 - i;
        array->strides[axis] = (int64_t)stride;
        stride *= (uint64_t)array->shape[axis];
    }
}

static uint64_t little_endian(const unsigned char *bytes, int count) {
    uint64_t value = 0;
    for (int i = count - 1; i >= 0; i--) {
        value = value << 8 | bytes[i];
    }
    return value;
}

/* The file does not say whether a long double is x87's or IEEE binary128, so it is taken to be this
 * machine's kind. Both have a sign and 15 bits of exponent above their fraction. */
static double long_double_value(const unsigned char *bytes, size_t size) {
    enum {
        BIAS = 16383,
        INFINITE = 0x7FFF
    };
    bool is_x87 = LDBL_MANT_DIG == 64 || size < 16;
    const unsigned char *top = bytes + (is_x87 ? X87_BYTES : size) - 2;
    int exponent = (int)little_endian(top, 2) & INFINITE;
    double fraction = (double)little_endian(top - 8, 8);
    double significand = is_x87 ? ldexp(fraction, -63) : 1 + ldexp(fraction, -64);
    double value = exponent == INFINITE ? NAN : ldexp(significand, exponent - BIAS);
    return top[1] & 0x80 ? -value : value;
}

static void copy_values(pn_array *array, const unsigned char *source, int64_t count, layout from) {
    unsigned char *samples = array->samples;
    size_t size = from.size;
    bool is_long = size > sizeof(double);
    if (!is_long && !from.is_boolean && (size == 1 || from.is_big_endian == HOST_IS_BIG_ENDIAN)) {
        memcpy(samples, source, (size_t)count * size);
        return;
    }
    bool reverses = is_long ? from.is_big_endian : true;
    for (int64_t i = 0; i < count; i++, source += size) {
        unsigned char bytes[16] = {};
        for (size_t b = 0; b < size; b++) {
            bytes[b] = source[reverses ? size - 1 - b : b];
        }
        if (from.is_boolean) {
            samples[i] = bytes[0] != 0;
        } else if (is_long) {
            ((double *)array->samples)[i] = long_double_value(bytes, size);
        } else {
            memcpy(samples + (size_t)i * size, bytes, size);
        }
    }
}

void pn_read_npy(pn_parser *parser) {
    pn_array *array = &parser->input->array;
    pn_span header = take_header(parser);
    layout from = read_type(parser, value_of(parser, header, "descr"));
    bool is_fortran = pn_span_starts(value_of(parser, header, "fortran_order"), "True");
    read_shape(parser, value_of(parser, header, "shape"), is_fortran);

    double count = (double)array->shape[0] * (double)array->shape[1] * (double)array->shape[2];
    size_t present = pn_span_size(parser->rest);
    if (count * (double)from.size > (double)present) {
        pn_parser_refuse(parser,
                         "the .npy file is cut off: its shape has %.0f values, but it "
                         "holds %zu",
                         count, present / from.size);
    } else if (count * (double)from.size < (double)present) {
        pn_parser_warn(parser, "the bytes after the file's first array are ignored");
    }
    array->samples = pn_parser_allocate(parser, count, pn_sample_size(array->type));
    if (array->samples) {
        copy_values(array, (const unsigned char *)parser->rest.at, (int64_t)count, from);
        pn_finish_array(parser);
    }
}
