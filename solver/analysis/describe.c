/* The keys of a result. Both its JSON and the library's numbers follow from this file. */
#include <math.h>

#include "solver/analysis/result.h"

static void add_cells(pn_document *out, const pn_grid *grid) {
    double cells[3] = {(double)grid->cells[0], (double)grid->cells[1], (double)grid->cells[2]};
    pn_document_numbers(out, "cells", cells, grid->dimension);
}

void pn_grid_describe(const pn_grid *grid, pn_document *document) {
    pn_document_object(document, "grid");
    add_cells(document, grid);
    pn_document_numbers(document, "min", grid->min, grid->dimension);
    pn_document_numbers(document, "max", grid->max, grid->dimension);
    pn_document_end(document);
}

static void add_spacing(pn_document *out, const pn_grid *grid) {
    pn_document_list(out, "spacing");
    for (int axis = 0; axis < grid->dimension; axis++) {
        pn_document_number(out, nullptr, pn_grid_spacing(grid, axis));
    }
    pn_document_end(out);
}

static void add_discretisation(pn_document *out, const pn_report *report) {
    pn_document_number(out, "unknowns", (double)report->unknowns);
    pn_document_number(out, "horizon", report->horizon);
    if (report->quadrature_points > 0) {
        pn_document_number(out, "quadrature_points", (double)report->quadrature_points);
    }
}

static void add_solver(pn_document *out, const pn_convergence *solver) {
    pn_document_object(out, "solver");
    pn_document_text(out, "method", pn_method_names[solver->method]);
    pn_document_number(out, "iterations", (double)solver->iterations);
    pn_document_number(out, "relative_residual", solver->relative_residual);
    pn_document_numbers(out, "history", solver->history, solver->history_count);
    pn_document_end(out);
}

static void add_errors(pn_document *out, const pn_errors *errors) {
    if (errors->known) {
        pn_document_object(out, "errors");
        pn_document_number(out, "l2", errors->l2);
        pn_document_number(out, "relative_l2", errors->relative_l2);
        pn_document_number(out, "max", errors->max);
        pn_document_end(out);
    }
}

static void add_probes(pn_document *out, const pn_probe *probes, size_t count, int d) {
    pn_document_list(out, "probes");
    for (size_t i = 0; i < count; i++) {
        pn_document_object(out, nullptr);
        pn_document_numbers(out, "at", probes[i].at, d);
        pn_document_numbers(out, "displacement", probes[i].displacement, d);
        pn_document_number(out, "dilatation", probes[i].dilatation);
        pn_document_list(out, "stress");
        for (int row = 0; row < d; row++) {
            pn_document_numbers(out, nullptr, probes[i].stress[row], d);
        }
        pn_document_end(out);
        pn_document_number(out, "von_mises", probes[i].von_mises);
        pn_document_end(out);
    }
    pn_document_end(out);
}

static void add_peak(pn_document *out, const pn_report *report) {
    pn_document_object(out, "peak");
    pn_document_number(out, "von_mises", report->peak_von_mises);
    pn_document_numbers(out, "at", report->peak_at, report->grid.dimension);
    if (report->scheme == PN_SCHEME_MESHFREE) {
        pn_document_flag(out, "singular", report->peak_is_singular);
    }
    if (report->has_regular_peak) {
        pn_document_object(out, "regular");
        pn_document_number(out, "von_mises", report->regular_von_mises);
        pn_document_numbers(out, "at", report->regular_at, report->grid.dimension);
        pn_document_end(out);
    }
    pn_document_end(out);
}

static void add_max_displacement(pn_document *out, const pn_report *report) {
    pn_document_object(out, "max_displacement");
    pn_document_number(out, "value", report->max_displacement);
    pn_document_numbers(out, "at", report->max_displacement_at, report->grid.dimension);
    if (report->max_displacement_is_singular) {
        pn_document_flag(out, "singular", true);
    }
    pn_document_end(out);
}

static void add_accuracy(pn_document *out, const pn_accuracy *accuracy) {
    if (!accuracy->known) {
        pn_document_number(out, "accuracy", NAN);
        return;
    }
    pn_document_object(out, "accuracy");
    pn_document_number(out, "change", accuracy->change);
    add_cells(out, &accuracy->grid);
    pn_document_end(out);
}

static void add_boundary(pn_document *out, const pn_report *report) {
    pn_document_list(out, "boundary");
    for (size_t i = 0; i < report->condition_count; i++) {
        pn_document_object(out, nullptr);
        pn_document_numbers(out, "force", report->conditions[i].force, report->grid.dimension);
        if (report->grid.dimension == 2) {
            pn_document_number(out, "moment", report->conditions[i].moment[2]);
        } else {
            pn_document_numbers(out, "moment", report->conditions[i].moment, 3);
        }
        pn_document_end(out);
    }
    pn_document_end(out);
}

static void add_tip(pn_document *out, const pn_tip *tip, int d) {
    pn_document_object(out, nullptr);
    pn_document_numbers(out, "at", tip->at, d);
    pn_document_number(out, "k1", tip->k1);
    pn_document_number(out, "k2", tip->k2);
    pn_document_number(out, "j", tip->j);
    pn_document_end(out);
}

static void add_cracks(pn_document *out, const pn_report *report) {
    pn_document_list(out, "cracks");
    size_t next = 0;
    for (size_t crack = 0; crack < report->crack_count; crack++) {
        pn_document_object(out, nullptr);
        pn_document_list(out, "tips");
        for (; next < report->tip_count && report->tips[next].crack == crack; next++) {
            add_tip(out, &report->tips[next], report->grid.dimension);
        }
        pn_document_end(out);
        pn_document_end(out);
    }
    pn_document_end(out);
}

/* What the result, and each level of a study, says of the solution. */
static void add_findings(pn_document *out, const pn_report *report) {
    add_probes(out, report->probes, report->probe_count, report->grid.dimension);
    pn_document_number(out, "strain_energy", report->strain_energy);
    add_max_displacement(out, report);
    add_peak(out, report);
    if (report->scheme == PN_SCHEME_MESHFREE) {
        pn_document_number(out, "volume", report->volume);
        pn_document_numbers(out, "body_force", report->body_force, report->grid.dimension);
        add_boundary(out, report);
        add_cracks(out, report);
    }
    add_accuracy(out, &report->accuracy);
}

static void add_table_row(pn_document *out, const pn_study_level *level) {
    const pn_report *report = &level->report;
    add_cells(out, &report->grid);
    pn_document_number(out, "h", pn_grid_largest_spacing(&report->grid));
    add_discretisation(out, report);
    add_errors(out, &report->errors);
    pn_document_number(out, "difference", level->difference);
    pn_document_number(out, "order", level->order);
    pn_document_text(out, "method", pn_method_names[report->solver.method]);
    pn_document_number(out, "iterations", (double)report->solver.iterations);
    pn_document_number(out, "seconds", report->seconds.total);
}

void pn_study_describe_table(const pn_study *study, pn_document *document) {
    pn_document_list(document, nullptr);
    for (int index = 0; index < study->count; index++) {
        pn_document_object(document, nullptr);
        add_table_row(document, &study->levels[index]);
        pn_document_end(document);
    }
    pn_document_end(document);
}

static void add_level(pn_document *out, const pn_study_level *level) {
    pn_document_object(out, nullptr);
    add_table_row(out, level);
    add_findings(out, &level->report);
    pn_document_list(out, "warnings");
    pn_document_notes(out, &level->report.warnings);
    pn_document_end(out);
    pn_document_end(out);
}

static void add_figures(pn_document *out, const pn_list *figures) {
    pn_document_list(out, "figures");
    for (int64_t i = 0; i < figures->count; i++) {
        const pn_figure *figure = (const pn_figure *)figures->items + i;
        pn_document_object(out, nullptr);
        pn_document_text(out, "path", figure->path);
        pn_document_number(out, "change", figure->change);
        pn_document_number(out, "order", figure->order);
        pn_document_flag(out, "extrapolated", figure->is_extrapolated);
        pn_document_end(out);
    }
    pn_document_end(out);
}

static void add_lone_member(pn_document *out, const char *object, const char *key, double value) {
    pn_document_object(out, object);
    pn_document_number(out, key, value);
    pn_document_end(out);
}

static void add_extrapolated(pn_document *out, const pn_study *study) {
    const pn_report *limit = &study->limit;
    if (isnan(study->error_estimate)) {
        pn_document_number(out, "extrapolated", NAN);
        return;
    }
    pn_document_object(out, "extrapolated");
    pn_document_number(out, "order", study->extrapolation_order);
    add_probes(out, limit->probes, limit->probe_count, limit->grid.dimension);
    pn_document_number(out, "strain_energy", limit->strain_energy);
    add_lone_member(out, "max_displacement", "value", limit->max_displacement);
    pn_document_object(out, "peak");
    pn_document_number(out, "von_mises", limit->peak_von_mises);
    if (limit->has_regular_peak) {
        add_lone_member(out, "regular", "von_mises", limit->regular_von_mises);
    }
    pn_document_end(out);
    if (limit->scheme == PN_SCHEME_MESHFREE) {
        add_cracks(out, limit);
    }
    pn_document_end(out);
}

static void add_study(pn_document *out, const pn_study *study) {
    pn_document_object(out, "study");
    pn_document_list(out, "levels");
    for (int index = 0; index < study->count; index++) {
        add_level(out, &study->levels[index]);
    }
    pn_document_end(out);
    pn_document_number(out, "error_estimate", study->error_estimate);
    add_figures(out, &study->figures);
    add_extrapolated(out, study);
    pn_document_end(out);
}

static void add_seconds(pn_document *out, const pn_timing *last, double total) {
    pn_document_object(out, "seconds");
    pn_document_number(out, "assemble", last->assemble);
    pn_document_number(out, "solve", last->solve);
    pn_document_number(out, "evaluate", last->evaluate);
    pn_document_number(out, "total", total);
    pn_document_end(out);
}

void pn_result_describe(const pn_result *result, pn_document *document) {
    const pn_report *report = pn_result_report(result);
    pn_document_text(document, "scheme", pn_scheme_names[report->scheme]);
    pn_grid_describe(&report->grid, document);
    add_spacing(document, &report->grid);
    add_discretisation(document, report);
    if (!result->history.is_dynamic) {
        add_solver(document, &report->solver);
    }
    add_errors(document, &report->errors);
    add_findings(document, report);
    if (result->study.count > 0) {
        add_study(document, &result->study);
    }
    if (result->history.frame_count > 0) {
        pn_history_describe(&result->history, document);
    }
    add_seconds(document, &report->seconds, result->seconds);
    pn_document_list(document, "warnings");
    pn_document_notes(document, &report->warnings);
    pn_document_notes(document, &result->study.warnings);
    pn_document_end(document);
}
