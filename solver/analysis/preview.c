#include "solver/analysis/preview.h"

#include "solver/meshfree/model.h"

/* These keep the build to about a second, and the answer to a few megabytes. */
constexpr double MOST_NODES = 250e3;
constexpr int64_t MOST_TILES = 80000;

constexpr double COARSENING_STEP = 1.05;
constexpr double FEWEST_CELLS = 2;

/* The surface does not depend on the horizon, so it is built with a short one, in cells. */
constexpr double HORIZON_RATIO = 2;

static double count_nodes(const pn_grid *grid) {
    pn_box nodes = pn_grid_box(grid, 0);
    return (double)pn_box_size(&nodes);
}

static pn_grid coarsen(const pn_grid *grid, double most_nodes) {
    pn_grid coarse = *grid;
    for (double factor = 1; count_nodes(&coarse) > most_nodes;) {
        factor *= COARSENING_STEP;
        for (int axis = 0; axis < grid->dimension; axis++) {
            double cells = (double)grid->cells[axis];
            coarse.cells[axis] = (int64_t)fmax(round(cells / factor), fmin(cells, FEWEST_CELLS));
        }
    }
    return coarse;
}

/* A fault in the conditions leaves the surface, since that is what shows how to mend it. */
static pn_status build_model(pn_tiling *tiling, const pn_problem *problem, pn_context *context) {
    pn_level level;
    pn_model model = {};
    pn_status status = pn_level_init(&level, problem, 0, &context->error);
    level.delta = HORIZON_RATIO * level.scope.h;
    if (status == PN_OK) {
        status = pn_model_build_geometry(&model, &level, context);
    }
    if (status == PN_OK) {
        status = pn_tiling_build(tiling, &model.body, &model.cells, &context->error);
    }
    if (status != PN_OK) {
        pn_tiling_clear(tiling);
    } else if (problem->scheme == PN_SCHEME_MESHFREE) {
        status = pn_model_build_conditions(&model, context);
    }
    pn_model_clear(&model);
    return status;
}

static void add_notes(pn_notes *to, const pn_notes *from, const pn_problem *problem) {
    for (size_t i = 0; i < from->count; i++) {
        const pn_note *note = &from->items[i];
        pn_notes_add(to, pn_problem_blame(problem, note->where), "%s", note->text);
    }
    to->incomplete |= from->incomplete;
}

static pn_status build_within(pn_preview *preview, const pn_problem *problem, double most_nodes,
                              pn_error *error) {
    pn_problem drawn = *problem; /* borrows all that the problem owns */
    drawn.grid = preview->grid = coarsen(&problem->grid, most_nodes);
    drawn.force_kind = PN_FORCE_FORMULAS; /* a manufactured force is slow to derive */
    preview->is_coarsened = count_nodes(&drawn.grid) < count_nodes(&problem->grid);
    pn_context context = {};
    pn_context_open(&context, 1);
    pn_status status = build_model(&preview->tiling, &drawn, &context);
    bool is_meshfree = problem->scheme == PN_SCHEME_MESHFREE;
    if (is_meshfree) {
        add_notes(&preview->warnings, &context.warnings, problem);
    }
    if (status == PN_INVALID) {
        bool is_certain = is_meshfree && !preview->is_coarsened;
        pn_notes_add(is_certain ? &preview->faults : &preview->warnings,
                     pn_problem_blame(problem, context.error.where), "%s", context.error.message);
        status = PN_OK;
    }
    *error = context.error;
    pn_context_close(&context);
    return status;
}

pn_status pn_preview_build(pn_preview *preview, const pn_problem *problem, pn_error *error) {
    *preview = (pn_preview){};
    pn_status status = build_within(preview, problem, MOST_NODES, error);
    while (status == PN_OK && preview->tiling.tiles.count > MOST_TILES) {
        double share = (double)MOST_TILES / (double)preview->tiling.tiles.count;
        double nodes = count_nodes(&preview->grid) * share / 2;
        if (nodes < pow(FEWEST_CELLS + 1, problem->grid.dimension)) {
            break;
        }
        pn_preview_clear(preview);
        status = build_within(preview, problem, nodes, error);
    }
    pn_attachments_warn(&problem->attached, &preview->warnings);
    if (status == PN_OK && (preview->faults.incomplete || preview->warnings.incomplete)) {
        return pn_fail_memory(error, "the warnings");
    }
    return status;
}

void pn_preview_clear(pn_preview *preview) {
    pn_tiling_clear(&preview->tiling);
    pn_notes_clear(&preview->faults);
    pn_notes_clear(&preview->warnings);
}
