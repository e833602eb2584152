#include "solver/analysis/disk.h"

#include "solver/result/frame.h"
#include "solver/result/history.h"

/* A file's header and its last block; and the texts of a job and its result, with what each probe,
 * condition or frame adds to them. */
constexpr double FILE_BYTES = 8192;
constexpr double TEXT_BYTES = 16384;
constexpr double ITEM_BYTES = 600;
constexpr double MARK_BYTES = 40;

/* A checkpoint holds so many vectors at each node. Where bonds break, it has a list of them too,
 * which is allowed so many bytes for each node of the box. */
constexpr double DYNAMICS_VECTORS = 3;
constexpr double GROWTH_VECTORS = 5;
constexpr double DAMAGE_BYTES = 32;

int pn_most_frames(const pn_problem *problem) {
    if (problem->dynamics.is_given) {
        return problem->dynamics.frames;
    }
    return problem->growth.is_given ? problem->growth.frames : 1;
}

/* Of the finest level's arrays. */
static double count_nodes(const pn_problem *problem) {
    int refinement = problem->levels > 1 ? problem->levels - 1 : 0;
    int margin = problem->scheme != PN_SCHEME_MESHFREE;
    double nodes = 1;
    for (int axis = 0; axis < problem->grid.dimension; axis++) {
        nodes *= ldexp((double)problem->grid.cells[axis], refinement) + 1 + 2 * margin;
    }
    return nodes;
}

/* The numbers per node of the arrays that pn_basis lists, and of the depth. */
static int count_components(const pn_problem *problem) {
    int d = problem->grid.dimension;
    int depth = pn_problem_has_domain(problem);
    if (problem->scheme != PN_SCHEME_MESHFREE) {
        return depth + d + 1;
    }
    return depth + d + 2 + 2 * pn_field_components(PN_FIELD_STRESS, d) +
           d * problem->dynamics.is_given;
}

double pn_disk_bytes(const pn_problem *problem, double steps) {
    double nodes = count_nodes(problem);
    double frames = pn_most_frames(problem);
    double frame = FILE_BYTES + nodes * count_components(problem) * sizeof(double);
    double items = (double)(problem->probe_count + problem->condition_count + problem->crack_count);
    double texts = (1 + problem->levels) * (TEXT_BYTES + ITEM_BYTES * items) + MARK_BYTES * frames;
    if (!pn_has_history(problem)) {
        return frame + texts;
    }
    bool is_dynamic = problem->dynamics.is_given;
    double rows = (double)pn_history_most_rows(problem) + frames;
    if (steps > 0) {
        rows = 1 + (is_dynamic ? fmin(steps, rows) : steps);
    }
    double vectors = is_dynamic ? DYNAMICS_VECTORS : GROWTH_VECTORS;
    double checkpoint = nodes * (vectors * problem->grid.dimension * sizeof(double) + DAMAGE_BYTES);
    /* A new checkpoint or index is written beside the old one. */
    return frames * frame + rows * (double)pn_history_columns(problem) * sizeof(double) +
           2 * (checkpoint + texts);
}
