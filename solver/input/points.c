/* The point lists of Peridigm and PeriLab: x, y, perhaps z, a block and a volume on each line. */
#include <stdio.h>

#include "solver/base/memory.h"
#include "solver/input/formats.h"

enum {
    X,
    Y,
    Z,
    BLOCK,
    VOLUME,
    ROLES,
    ABSENT = -1
};

typedef struct table {
    pn_parser *parser;
    int64_t columns[ROLES];
    int64_t width; /* 0 until a header or the first row */
    bool has_header;
    pn_span comment; /* the latest, without its # */
    pn_list points, volumes;
    double block;
    int32_t set; /* of `block`, or -1 */
} table;

/* A line, or what is left of it. */
typedef struct row {
    pn_span rest;
    bool has_decimal_commas;
} row;

static bool separates(const row *cells, char c) {
    return pn_ascii_is_blank(c) || c == ';' || (c == ',' && !cells->has_decimal_commas);
}

/* Without its quotes. Empty at the end of the row, or at a comment. */
static pn_span next_cell(row *cells) {
    pn_span *line = &cells->rest;
    while (line->at < line->end && separates(cells, *line->at)) {
        line->at++;
    }
    bool is_quoted = line->at < line->end && *line->at == '"';
    pn_span cell = {line->at + is_quoted, line->at + is_quoted};
    while (cell.end < line->end && (is_quoted ? *cell.end != '"' : !separates(cells, *cell.end))) {
        cell.end++;
    }
    line->at = cell.end + (is_quoted && cell.end < line->end);
    return pn_span_starts(cell, "#") ? (pn_span){cell.at, cell.at} : cell;
}

/* Commas are decimal where something else parts the row into numbers, as in "0,5;1,5;1;1". */
static row row_of(pn_span line) {
    if (!memchr(line.at, ',', pn_span_size(line))) {
        return (row){line};
    }
    row trial = {line, true};
    int64_t count = 0;
    double number = 0;
    for (pn_span cell; cell = next_cell(&trial), !pn_span_is_empty(cell); count++) {
        if (*cell.at == ',' || cell.end[-1] == ',' || !pn_span_number(cell, &number)) {
            return (row){line};
        }
    }
    return (row){line, count > 1};
}

static int64_t count_cells(row cells) {
    int64_t count = 0;
    while (!pn_span_is_empty(next_cell(&cells))) {
        count++;
    }
    return count;
}

/* Finds the column of each role, and returns how many columns there are. */
static int64_t name_columns(pn_span line, int64_t columns[ROLES]) {
    static const char *const names[ROLES] = {"x", "y", "z", "block_id", "volume"};
    if (pn_span_starts(line, "header")) {
        line.at += strlen("header");
        line = pn_span_trim(line);
        line.at += pn_span_starts(line, ":");
    }
    for (int role = 0; role < ROLES; role++) {
        columns[role] = ABSENT;
    }
    row cells = {line};
    int64_t width = 0;
    for (pn_span cell; cell = next_cell(&cells), !pn_span_is_empty(cell); width++) {
        for (int role = 0; role < ROLES; role++) {
            if (pn_span_is(cell, names[role]) || (role == BLOCK && pn_span_is(cell, "block"))) {
                columns[role] = width;
            }
        }
    }
    return width;
}

static bool is_header(pn_span line) {
    int64_t columns[ROLES];
    name_columns(line, columns);
    return pn_span_starts(line, "header") || (columns[X] != ABSENT && columns[Y] != ABSENT);
}

bool pn_begins_points(pn_span line) {
    row cells = row_of(line);
    double number = 0;
    return is_header(line) || pn_span_number(next_cell(&cells), &number);
}

/* Peridigm's lists and numpy.savetxt have their header in a comment. It counts only if it names
 * every column that matters, and fits the rows. */
static bool is_header_in_comment(pn_span comment, int64_t width) {
    int64_t columns[ROLES];
    return name_columns(comment, columns) == width && columns[X] != ABSENT &&
           columns[Y] != ABSENT && columns[BLOCK] != ABSENT && columns[VOLUME] != ABSENT;
}

static void read_header(table *list, pn_span line) {
    list->width = name_columns(line, list->columns);
    if (list->columns[X] == ABSENT || list->columns[Y] == ABSENT) {
        pn_parser_fail(list->parser, "the header names no columns x and y. A list of nodes or "
                                     "elements is no shape: use the file of the points themselves");
    }
    int known = 0;
    for (int role = 0; role < ROLES; role++) {
        known += list->columns[role] != ABSENT;
    }
    if (list->columns[BLOCK] == ABSENT && list->width > known) {
        pn_parser_warn(list->parser,
                       "the header has columns that are not read, and none named block_id, so all "
                       "points are in block 1. The known names are x, y, z, block_id and volume");
    }
    list->has_header = true;
}

static void guess_columns(table *list, int64_t width) {
    list->width = width;
    if (list->width < ROLES - 1) {
        pn_parser_fail(
            list->parser,
            "a list of points has the columns x y (z) block volume. For bare points on "
            "a lattice, add the first line `header: x y z`. Turn scattered points into "
            "voxels with `numpy.save('part.npy', numpy.histogramdd(points, 64)[0] > 0)`");
    }
    if (list->width > ROLES) {
        pn_parser_warn(list->parser, "the list has no header, so its columns are taken to begin "
                                     "with x y z block volume");
    }
    int64_t column = 0;
    for (int role = 0; role < ROLES; role++) {
        list->columns[role] = role == Z && list->width < ROLES ? ABSENT : column++;
    }
}

static void add_to_block(table *list, double block) {
    if (block != floor(block) || fabs(block) > INT32_MAX) {
        pn_parser_fail(list->parser, "the block is not a whole number. Are the columns x y (z) "
                                     "block volume? A `header:` line can name them otherwise");
        return;
    }
    if (list->set < 0 || block != list->block) {
        char name[sizeof "-2147483647"];
        snprintf(name, sizeof name, "%d", (int)block);
        list->set = pn_parser_set(list->parser, name);
        list->block = block;
    }
    pn_parser_add_member(list->parser, list->set, PN_MEMBER_ELEMENT, (int32_t)list->points.count);
}

static void read_row(table *list, row cells) {
    static const char *const wanted[ROLES] = {"x", "y", "z", "the block", "the volume"};
    pn_parser *parser = list->parser;
    double values[ROLES] = {[BLOCK] = 1, [VOLUME] = 1};
    for (int64_t column = 0; column < list->width; column++) {
        pn_span cell = next_cell(&cells);
        for (int role = 0; role < ROLES; role++) {
            if (list->columns[role] == column) {
                values[role] = pn_parser_number(parser, cell, wanted[role]);
            }
        }
    }
    if ((list->has_header || list->width < ROLES) && count_cells(cells) > 0) {
        pn_parser_fail(parser,
                       "the row has more columns than the %s. Name them all in a first "
                       "line such as `header: x y z block_id volume`",
                       list->has_header ? "header names" : "first row");
    }
    if (values[VOLUME] <= 0) {
        pn_parser_fail(parser, "the volume is not positive");
    }
    if (list->points.count >= PN_MESH_MOST_ITEMS) {
        pn_parser_fail(parser, "there are more than %d points", PN_MESH_MOST_ITEMS);
    }
    pn_vec point = pn_vec_of(values);
    pn_parser_check_point(parser, point);
    add_to_block(list, values[BLOCK]);
    pn_parser_push(parser, &list->points, point);
    pn_parser_push(parser, &list->volumes, values[VOLUME]);
}

/* A spreadsheet's errors begin with # too. */
static bool is_comment(pn_span line) {
    static const char *const errors[] = {"#N/A",   "#VALUE!", "#REF!", "#DIV/0!",
                                         "#NAME?", "#NUM!",   "#NULL!"};
    for (size_t i = 0; i < PN_COUNT(errors); i++) {
        if (pn_span_starts(line, errors[i])) {
            return false;
        }
    }
    return pn_span_is_empty(line) || strchr("#/*", *line.at);
}

static void read_line(table *list, pn_span line) {
    row cells = row_of(line);
    row first = cells;
    if (is_comment(line)) {
        list->comment = pn_span_starts(line, "#") ? pn_span_trim((pn_span){line.at + 1, line.end})
                                                  : list->comment;
        return;
    }
    if (*line.at == '#') {
        pn_parser_fail(list->parser, "the row begins with a spreadsheet's error, and not a number");
        return;
    }
    if (pn_span_is_empty(next_cell(&first)) && pn_span_is_empty(first.rest)) {
        return; /* a spreadsheet's empty row */
    }
    if (list->width == 0 && is_header(line)) {
        read_header(list, line);
        return;
    }
    if (list->width == 0 && is_header_in_comment(list->comment, count_cells(cells))) {
        read_header(list, list->comment);
    } else if (list->width == 0) {
        guess_columns(list, count_cells(cells));
    }
    read_row(list, cells);
}

void pn_read_points(pn_parser *parser) {
    table list = {.parser = parser, .comment = pn_span_of(""), .set = -1};
    while (!pn_span_is_empty(parser->rest) && pn_parser_ok(parser)) {
        read_line(&list, pn_parser_line(parser));
    }
    if (list.points.count == 0) {
        pn_parser_refuse(parser, "the list has no points");
    }
    parser->input->kind = PN_INPUT_POINTS;
    parser->input->dimension = list.columns[Z] == ABSENT ? 2 : 3;
    if (pn_parser_ok(parser)) {
        pn_fit_lattice(parser, list.points.items,
                       list.columns[VOLUME] == ABSENT ? nullptr : list.volumes.items,
                       list.points.count);
    }
    pn_list_clear(&list.points);
    pn_list_clear(&list.volumes);
}
