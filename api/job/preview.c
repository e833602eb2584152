#include "api/job/preview.h"

#include <string.h>

#include "api/wire/buffer.h"
#include "api/wire/builder.h"
#include "solver/analysis/preview.h"

/* Corners are rounded to this many parts of a cell. */
constexpr double STEPS = 1000;

/* Long lists of numbers are printed at once, since a tree of them takes ten times the memory. The
 * text ends in a comma, which this replaces. */
static void add_printed_list(pn_builder *b, cJSON *parent, const char *key, pn_buffer *text) {
    pn_buffer_append(text, "", 1);
    if (!text->failed) {
        text->bytes[text->size - 2] = ']';
    }
    pn_add_item(b, parent, key, text->failed ? nullptr : cJSON_CreateRaw(text->bytes));
    pn_buffer_clear(text);
}

static void print_tile(pn_buffer *text, const pn_preview *preview, const pn_surface_tile *tile) {
    const double (*corners)[3] = (const double (*)[3])preview->tiling.corners.items;
    int dimension = preview->grid.dimension;
    int64_t count = tile->count * dimension;
    pn_buffer_append(text, "[", 1);
    for (int64_t k = 0; k < count; k++) {
        double place = corners[tile->first + k / dimension][k % dimension];
        pn_buffer_number(text, round(place * STEPS) / STEPS, "null", k + 1 < count ? ',' : ']');
    }
    pn_buffer_append(text, ",", 1);
}

static void add_label(pn_builder *b, cJSON *group, const pn_tile_label *label) {
    cJSON *names = pn_add_list(b, group, "on");
    for (int surface = 0; surface < PN_SURFACE_COUNT; surface++) {
        if (label->surfaces & 1 << surface) {
            pn_add_text(b, names, nullptr, pn_surface_names[surface]);
        }
    }
    cJSON *conditions = pn_add_list(b, group, "conditions");
    for (int i = 0; i < PN_TILE_CONDITIONS; i++) {
        int first = 0;
        while (label->conditions[first] != label->conditions[i]) {
            first++;
        }
        if (first == i && label->conditions[i] >= 0) {
            pn_add_number(b, conditions, nullptr, label->conditions[i]);
        }
    }
    if (label->region != PN_NO_REGION) {
        pn_add_number(b, group, "region", label->region);
    }
}

static void add_surface(pn_builder *b, cJSON *answer, const pn_preview *preview) {
    cJSON *groups = pn_add_list(b, answer, "surface");
    const pn_surface_tile *tiles = preview->tiling.tiles.items;
    int64_t count = preview->tiling.tiles.count;
    for (int64_t i = 0; i < count;) {
        const pn_tile_label *label = &tiles[i].label;
        pn_buffer text = {};
        pn_buffer_append(&text, "[", 1);
        for (; i < count && memcmp(&tiles[i].label, label, sizeof *label) == 0; i++) {
            print_tile(&text, preview, &tiles[i]);
        }
        cJSON *group = pn_add_object(b, groups, nullptr);
        add_label(b, group, label);
        add_printed_list(b, group, "tiles", &text);
    }
}

static void add_regions(pn_builder *b, cJSON *answer, const pn_preview *preview) {
    pn_box nodes = pn_grid_box(&preview->grid, 0);
    pn_buffer text = {};
    pn_buffer_append(&text, "[", 1);
    for (int64_t node = 0; node < pn_box_size(&nodes); node++) {
        pn_buffer_number(&text, preview->tiling.regions[node], "null", ',');
    }
    add_printed_list(b, answer, "regions", &text);
}

static void add_grid(pn_builder *b, cJSON *answer, const char *key, const pn_grid *grid) {
    cJSON *object = pn_add_object(b, answer, key);
    cJSON *cells = pn_add_list(b, object, "cells");
    for (int axis = 0; axis < grid->dimension; axis++) {
        pn_add_number(b, cells, nullptr, (double)grid->cells[axis]);
    }
    pn_add_item(b, object, "min", cJSON_CreateDoubleArray(grid->min, grid->dimension));
    pn_add_item(b, object, "max", cJSON_CreateDoubleArray(grid->max, grid->dimension));
}

static void add_notes(pn_builder *b, cJSON *answer, const char *key, const pn_notes *notes) {
    cJSON *list = pn_add_list(b, answer, key);
    for (size_t i = 0; i < notes->count; i++) {
        cJSON *note = pn_add_object(b, list, nullptr);
        pn_add_text(b, note, "pointer", notes->items[i].where);
        pn_add_text(b, note, "detail", notes->items[i].text);
    }
}

static char *print_preview(const pn_preview *preview, const pn_problem *problem) {
    pn_builder b = {};
    cJSON *answer = cJSON_CreateObject();
    pn_add_text(&b, answer, "scheme", pn_scheme_names[problem->scheme]);
    pn_add_item(&b, answer, "verification", cJSON_CreateBool(problem->is_verification));
    add_grid(&b, answer, "grid", &problem->grid);
    add_grid(&b, answer, "drawn", &preview->grid);
    pn_add_item(&b, answer, "coarsened", cJSON_CreateBool(preview->is_coarsened));
    add_notes(&b, answer, "errors", &preview->faults);
    add_notes(&b, answer, "warnings", &preview->warnings);
    add_surface(&b, answer, preview);
    if (preview->tiling.regions) {
        add_regions(&b, answer, preview);
    }
    return pn_builder_finish(&b, answer, false);
}

static char *preview_job(const pn_job *job, pn_failure *failure) {
    pn_preview preview;
    pn_error error;
    char *text = nullptr;
    if (pn_preview_build(&preview, job->problem, &error) != PN_OK) {
        pn_failure_from_error(failure, &error);
    } else {
        text = print_preview(&preview, job->problem);
        if (!text) {
            pn_failure_set(failure, PN_FAILURE_NO_MEMORY, "out of memory for the preview");
        }
    }
    pn_preview_clear(&preview);
    return text;
}

char *pn_preview_answer(const char *body, size_t size, pn_files *files, pn_failure *failure) {
    cJSON *description = pn_body_parse(body, size, failure);
    pn_job *job = description ? pn_job_read_briefly(description, files, failure) : nullptr;
    char *text = job ? preview_job(job, failure) : nullptr;
    pn_job_free(job);
    cJSON_Delete(description);
    return text;
}
