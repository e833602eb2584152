/* Tells a file's format from its content. */
#include "solver/input/input.h"

#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/input/formats.h"

typedef struct format {
    const char *name;
    void (*read)(pn_parser *parser);
} format;

static const format TEXT_STL = {"stl", pn_read_text_stl};
static const format BINARY_STL = {"stl", pn_read_binary_stl};
static const format OBJ = {"obj", pn_read_obj};
static const format GMSH = {"gmsh", pn_read_gmsh};
static const format ABAQUS = {"abaqus", pn_read_abaqus};
static const format POINTS = {"points", pn_read_points};
static const format NPY = {"npy", pn_read_npy};
static const format PNG = {"png", pn_read_png};
static const format TIFF = {"tiff", pn_read_tiff};

enum {
    HEAD_BYTES = 1024,  /* that are searched for signs of binary data */
    TELLING_LINES = 64, /* other than comments, among which one must show the format */
};

static bool has_signature(pn_span file, const char *signature, size_t size) {
    return pn_span_size(file) >= size && memcmp(file.at, signature, size) == 0;
}

static const format *format_by_signature(pn_span file) {
    static const struct {
        const char *signature;
        size_t size;
        const format *format;
    } signatures[] = {
        {"\x93NUMPY", 6, &NPY}, {"\x89PNG", 4, &PNG}, {"II*\0", 4, &TIFF},
        {"MM\0*", 4, &TIFF},    {"II+\0", 4, &TIFF},  {"MM\0+", 4, &TIFF},
    };
    for (size_t i = 0; i < PN_COUNT(signatures); i++) {
        if (has_signature(file, signatures[i].signature, signatures[i].size)) {
            return signatures[i].format;
        }
    }
    if (pn_is_certainly_binary_stl(file)) {
        return &BINARY_STL;
    }
    pn_span word = pn_span_word(&file);
    return pn_span_is(word, "$MeshFormat") || pn_span_is(word, "$Comments") ? &GMSH : nullptr;
}

static bool is_obj_statement(pn_span word) {
    static const char *const statements[] = {"v", "vn", "vt", "f", "o", "g", "mtllib", "usemtl"};
    for (size_t i = 0; i < PN_COUNT(statements); i++) {
        if (pn_span_is(word, statements[i])) {
            return true;
        }
    }
    return false;
}

static const format *format_by_line(pn_span line) {
    pn_span rest = line;
    pn_span word = pn_span_word(&rest);
    if (pn_span_starts(word, "solid") || pn_span_is(word, "facet")) {
        return &TEXT_STL;
    }
    if (is_obj_statement(word)) {
        return &OBJ;
    }
    char second = pn_ascii_lower(pn_span_size(word) > 1 ? word.at[1] : ' ');
    if (*word.at == '*' && second >= 'a' && second <= 'z') {
        return &ABAQUS;
    }
    return pn_begins_points(line) ? &POINTS : nullptr;
}

static const format *format_of_text(pn_span text) {
    for (int told = 0; told < TELLING_LINES && !pn_span_is_empty(text);) {
        pn_span line = pn_span_line(&text);
        if (pn_span_is_empty(line) || *line.at == '#' || pn_span_starts(line, "**")) {
            continue;
        }
        const format *found = format_by_line(line);
        if (found && (found != &POINTS || told == 0)) {
            return found;
        }
        told += *line.at != '/';
    }
    return nullptr;
}

static const format *format_of(pn_parser *parser) {
    pn_span file = parser->rest;
    const format *found = format_by_signature(file);
    if (found || pn_refuse_foreign(parser)) {
        return found;
    }
    /* Zeros may pad the name of a text STL, or the end of any text. */
    pn_span head = {file.at, pn_span_size(file) > HEAD_BYTES ? file.at + HEAD_BYTES : file.end};
    pn_span text = pn_span_trim(head);
    bool has_zero = memchr(head.at, '\0', (size_t)(text.end - head.at)) != nullptr;
    if ((!has_zero && !pn_span_is_empty(text)) || pn_span_find(head, "outer loop")) {
        found = format_of_text(file);
    }
    return !found && pn_is_likely_binary_stl(parser->file) ? &BINARY_STL : found;
}

static void read_file(pn_parser *parser) {
    static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";
    if (pn_span_starts(parser->file, BYTE_ORDER_MARK) &&
        !pn_is_certainly_binary_stl(parser->file)) {
        parser->rest.at += strlen(BYTE_ORDER_MARK);
    }
    if (pn_span_is_empty(pn_span_trim(parser->rest))) {
        pn_parser_refuse(parser, "the file is empty");
        return;
    }
    const format *found = format_of(parser);
    if (!found) {
        pn_parser_refuse(parser, "the file is none of STL, OBJ, Gmsh .msh, Abaqus .inp, a list of "
                                 "points, NumPy .npy, PNG and TIFF");
        return;
    }
    parser->input->format = found->name;
    found->read(parser);
    if (parser->input->warnings.incomplete) {
        pn_parser_fail_memory(parser);
    }
}

pn_status pn_input_parse(const void *bytes, size_t size, size_t memory_limit, pn_input **input,
                         pn_error *error) {
    *input = nullptr;
    const char *start = size > 0 ? bytes : "";
    pn_parser parser = {.file = {start, start + size},
                        .rest = {start, start + size},
                        .place = start,
                        .memory_limit = (double)memory_limit,
                        .input = pn_allocate(1, sizeof(pn_input)),
                        .error = error};
    if (!parser.input) {
        return pn_fail_memory(error, "the file's content");
    }
    read_file(&parser);
    pn_hash_clear(&parser.sets_by_name);
    if (!pn_parser_ok(&parser)) {
        pn_input_free(parser.input);
        return parser.status;
    }
    *input = parser.input;
    return PN_OK;
}

void pn_input_free(pn_input *input) {
    if (!input) {
        return;
    }
    pn_mesh_clear(&input->mesh);
    pn_list_clear(&input->cells.keys);
    free(input->array.samples);
    pn_notes_clear(&input->warnings);
    free(input);
}
