/* Boundary conditions and cracks. */
#include <string.h>

#include "api/job/read/sections.h"
#include "solver/base/memory.h"
#include "solver/base/spelling.h"

static unsigned read_surface(const pn_item *item, const pn_draft *draft) {
    const char *names[PN_SURFACE_COUNT + 1] = {[PN_SURFACE_COUNT] = "all"};
    memcpy(names, pn_surface_names, sizeof pn_surface_names);
    int surface = 0;
    if (!pn_read_choice(item, names, PN_SURFACE_COUNT + 1, &surface)) {
        return 0;
    }
    return surface == PN_SURFACE_COUNT ? pn_all_surfaces(draft->problem->grid.dimension)
                                       : 1U << surface;
}

static unsigned read_surfaces(const pn_item *item, const pn_draft *draft) {
    if (!item->json || !cJSON_IsArray(item->json) || !item->json->child) {
        return read_surface(item, draft);
    }
    unsigned surfaces = 0;
    size_t index = 0;
    for (const cJSON *json = item->json->child; json; json = json->next) {
        pn_item surface = pn_item_element(item, json, index++);
        surfaces |= read_surface(&surface, draft);
    }
    return surfaces;
}

static void read_place(const pn_item *item, const pn_draft *draft, pn_condition *condition) {
    pn_item on = pn_item_member(item, "on");
    pn_item at = pn_item_member(item, "at");
    pn_item where = pn_item_member(item, "where");
    if (on.json && at.json) {
        pn_fault(item->faults, at.path.text, "a condition has either \"on\" or \"at\", not both");
    } else if (at.json) {
        pn_read_point(&at, draft->dimension, condition->at);
    } else {
        pn_item_require(&on, "a surface such as \"xmin\" or \"all\", unless \"at\" gives a point");
    }
    condition->surfaces = read_surfaces(&on, draft);
    pn_read_formula(&where, &condition->where);
}

static void read_values(const pn_item *item, const pn_draft *draft, pn_condition *condition) {
    if (condition->kind == PN_CONDITION_PRESSURE) {
        pn_read_formula(item, condition->values);
    } else if (condition->kind != PN_CONDITION_STRESS) {
        if (pn_read_vector(item, draft->dimension, true, condition->values) &&
            !pn_vector_is_given(condition->values)) {
            pn_fault(item->faults, item->path.text, "every component is null, so nothing is set");
        }
    } else if (pn_read_axes(item, draft->dimension, "rows")) {
        size_t index = 0;
        for (const cJSON *json = item->json->child; json; json = json->next, index++) {
            pn_item row = pn_item_element(item, json, index);
            pn_read_vector(&row, draft->dimension, false, &condition->values[3 * index]);
        }
    }
}

static void read_condition(const pn_item *item, const pn_draft *draft, void *entry) {
    pn_condition *condition = entry;
    const char *keys[3 + PN_CONDITION_COUNT] = {"on", "at", "where"};
    memcpy(keys + 3, pn_condition_names, sizeof pn_condition_names);
    if (!pn_read_object(item, keys, PN_COUNT(keys),
                        "an object such as {\"on\": \"xmin\", \"displacement\": [0, 0]}")) {
        return;
    }
    bool has_kind = false;
    bool may_be_misspelt = !pn_is_sound(item->faults, item->path.text);
    read_place(item, draft, condition);
    for (int kind = 0; kind < PN_CONDITION_COUNT; kind++) {
        pn_item values = pn_item_member(item, pn_condition_names[kind]);
        if (values.json && has_kind) {
            pn_fault(item->faults, values.path.text,
                     "this condition has a \"%s\" already; put the \"%s\" in one of its own",
                     pn_condition_names[condition->kind], pn_condition_names[kind]);
        } else if (values.json) {
            has_kind = true;
            condition->kind = kind;
            read_values(&values, draft, condition);
        }
    }
    if (!has_kind && !may_be_misspelt) {
        pn_fault(item->faults, item->path.text, "the condition sets nothing; give it a %s",
                 pn_alternatives(pn_condition_names, PN_CONDITION_COUNT).text);
    }
}

void pn_read_boundary(const pn_item *item, const pn_draft *draft) {
    static const pn_list_form form = {"a list of conditions", PN_LIMIT_CONDITIONS,
                                      sizeof(pn_condition), read_condition};
    draft->problem->conditions =
        pn_read_entries(item, draft, &form, &draft->problem->condition_count);
}

static void read_crack(const pn_item *item, const pn_draft *draft, void *entry) {
    pn_crack *crack = entry;
    static const char *const keys[] = {"points"};
    pn_item points = pn_item_member(item, "points");
    if (pn_read_object(item, keys, PN_COUNT(keys), "an object with \"points\"") &&
        pn_item_require(&points, "a list of points")) {
        crack->points = pn_read_points(&points, draft, PN_LIMIT_CRACK_POINTS, &crack->point_count);
    }
}

void pn_read_cracks(const pn_item *item, const pn_draft *draft) {
    static const pn_list_form form = {"a list of cracks", PN_LIMIT_CRACKS, sizeof(pn_crack),
                                      read_crack};
    draft->problem->cracks = pn_read_entries(item, draft, &form, &draft->problem->crack_count);
}
