/* The facets that the conditions pick, by a set or by a point. */
#include <math.h>
#include <stdlib.h>

#include "solver/base/memory.h"
#include "solver/shape/facets/patch.h"
#include "solver/shape/files/steps.h"
#include "solver/shape/part.h"

/* Of the part's size. A point this far from the surface was hardly meant to pick it, unless it lies
 * amid the part, as the centre of a bore does. */
constexpr double FAR = 0.1;
constexpr double SMALL_SHARE = 0.5; /* of a patch's area */

static bool check_point(const pn_attaching *work, const double point[3], const char *path) {
    pn_attachments *attached = &work->problem->attached;
    int dimension = work->problem->grid.dimension;
    double low[3];
    double high[3];
    pn_facets_bounds(attached->domain, low, high);
    double reach = FAR * pn_part_size(attached->domain);
    bool is_amid = true;
    for (int axis = 0; axis < dimension; axis++) {
        if (point[axis] < low[axis] - reach || point[axis] > high[axis] + reach) {
            pn_fault(work->faults, path,
                     "the point is far from the surface: the part runs %s. Give a point on the "
                     "face that is meant, in the job's units",
                     pn_box_text(dimension, low, high).text);
            return false;
        }
        is_amid &= point[axis] >= low[axis] && point[axis] <= high[axis];
    }
    pn_facets_hit hit = pn_facets_nearest(attached->domain, point);
    double distance = 0;
    for (int axis = 0; axis < dimension; axis++) {
        distance = hypot(distance, point[axis] - hit.point[axis]);
    }
    pn_text nearest = pn_point_text(dimension, hit.point);
    if (distance > reach && !is_amid) {
        pn_fault(work->faults, path,
                 "the point is far from the surface, whose nearest point is %s. Give a point on "
                 "the face that is meant, in the job's units",
                 nearest.text);
        return false;
    }
    if (distance > reach) {
        pn_notes_add(&attached->warnings, path,
                     "the point at %s is %.3g from the surface, and picks the face through %s. To "
                     "be sure of the face, give a point on it",
                     path, distance, nearest.text);
    }
    return true;
}

/* A condition that has a `where` is taken to narrow its patch on purpose. */
static void doubt_patch(const pn_attaching *work, const pn_condition *condition, const char *path) {
    pn_attachments *attached = &work->problem->attached;
    pn_patch_doubts doubts;
    if (!pn_facets_doubt_patch(attached->domain, condition->pick.near, attached->slack, &doubts)) {
        work->faults->incomplete = true;
    } else if (doubts.crease > 0) {
        pn_notes_add(&attached->warnings, path,
                     "the face that %s picks ends at a crease of %.0f degrees with one like it, so "
                     "it may be one strip of a curved face. For all of that, export finer facets "
                     "(in Gmsh, -clcurv 36), or use \"on\": \"domain\" with a \"where\"",
                     path, doubts.crease);
    } else if (doubts.is_tied) {
        pn_notes_add(&attached->warnings, path,
                     "the point at %s is equally near two faces, and picks only one of them. Give "
                     "a point amid the face that is meant",
                     path);
    } else if (doubts.flat_share < SMALL_SHARE && !condition->where.text) {
        pn_notes_add(&attached->warnings, path,
                     "the point at %s is on a flat face that is only %.2g%% of what it picks, "
                     "since the patch runs on through fillets. For that face alone, add a "
                     "\"where\"",
                     path, 100 * doubts.flat_share);
    }
}

static bool choose(const pn_attaching *work, const pn_pick *pick, const char *path, bool *chosen) {
    const pn_facets *facets = work->problem->attached.domain;
    pn_error error;
    if (pick->has_point) {
        if (!check_point(work, pick->near, pn_path_member(path, "near").text)) {
            return false;
        }
        pn_facets_select_patch(facets, pick->near, chosen);
    } else if (pn_facets_select_set(facets, pick->set, chosen, &error) != PN_OK) {
        pn_attach_fault(work, path, "set", &error);
        return false;
    }
    return true;
}

static void attach_pick(const pn_attaching *work, const pn_pick *pick, const char *path,
                        uint8_t **marks) {
    pn_attachments *attached = &work->problem->attached;
    int64_t size = pn_facets_mark_count(attached->domain);
    bool *chosen = pn_allocate(pn_facets_count(attached->domain), sizeof *chosen);
    *marks = pn_allocate(size, 1);
    attached->bytes += (double)size;
    if (!chosen || !*marks) {
        work->faults->incomplete = true;
    } else if (choose(work, pick, path, chosen)) {
        pn_facets_mark(attached->domain, chosen, *marks);
    }
    free(chosen);
}

void pn_attach_picks(const pn_attaching *work) {
    pn_problem *problem = work->problem;
    pn_attachments *attached = &problem->attached;
    if (attached->domain) {
        attached->picks = pn_allocate((int64_t)problem->condition_count, sizeof *attached->picks);
        attached->pick_count = attached->picks ? problem->condition_count : 0;
        work->faults->incomplete |= !attached->picks;
    }
    for (size_t i = 0; i < problem->condition_count; i++) {
        const pn_pick *pick = &problem->conditions[i].pick;
        pn_path path = pn_path_of("/boundary/%zu/on", i);
        if (!(pick->has_point || (pick->set && *pick->set)) ||
            !pn_is_sound(work->faults, path.text) || !pn_is_sound(work->faults, "/domain")) {
            continue;
        }
        if (attached->picks) {
            attach_pick(work, pick, path.text, &attached->picks[i]);
            if (pick->has_point && pn_is_sound(work->faults, path.text)) {
                doubt_patch(work, &problem->conditions[i], pn_path_member(path.text, "near").text);
            }
        } else {
            pn_fault(work->faults, path.text,
                     "\"%s\" picks faces of a file, and the job's \"domain\" is none; name a "
                     "surface such as \"domain\", and narrow it by \"where\"",
                     pick->has_point ? "near" : "set");
        }
    }
}
