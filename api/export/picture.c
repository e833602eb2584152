/* A field as a PNG with a palette: one pixel to a node, and the second axis up. */
#include <math.h>
#include <png.h>
#include <stdio.h>
#include <stdlib.h>

#include "api/export/source.h"
#include "api/wire/json.h"
#include "solver/base/memory.h"

enum {
    SHADES = 255,          /* after the palette's first entry, which is transparent */
    PIECE_PIXELS = 1 << 18 /* at least one row, though */
};

/* Viridis (van der Walt and Smith, CC0), at equal steps. */
static const uint32_t viridis[] = {0x440154, 0x48186a, 0x472d7b, 0x424086, 0x3b528b, 0x33638d,
                                   0x2c728e, 0x26828e, 0x21918c, 0x1fa088, 0x28ae80, 0x3fbc73,
                                   0x5ec962, 0x84d44b, 0xaddc30, 0xd8e219, 0xfde725};

typedef struct picture {
    int64_t width;
    int64_t height;
    int64_t piece_rows;
    png_structp png;
    png_infop info;
    int64_t next_piece; /* the encoder only goes forward */
    png_bytep row;
    double values[PN_PIECE_NODES];
} picture;

static void picture_free(void *state) {
    picture *image = state;
    png_destroy_write_struct(&image->png, &image->info);
    free(image->row);
    free(image);
}

static png_byte shade_channel(int shade, int shift) {
    int last = (int)PN_COUNT(viridis) - 1;
    double place = (double)shade * last / (SHADES - 1);
    int below = place < last ? (int)place : last - 1;
    double low = viridis[below] >> shift & 0xff;
    double high = viridis[below + 1] >> shift & 0xff;
    return (png_byte)lround(low + (place - below) * (high - low));
}

/* Halving keeps the widest ranges finite. A range of one value puts that value in the middle. */
static png_byte palette_index(double value, const double range[2]) {
    if (!isfinite(value)) {
        return 0;
    }
    double place = (value / 2 - range[0] / 2) / (range[1] / 2 - range[0] / 2);
    place = isnan(place) ? 0.5 : place < 0 ? 0 : place > 1 ? 1 : place;
    return (png_byte)(1.5 + place * (SHADES - 1));
}

static void take_bytes(png_structp png, png_bytep bytes, size_t size) {
    pn_buffer_append(png_get_io_ptr(png), bytes, size);
}

static void flush_nothing(png_structp) {
}

static void give_up(png_structp png, png_const_charp) {
    png_longjmp(png, 1);
}

/* libpng would print it. */
static void ignore_warning(png_structp, png_const_charp) {
}

static void write_head(picture *image) {
    png_color palette[1 + SHADES] = {{255, 255, 255}};
    for (int shade = 0; shade < SHADES; shade++) {
        palette[1 + shade] =
            (png_color){shade_channel(shade, 16), shade_channel(shade, 8), shade_channel(shade, 0)};
    }
    const png_byte transparent = 0;
    png_set_user_limits(image->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_set_compression_level(image->png, 2);
    png_set_IHDR(image->png, image->info, (png_uint_32)image->width, (png_uint_32)image->height, 8,
                 PNG_COLOR_TYPE_PALETTE, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_set_PLTE(image->png, image->info, palette, 1 + SHADES);
    png_set_tRNS(image->png, image->info, &transparent, 1, nullptr);
    png_write_info(image->png, image->info);
}

static void write_row(pn_selection *selection, picture *image, int64_t row) {
    int64_t first = (image->height - 1 - row) * image->width;
    for (int64_t x = 0; x < image->width; x += PN_PIECE_NODES) {
        int64_t count = image->width - x < PN_PIECE_NODES ? image->width - x : PN_PIECE_NODES;
        pn_selection_read(selection, first + x, count, image->values);
        for (int64_t i = 0; i < count; i++) {
            image->row[x + i] = palette_index(image->values[i], selection->range);
        }
    }
    png_write_row(image->png, image->row);
}

static void write_next_piece(pn_source *source, picture *image) {
    int64_t piece = image->next_piece++;
    if (piece == 0) {
        write_head(image);
    }
    int64_t end = (piece + 1) * image->piece_rows;
    for (int64_t row = piece * image->piece_rows; row < end && row < image->height; row++) {
        write_row(&source->selection, image, row);
    }
    if (end >= image->height) {
        png_write_end(image->png, nullptr);
    }
}

/* A piece is what the encoder gives out while it takes that piece's rows. */
static void make_png(pn_source *source, int64_t piece, pn_buffer *out) {
    picture *image = source->state;
    if (!image->png || piece < image->next_piece) {
        png_destroy_write_struct(&image->png, &image->info);
        image->png =
            png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, give_up, ignore_warning);
        image->info = png_create_info_struct(image->png);
        image->next_piece = 0;
    }
    if (!image->info || out->failed) {
        out->failed = true;
        return;
    }
    if (setjmp(png_jmpbuf(image->png))) {
        out->failed = true;
        return;
    }
    png_set_write_fn(image->png, out, take_bytes, flush_nothing);
    while (image->next_piece <= piece) {
        out->size = 0;
        write_next_piece(source, image);
    }
}

/* A bound that was not given is that of the values drawn, or zero if there is none. */
static void fill_in_range(pn_selection *selection, double *values) {
    double *range = selection->range;
    double low = INFINITY;
    double high = -INFINITY;
    int64_t pieces = isnan(range[0]) || isnan(range[1]) ? pn_selection_pieces(selection) : 0;
    for (int64_t piece = 0; piece < pieces; piece++) {
        int64_t count = pn_selection_piece_nodes(selection, piece);
        pn_selection_read(selection, piece * PN_PIECE_NODES, count, values);
        for (int64_t i = 0; i < count; i++) {
            if (isfinite(values[i])) {
                low = values[i] < low ? values[i] : low;
                high = values[i] > high ? values[i] : high;
            }
        }
    }
    if (isnan(range[0])) {
        range[0] = fmin(low <= high ? low : 0, range[1]);
    }
    if (isnan(range[1])) {
        range[1] = fmax(low <= high ? high : 0, range[0]);
    }
}

static void set_headers(pn_source *source, const picture *image) {
    char bounds[2][PN_NUMBER_SIZE];
    pn_number_format(source->selection.range[0], bounds[0]);
    pn_number_format(source->selection.range[1], bounds[1]);
    size_t room = sizeof source->header_values[0];
    snprintf(source->header_values[0], room, "%s,%s", bounds[0], bounds[1]);
    snprintf(source->header_values[1], room, "%lld,%lld,1", (long long)image->width,
             (long long)image->height);
    source->info.headers[0] = (pn_argument){"X-Range", source->header_values[0]};
    source->info.headers[1] = (pn_argument){"X-Shape", source->header_values[1]};
}

bool pn_open_png(pn_source *source, pn_failure *failure) {
    pn_selection *selection = &source->selection;
    const pn_grid *grid = &source->selection.stored->frame.grid;
    picture *image = pn_source_allocate(source, sizeof *image, picture_free, failure);
    if (!image) {
        return false;
    }
    if (pn_selection_components(selection) > 1) {
        selection->component = PN_MAGNITUDE;
    }
    if (grid->dimension == 3 && selection->slice_axis < 0) {
        selection->slice_axis = 2;
        selection->slice_index = grid->cells[2] / 2;
    }
    pn_selection_arrange(selection, true);
    fill_in_range(selection, image->values);

    image->height = selection->counts[0];
    image->width = selection->counts[1];
    image->piece_rows = PIECE_PIXELS / image->width + 1;
    image->row = pn_allocate(image->width, 1);
    if (!image->row) {
        pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the picture");
        return false;
    }
    source->pieces = (image->height + image->piece_rows - 1) / image->piece_rows;
    source->make = make_png;
    set_headers(source, image);
    return true;
}
