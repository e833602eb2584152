/* TIFF pictures and stacks, through libtiff. A strip is read as a tile as wide as the page. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <tiffio.h>

#include "solver/input/formats.h"

typedef struct stack {
    pn_parser *parser;
    TIFF *tiff;
    uint64_t offset;
    char complaint[200]; /* libtiff's latest error */
} stack;

/* What every page must have in common. */
typedef struct page_kind {
    uint32_t width, height;
    uint16_t channels, bits, format, photometric;
} page_kind;

typedef struct tiling {
    uint32_t width, height;
    int planes, channels; /* the channels of each plane */
    uint64_t row_bytes;
    uint16_t orientation;
} tiling;

static tmsize_t read_bytes(thandle_t handle, void *bytes, tmsize_t count) {
    stack *file = handle;
    uint64_t size = pn_span_size(file->parser->file);
    if (file->offset >= size || count < 0) {
        return 0;
    }
    uint64_t taken = (uint64_t)count < size - file->offset ? (uint64_t)count : size - file->offset;
    memcpy(bytes, file->parser->file.at + file->offset, taken);
    file->offset += taken;
    return (tmsize_t)taken;
}

static tmsize_t write_nothing([[maybe_unused]] thandle_t handle, [[maybe_unused]] void *bytes,
                              [[maybe_unused]] tmsize_t count) {
    return -1;
}

static toff_t size_of(thandle_t handle) {
    return pn_span_size(((stack *)handle)->parser->file);
}

static toff_t seek(thandle_t handle, toff_t offset, int whence) {
    stack *file = handle;
    if (whence != SEEK_SET) {
        offset += whence == SEEK_CUR ? file->offset : size_of(handle);
    }
    file->offset = offset;
    return offset;
}

static int close_nothing([[maybe_unused]] thandle_t handle) {
    return 0;
}

/* Keeps an error if there is a stack for it, and stops libtiff from printing. */
PN_PRINTF(4, 0)
static int on_message(TIFF *, void *data, [[maybe_unused]] const char *module, const char *format,
                      va_list arguments) {
    stack *file = data;
    if (file) {
        vsnprintf(file->complaint, sizeof file->complaint, format, arguments);
    }
    return 1;
}

static void fail_damaged(stack *file, int64_t page) {
    pn_parser_refuse(file->parser, "page %" PRId64 ": the TIFF file is cut off or damaged%s%s",
                     page + 1, file->complaint[0] ? ": " : "",
                     pn_span_name(pn_span_of(file->complaint)).text);
}

static page_kind kind_of_page(TIFF *tiff) {
    page_kind kind = {.photometric = PHOTOMETRIC_MINISBLACK};
    uint16_t compression = COMPRESSION_NONE;
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &kind.width);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &kind.height);
    TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &kind.photometric);
    TIFFGetField(tiff, TIFFTAG_COMPRESSION, &compression);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &kind.channels);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &kind.bits);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &kind.format);
    if (kind.photometric == PHOTOMETRIC_YCBCR && compression == COMPRESSION_JPEG) {
        TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
        kind.photometric = PHOTOMETRIC_RGB;
    }
    kind.format = kind.format == SAMPLEFORMAT_VOID ? SAMPLEFORMAT_UINT : kind.format;
    return kind;
}

static pn_sample_type type_of(pn_parser *parser, const page_kind *kind) {
    static const uint16_t formats[] = {SAMPLEFORMAT_UINT, SAMPLEFORMAT_INT, SAMPLEFORMAT_IEEEFP};
    for (int type = PN_SAMPLE_U8; type <= PN_SAMPLE_F64; type++) {
        size_t bits = 8 * pn_sample_size(type);
        bool is_packed = type <= PN_SAMPLE_U16 && kind->bits > 0 && kind->bits < bits;
        if (kind->format == formats[(type >= PN_SAMPLE_I8) + (type >= PN_SAMPLE_F16)] &&
            (kind->bits == bits || is_packed)) {
            return type;
        }
    }
    pn_parser_refuse(parser, "the TIFF file's samples, of %d bits, are not plain real numbers",
                     kind->bits);
    return PN_SAMPLE_U8;
}

static void check_colours(pn_parser *parser, const page_kind *kind) {
    if (kind->photometric == PHOTOMETRIC_MINISWHITE) {
        pn_parser_warn(parser, "the picture stores white as 0, and its values are used as stored");
    } else if (kind->photometric == PHOTOMETRIC_PALETTE) {
        pn_parser_warn(parser, "the picture has a palette, so a pixel's value is its index there");
    } else if (kind->photometric != PHOTOMETRIC_MINISBLACK &&
               (kind->photometric != PHOTOMETRIC_RGB || kind->channels < 3)) {
        pn_parser_refuse(parser, "the TIFF file is neither grey nor RGB. Make it grey with "
                                 "`convert FILE -colorspace Gray grey.tif` (ImageMagick)");
    }
}

/* Goes to the next page that is not a thumbnail or a mask. */
static bool next_page(stack *file, int64_t page) {
    for (bool is_here = page == 0;; is_here = false) {
        if (!is_here && TIFFLastDirectory(file->tiff)) {
            return false;
        }
        if (!is_here && !TIFFReadDirectory(file->tiff)) {
            fail_damaged(file, page);
            return false;
        }
        uint32_t role = 0;
        TIFFGetField(file->tiff, TIFFTAG_SUBFILETYPE, &role);
        if (!(role & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK))) {
            return true;
        }
    }
}

static int64_t count_pages(stack *file, page_kind *kind) {
    int64_t pages = 0;
    for (; pn_parser_ok(file->parser) && next_page(file, pages); pages++) {
        page_kind own = kind_of_page(file->tiff);
        uint32_t depth = 1;
        TIFFGetField(file->tiff, TIFFTAG_IMAGEDEPTH, &depth);
        if (pages == 0) {
            *kind = own;
        }
        if (memcmp(&own, kind, sizeof own) != 0 || depth != 1) {
            pn_parser_refuse(file->parser,
                             "page %" PRId64 ": the pages of a stack must be flat, "
                             "and alike in size and type",
                             pages + 1);
        }
    }
    if (kind->width == 0 || kind->height == 0 || kind->channels == 0) {
        pn_parser_refuse(file->parser, "the TIFF file has no picture");
    }
    return pages;
}

/* ImageJ and OME say in a description how many pages there are, and whether channels take turns.
 * Returns the number after the key, or 0 if the description is not of that `kind`. */
static int64_t described_count(TIFF *tiff, const char *kind, const char *key) {
    const char *description = nullptr;
    int64_t count = 0;
    if (TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &description) && description &&
        strstr(description, kind) && strstr(description, key)) {
        const char *digits = strstr(description, key) + strlen(key);
        pn_span_integer((pn_span){digits, digits + strspn(digits, "0123456789")}, &count);
    }
    return count;
}

/* tifffile describes its array in JSON. With more than three axes, or with the pages' tags left
 * out, the pages are not the first axis. */
static bool hides_an_axis(TIFF *tiff, int64_t pages) {
    const char *description = nullptr;
    int64_t first = described_count(tiff, "{\"shape\"", "[");
    if (first <= 1 || first == pages ||
        !TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &description)) {
        return false;
    }
    int axes = 1;
    for (const char *c = description; *c && *c != ']'; c++) {
        axes += *c == ',';
    }
    return axes > 3 || strstr(description, "\"truncated\": true");
}

static void check_description(stack *file, int64_t pages, int channels) {
    TIFF *tiff = file->tiff;
    int64_t promised = described_count(tiff, "ImageJ=", "\nimages=");
    int axes = (described_count(tiff, "ImageJ=", "\nchannels=") > 1) +
               (described_count(tiff, "ImageJ=", "\nslices=") > 1) +
               (described_count(tiff, "ImageJ=", "\nframes=") > 1) +
               (described_count(tiff, "<OME", " SizeC=\"") > channels) +
               (described_count(tiff, "<OME", " SizeZ=\"") > 1) +
               (described_count(tiff, "<OME", " SizeT=\"") > 1);
    if (promised > pages) {
        pn_parser_refuse(file->parser,
                         "the TIFF file is cut off: it describes %" PRId64
                         " pages, but holds %" PRId64,
                         promised, pages);
    } else if (axes > 1) {
        pn_parser_refuse(file->parser, "the TIFF file is a hyperstack. Save one channel and one "
                                       "frame of it, with Image > Duplicate in ImageJ");
    } else if (hides_an_axis(tiff, pages)) {
        pn_parser_refuse(file->parser,
                         "the TIFF file is a hyperstack, or has tags for its first page alone. "
                         "Save three axes of its array with `numpy.save`");
    }
}

/* Packed samples have their highest bit first. */
static uint16_t unpack(const uint8_t *row, uint64_t index, int bits) {
    unsigned value = 0;
    for (uint64_t bit = index * (uint64_t)bits; bit < (index + 1) * (uint64_t)bits; bit++) {
        value = value << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
    }
    return (uint16_t)value;
}

/* `corner` is the column, row, page and plane of the row's first sample. */
static void copy_row(pn_array *array, const page_kind *kind, const tiling *tiles,
                     const uint8_t *row, const int64_t corner[4]) {
    uint16_t turn = tiles->orientation;
    bool is_mirrored = turn == ORIENTATION_TOPRIGHT || turn == ORIENTATION_BOTRIGHT;
    int64_t y = turn >= ORIENTATION_BOTRIGHT ? corner[1] : kind->height - 1 - corner[1];
    int64_t start = y * array->strides[1] + corner[2] * array->strides[2];
    int64_t width = kind->width - corner[0] < tiles->width ? kind->width - corner[0] : tiles->width;
    size_t size = pn_sample_size(array->type);
    uint8_t *samples = array->samples;
    if (kind->bits == 8 * size && tiles->planes == 1 && !is_mirrored) {
        size_t pixel = size * kind->channels;
        memcpy(samples + (size_t)(start + corner[0]) * pixel, row, (size_t)width * pixel);
        return;
    }
    for (int64_t i = 0; i < width * tiles->channels; i++) {
        int64_t column = corner[0] + i / tiles->channels;
        int64_t x = is_mirrored ? kind->width - 1 - column : column;
        size_t to = (size_t)((start + x) * kind->channels + corner[3] + i % tiles->channels);
        if (kind->bits == 8 * size) {
            memcpy(samples + to * size, row + (size_t)i * size, size);
        } else if (size == 1) {
            samples[to] = (uint8_t)unpack(row, (uint64_t)i, kind->bits);
        } else {
            ((uint16_t *)array->samples)[to] = unpack(row, (uint64_t)i, kind->bits);
        }
    }
}

static void read_tile(stack *file, const page_kind *kind, const tiling *tiles, uint8_t *buffer,
                      int64_t corner[4]) {
    TIFF *tiff = file->tiff;
    uint32_t x = (uint32_t)corner[0];
    uint32_t y = (uint32_t)corner[1];
    uint16_t plane = (uint16_t)corner[3];
    uint32_t rows = kind->height - y < tiles->height ? kind->height - y : tiles->height;
    tmsize_t room = (tmsize_t)(tiles->row_bytes * tiles->height);
    tmsize_t got =
        TIFFIsTiled(tiff)
            ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, x, y, 0, plane), buffer, room)
            : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, plane), buffer, room);
    if (got < (tmsize_t)(tiles->row_bytes * rows)) {
        fail_damaged(file, corner[2]);
        return;
    }
    for (uint32_t row = 0; row < rows; row++, corner[1]++) {
        copy_row(&file->parser->input->array, kind, tiles, buffer + row * tiles->row_bytes, corner);
    }
}

static tiling tiling_of(TIFF *tiff, const page_kind *kind) {
    tiling tiles = {.width = kind->width};
    uint16_t planar = PLANARCONFIG_CONTIG;
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planar);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_ORIENTATION, &tiles.orientation);
    if (TIFFIsTiled(tiff)) {
        TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &tiles.width);
        TIFFGetField(tiff, TIFFTAG_TILELENGTH, &tiles.height);
    } else {
        TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &tiles.height);
        tiles.height = tiles.height < kind->height ? tiles.height : kind->height;
    }
    tiles.planes = planar == PLANARCONFIG_SEPARATE ? kind->channels : 1;
    tiles.channels = planar == PLANARCONFIG_SEPARATE ? 1 : kind->channels;
    tiles.row_bytes = ((uint64_t)tiles.width * (uint64_t)tiles.channels * kind->bits + 7) / 8;
    return tiles;
}

static void read_page(stack *file, const page_kind *kind, int64_t page) {
    pn_parser *parser = file->parser;
    page_kind own = kind_of_page(file->tiff);
    tiling tiles = tiling_of(file->tiff, kind);
    if (tiles.width == 0 || tiles.height == 0 || memcmp(&own, kind, sizeof own) != 0) {
        fail_damaged(file, page);
    } else if (tiles.orientation > ORIENTATION_BOTLEFT) {
        pn_parser_refuse(parser, "the TIFF file is stored on its side. Turn it with `convert FILE "
                                 "-auto-orient upright.tif` (ImageMagick)");
    }
    double bytes = (double)tiles.row_bytes * tiles.height;
    uint8_t *buffer = pn_parser_allocate(parser, bytes, 1);
    for (int plane = 0; buffer && plane < tiles.planes; plane++) {
        for (int64_t y = 0; y < kind->height && pn_parser_ok(parser); y += tiles.height) {
            for (int64_t x = 0; x < kind->width && pn_parser_ok(parser); x += tiles.width) {
                read_tile(file, kind, &tiles, buffer, (int64_t[]){x, y, page, plane});
            }
        }
    }
    free(buffer);
    pn_parser_charge(parser, -bytes);
}

static void read_stack(stack *file) {
    pn_parser *parser = file->parser;
    page_kind kind = {};
    int64_t pages = count_pages(file, &kind);
    if (pn_parser_ok(parser) && !TIFFSetDirectory(file->tiff, 0)) {
        fail_damaged(file, 0);
    }
    check_description(file, pages, kind.channels);
    check_colours(parser, &kind);
    pn_sample_type type = type_of(parser, &kind);
    pn_begin_pictures(parser, (int64_t[]){kind.width, kind.height, pages}, kind.channels, type);
    for (int64_t page = 0; page < pages && pn_parser_ok(parser); page++) {
        if (next_page(file, page)) {
            read_page(file, &kind, page);
        } else {
            fail_damaged(file, page);
        }
    }
    pn_finish_pictures(parser, kind.channels, kind.photometric == PHOTOMETRIC_RGB ? 3 : 1);
}

void pn_read_tiff(pn_parser *parser) {
    stack file = {.parser = parser};
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options) {
        pn_parser_fail_memory(parser);
        return;
    }
    TIFFOpenOptionsSetMaxSingleMemAlloc(options,
                                        (tmsize_t)pn_lesser(parser->memory_limit, INT32_MAX));
    TIFFOpenOptionsSetErrorHandlerExtR(options, on_message, &file);
    TIFFOpenOptionsSetWarningHandlerExtR(options, on_message, nullptr);
    file.tiff = TIFFClientOpenExt("TIFF", "rm", &file, read_bytes, write_nothing, seek,
                                  close_nothing, size_of, nullptr, nullptr, options);
    TIFFOpenOptionsFree(options);
    if (!file.tiff) {
        fail_damaged(&file, 0);
        return;
    }
    read_stack(&file);
    TIFFClose(file.tiff);
}
