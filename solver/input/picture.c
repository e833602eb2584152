/* What PNG and TIFF share, and the last step for every array. */
#include <inttypes.h>
#include <stdlib.h>

#include "solver/input/formats.h"

static int64_t count_of(const pn_array *array) {
    return array->shape[0] * array->shape[1] * array->shape[2];
}

/* Scans are mostly bytes, and large. */
static void find_byte_range(pn_array *array) {
    const uint8_t *samples = array->samples;
    uint8_t least = UINT8_MAX;
    uint8_t most = 0;
    for (int64_t i = 0, count = count_of(array); i < count; i++) {
        least = samples[i] < least ? samples[i] : least;
        most = samples[i] > most ? samples[i] : most;
    }
    array->range[0] = least;
    array->range[1] = most;
}

void pn_finish_array(pn_parser *parser) {
    pn_array *array = &parser->input->array;
    parser->input->kind = PN_INPUT_ARRAY;
    if (array->type == PN_SAMPLE_U8) {
        find_byte_range(array);
        return;
    }
    int64_t count = count_of(array);
    int64_t finite = 0;
    array->range[0] = INFINITY;
    array->range[1] = -INFINITY;
    for (int64_t i = 0; i < count; i++) {
        double value = pn_array_sample(array, i);
        if (isfinite(value)) {
            array->range[0] = pn_lesser(array->range[0], value);
            array->range[1] = pn_greater(array->range[1], value);
            finite++;
        }
    }
    if (finite == 0) {
        pn_parser_refuse(parser, "none of the array's values is a finite number");
    } else if (finite < count) {
        pn_parser_warn(parser, "%" PRId64 " of the array's values are not finite", count - finite);
    }
}

void pn_begin_pictures(pn_parser *parser, const int64_t shape[3], int channels,
                       pn_sample_type type) {
    pn_array *array = &parser->input->array;
    double count = (double)shape[0] * (double)shape[1] * (double)shape[2] * channels;
    void *samples = pn_parser_allocate(parser, count, pn_sample_size(type));
    if (samples) {
        *array = (pn_array){.rank = shape[2] > 1 ? 3 : 2,
                            .shape = {shape[0], shape[1], shape[2]},
                            .type = type,
                            .strides = {1, shape[0], shape[0] * shape[1]},
                            .samples = samples};
    }
}

/* Whether two channels agree in every pixel; with `stride` 0, whether the first is constant. */
static bool channels_agree(const pn_array *array, int channels, int a, int b, int stride) {
    const char *samples = array->samples;
    size_t size = pn_sample_size(array->type);
    for (int64_t i = 0, count = count_of(array); i < count; i++) {
        if (memcmp(samples + (size_t)(i * channels + a) * size,
                   samples + (size_t)(i * stride + b) * size, size) != 0) {
            return false;
        }
    }
    return true;
}

static void keep_first_channel(pn_array *array, int channels) {
    char *samples = array->samples;
    size_t size = pn_sample_size(array->type);
    size_t count = (size_t)count_of(array);
    for (size_t i = 1; i < count; i++) {
        memcpy(samples + i * size, samples + i * size * (size_t)channels, size);
    }
    void *smaller = reallocarray(samples, count, size);
    array->samples = smaller ? smaller : samples;
}

static void pack_colours(pn_parser *parser, int channels) {
    pn_array *array = &parser->input->array;
    if (array->type != PN_SAMPLE_U8) {
        pn_parser_refuse(parser,
                         "the picture is in colour, with more than 8 bits to a channel. Make "
                         "it grey with `convert FILE -colorspace Gray grey.tif` (ImageMagick)");
    }
    int64_t count = count_of(array);
    uint32_t *packed = pn_parser_allocate(parser, (double)count, sizeof *packed);
    if (!packed) {
        return;
    }
    const uint8_t *pixel = array->samples;
    for (int64_t i = 0; i < count; i++, pixel += channels) {
        packed[i] = (uint32_t)pixel[0] << 16 | (uint32_t)pixel[1] << 8 | pixel[2];
    }
    free(array->samples);
    array->samples = packed;
    array->type = PN_SAMPLE_U32;
    pn_parser_warn(parser, "the picture is in colour, so a pixel's value is 65536 red + 256 green "
                           "+ blue");
}

void pn_finish_pictures(pn_parser *parser, int channels, int colours) {
    pn_array *array = &parser->input->array;
    if (!pn_parser_ok(parser)) {
        return;
    }
    for (int extra = colours; extra < channels; extra++) {
        if (!channels_agree(array, channels, extra, extra, 0)) {
            pn_parser_warn(parser, "the picture's transparency or extra channels are ignored");
        }
    }
    if (colours == 3 && !(channels_agree(array, channels, 0, 1, channels) &&
                          channels_agree(array, channels, 0, 2, channels))) {
        pack_colours(parser, channels);
    } else if (channels > 1) {
        keep_first_channel(array, channels);
    }
    if (pn_parser_ok(parser)) {
        pn_finish_array(parser);
    }
}
