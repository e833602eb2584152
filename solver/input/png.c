/* PNG, through libpng. Nothing is scaled, gamma is ignored, and a palette's indices are kept. */
#include <png.h>

#include "solver/input/formats.h"

/* The length and the name of the chunk that announces further frames. */
static const char ANIMATION[] = "\0\0\0\10acTL";

/* libpng tells a lack of memory from damage only in words. */
static void on_error(png_structp png, png_const_charp message) {
    if (strcasestr(message, "memory")) {
        pn_parser_fail_memory(png_get_error_ptr(png));
    }
    pn_parser_refuse(png_get_error_ptr(png), "the PNG file is damaged: %s",
                     pn_span_name(pn_span_of(message)).text);
    png_longjmp(png, 1);
}

/* Warnings concern chunks that are not used. */
static void on_warning(png_structp, png_const_charp) {
}

static void supply(png_structp png, png_bytep bytes, size_t count) {
    pn_parser *parser = png_get_io_ptr(png);
    if (count > pn_span_size(parser->rest)) {
        pn_parser_refuse(parser, "the PNG file is cut off");
        png_longjmp(png, 1);
    }
    memcpy(bytes, parser->rest.at, count);
    parser->rest.at += count;
}

static void decode(pn_parser *parser, png_structp png, png_infop info) {
    png_set_read_fn(png, parser, supply);
    /* Compressed text and profiles would take memory beyond the limit. */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);
    const char *start = parser->rest.at;
    png_read_info(png, info);
    if (memmem(start, (size_t)(parser->rest.at - start), ANIMATION, sizeof ANIMATION - 1)) {
        pn_parser_refuse(parser, "the PNG file is animated. Save its frames as a TIFF stack");
        return;
    }
    bool is_wide = png_get_bit_depth(png, info) == 16;
    png_set_packing(png);
    if (is_wide && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) {
        png_set_swap(png);
    }
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);

    int channels = png_get_channels(png, info);
    int64_t shape[3] = {png_get_image_width(png, info), png_get_image_height(png, info), 1};
    pn_begin_pictures(parser, shape, channels, is_wide ? PN_SAMPLE_U16 : PN_SAMPLE_U8);
    if (!pn_parser_ok(parser)) {
        return;
    }
    png_bytep samples = parser->input->array.samples;
    for (int pass = 0; pass < passes; pass++) {
        for (int64_t y = shape[1] - 1; y >= 0; y--) {
            png_read_row(png, samples + (size_t)y * png_get_rowbytes(png, info), nullptr);
        }
    }
    png_read_end(png, nullptr);
    if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE) {
        pn_parser_warn(parser, "the picture has a palette, so a pixel's value is its index there");
    }
    pn_finish_pictures(parser, channels, channels >= 3 ? 3 : 1);
}

static void decode_or_return(pn_parser *parser, png_structp png, png_infop info) {
    if (setjmp(png_jmpbuf(png)) == 0) {
        decode(parser, png, info);
    }
}

void pn_read_png(pn_parser *parser) {
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, parser, on_error, on_warning);
    png_infop info = png ? png_create_info_struct(png) : nullptr;
    if (info) {
        decode_or_return(parser, png, info);
    } else {
        pn_parser_fail_memory(parser);
    }
    png_destroy_read_struct(&png, &info, nullptr);
}
