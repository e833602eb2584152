#include "api/result/document.h"

#include <math.h>

#include "api/export/matrix.h"

const char *pn_component_name(pn_field field, int component) {
    static const char *const names[][6] = {
        [1] = {"value"},
        [3] = {"x", "y", "z"},
        [6] = {"xx", "yy", "zz", "xy", "yz", "xz"},
    };
    return names[pn_field_components(field, 3)][component];
}

static void add_vector(cJSON *object, const char *name, const double *values, int count) {
    cJSON_AddItemToObject(object, name, cJSON_CreateDoubleArray(values, count));
}

static cJSON *append_object(cJSON *array) {
    cJSON *object = array ? cJSON_CreateObject() : NULL;
    cJSON_AddItemToArray(array, object);
    return object;
}

static void append_string(cJSON *array, const char *text) {
    cJSON_AddItemToArray(array, array ? cJSON_CreateString(text) : NULL);
}

static void append_notes(cJSON *array, const pn_notes *notes) {
    for (size_t i = 0; i < notes->count; i++) {
        append_string(array, notes->items[i].text);
    }
}

static void add_cells(cJSON *object, const pn_grid *grid) {
    double cells[3] = {(double)grid->cells[0], (double)grid->cells[1], (double)grid->cells[2]};
    add_vector(object, "cells", cells, grid->dimension);
}

cJSON *pn_grid_to_json(const pn_grid *grid) {
    cJSON *object = cJSON_CreateObject();
    add_cells(object, grid);
    add_vector(object, "min", grid->min, grid->dimension);
    add_vector(object, "max", grid->max, grid->dimension);
    return object;
}

static void add_solver(cJSON *result, const pn_convergence *solver) {
    cJSON *object = cJSON_AddObjectToObject(result, "solver");
    cJSON_AddStringToObject(object, "method", pn_method_names[solver->method]);
    cJSON_AddNumberToObject(object, "iterations", (double)solver->iterations);
    cJSON_AddNumberToObject(object, "relative_residual", solver->relative_residual);
    cJSON *history = cJSON_AddArrayToObject(object, "history");
    for (size_t i = 0; history && i < solver->history_count; i++) {
        cJSON_AddItemToArray(history, cJSON_CreateNumber(solver->history[i]));
    }
}

static void add_errors(cJSON *parent, const pn_errors *errors) {
    if (errors->known) {
        cJSON *object = cJSON_AddObjectToObject(parent, "errors");
        cJSON_AddNumberToObject(object, "l2", errors->l2);
        cJSON_AddNumberToObject(object, "relative_l2", errors->relative_l2);
        cJSON_AddNumberToObject(object, "max", errors->max);
    }
}

static void add_probes(cJSON *parent, const pn_probe *probes, size_t count, int d) {
    cJSON *array = cJSON_AddArrayToObject(parent, "probes");
    for (size_t i = 0; i < count; i++) {
        cJSON *object = append_object(array);
        add_vector(object, "at", probes[i].at, d);
        add_vector(object, "displacement", probes[i].displacement, d);
        cJSON_AddNumberToObject(object, "dilatation", probes[i].dilatation);
        cJSON *stress = cJSON_AddArrayToObject(object, "stress");
        for (int row = 0; stress && row < d; row++) {
            cJSON_AddItemToArray(stress, cJSON_CreateDoubleArray(probes[i].stress[row], d));
        }
        cJSON_AddNumberToObject(object, "von_mises", probes[i].von_mises);
    }
}

/* What only the meshfree scheme has. */
static void add_surfaces(cJSON *parent, const pn_report *report, int d) {
    cJSON *boundary = cJSON_AddArrayToObject(parent, "boundary");
    for (size_t i = 0; i < report->condition_count; i++) {
        add_vector(append_object(boundary), "force", report->condition_forces[i], d);
    }
    cJSON *cracks = cJSON_AddArrayToObject(parent, "cracks");
    size_t next = 0;
    for (size_t crack = 0; crack < report->crack_count; crack++) {
        cJSON *tips = cJSON_AddArrayToObject(append_object(cracks), "tips");
        for (; next < report->tip_count && report->tips[next].crack == crack; next++) {
            cJSON *tip = append_object(tips);
            add_vector(tip, "at", report->tips[next].at, d);
            cJSON_AddNumberToObject(tip, "k1", report->tips[next].k1);
            cJSON_AddNumberToObject(tip, "k2", report->tips[next].k2);
            cJSON_AddNumberToObject(tip, "j", report->tips[next].j);
        }
    }
}

/* What the result and each level of a study say of the solution. */
static void add_findings(cJSON *parent, const pn_report *report, int d) {
    add_probes(parent, report->probes, report->probe_count, d);
    cJSON_AddNumberToObject(parent, "strain_energy", report->strain_energy);
    cJSON *peak = cJSON_AddObjectToObject(parent, "peak");
    cJSON_AddNumberToObject(peak, "von_mises", report->peak_von_mises);
    add_vector(peak, "at", report->peak_at, d);
    if (report->scheme == PN_SCHEME_MESHFREE) {
        add_surfaces(parent, report, d);
    }
}

static void add_discretisation(cJSON *parent, const pn_report *report) {
    cJSON_AddNumberToObject(parent, "unknowns", (double)report->unknowns);
    cJSON_AddNumberToObject(parent, "horizon", report->horizon);
    if (report->quadrature_points > 0) {
        cJSON_AddNumberToObject(parent, "quadrature_points", (double)report->quadrature_points);
    }
}

static cJSON *levels_to_json(const pn_study *study, bool with_findings) {
    cJSON *array = cJSON_CreateArray();
    for (int index = 0; index < study->count; index++) {
        const pn_study_level *level = &study->levels[index];
        const pn_grid *grid = &level->frame.grid;
        const pn_report *report = &level->report;
        cJSON *object = append_object(array);
        add_cells(object, grid);
        cJSON_AddNumberToObject(object, "h", pn_grid_largest_spacing(grid));
        add_discretisation(object, report);
        add_errors(object, &report->errors);
        cJSON_AddNumberToObject(object, "difference", level->difference);
        cJSON_AddNumberToObject(object, "order", level->order);
        cJSON_AddStringToObject(object, "method", pn_method_names[report->solver.method]);
        cJSON_AddNumberToObject(object, "iterations", (double)report->solver.iterations);
        cJSON_AddNumberToObject(object, "seconds", report->seconds.total);
        if (with_findings) {
            add_findings(object, report, grid->dimension);
            append_notes(cJSON_AddArrayToObject(object, "warnings"), &report->warnings);
        }
    }
    return array;
}

static void add_study(cJSON *result, const pn_study *study) {
    const pn_study_level *last = &study->levels[study->count - 1];
    cJSON *object = cJSON_AddObjectToObject(result, "study");
    cJSON_AddItemToObject(object, "levels", object ? levels_to_json(study, true) : NULL);
    cJSON_AddNumberToObject(object, "error_estimate", study->error_estimate);
    if (isnan(study->error_estimate)) {
        cJSON_AddNullToObject(object, "extrapolated");
        return;
    }
    cJSON *extrapolated = cJSON_AddObjectToObject(object, "extrapolated");
    cJSON_AddNumberToObject(extrapolated, "order", study->extrapolation_order);
    add_probes(extrapolated, study->extrapolated, last->report.probe_count,
               last->frame.grid.dimension);
}

static void add_seconds(cJSON *result, const pn_timing *last, double total) {
    cJSON *object = cJSON_AddObjectToObject(result, "seconds");
    cJSON_AddNumberToObject(object, "assemble", last->assemble);
    cJSON_AddNumberToObject(object, "solve", last->solve);
    cJSON_AddNumberToObject(object, "evaluate", last->evaluate);
    cJSON_AddNumberToObject(object, "total", total);
}

static void add_field(cJSON *fields, pn_field field, int dimension) {
    cJSON *object = cJSON_AddObjectToObject(fields, pn_field_names[field]);
    cJSON *components = cJSON_AddArrayToObject(object, "components");
    for (int i = 0; i < pn_field_components(field, dimension); i++) {
        append_string(components, pn_component_name(field, i));
    }
}

static void add_downloads(cJSON *result, const pn_problem *problem, const pn_study_level *last,
                          pn_downloads downloads) {
    cJSON *fields = cJSON_AddObjectToObject(result, "fields");
    cJSON *files = cJSON_AddArrayToObject(result, "files");
    if (downloads == PN_DOWNLOADS_ALL) {
        for (pn_field field = 0; field < PN_FIELD_COUNT; field++) {
            if (pn_frame_has(&last->frame, field)) {
                add_field(fields, field, last->frame.grid.dimension);
            }
        }
        append_string(files, "solution.vti");
        if (pn_matrix_is_offered(problem, last->report.unknowns)) {
            append_string(files, "matrix.mtx");
            append_string(files, "rhs.mtx");
            append_string(files, "unknowns.csv");
        }
    }
    if (downloads != PN_DOWNLOADS_NONE && problem->levels > 0) {
        append_string(files, "convergence.csv");
        append_string(files, "convergence.svg");
    }
}

static char *print_and_delete(cJSON *tree) {
    char *text = tree ? pn_json_print(tree, false) : NULL;
    cJSON_Delete(tree);
    return text;
}

char *pn_result_json(const pn_problem *problem, const pn_study *study, pn_downloads downloads,
                     double seconds) {
    const pn_study_level *last = &study->levels[study->count - 1];
    const pn_report *report = &last->report;
    int d = last->frame.grid.dimension;
    double spacing[3] = {0};
    for (int axis = 0; axis < d; axis++) {
        spacing[axis] = pn_grid_spacing(&last->frame.grid, axis);
    }
    cJSON *result = cJSON_CreateObject();
    if (!result) {
        return NULL;
    }
    cJSON_AddStringToObject(result, "scheme", pn_scheme_names[report->scheme]);
    cJSON_AddItemToObject(result, "grid", pn_grid_to_json(&last->frame.grid));
    add_vector(result, "spacing", spacing, d);
    add_discretisation(result, report);
    add_solver(result, &report->solver);
    add_errors(result, &report->errors);
    add_findings(result, report, d);
    if (problem->levels > 0) {
        add_study(result, study);
    }
    add_seconds(result, &report->seconds, seconds);
    cJSON *warnings = cJSON_AddArrayToObject(result, "warnings");
    append_notes(warnings, &report->warnings);
    append_notes(warnings, &study->warnings);
    add_downloads(result, problem, last, downloads);
    return print_and_delete(result);
}

char *pn_levels_json(const pn_study *study) {
    return print_and_delete(levels_to_json(study, false));
}
