/* Element sets, node sets and surfaces. Those that share a name share a pn_mesh_set. */
#include <stdio.h>

#include "solver/input/abaqus/deck.h"

/* What the entries of a block name, and what becomes of them. */
typedef struct target {
    int64_t scope;
    pn_member_kind named;
    int32_t set;
    pn_member_kind added; /* an element may stand for its nodes or sides */
    int side;             /* or EVERY_SIDE */
} target;

enum {
    EVERY_SIDE = -1
};

static const pn_deck_scope *scope_at(const pn_deck *deck, int64_t scope) {
    return (const pn_deck_scope *)deck->scopes.items + scope;
}

static pn_mesh_set *set_at(const pn_deck *deck, int64_t set) {
    return (pn_mesh_set *)deck->parser->input->mesh.sets.items + set;
}

static pn_set_name full_name(const pn_deck *deck, int64_t scope, pn_span name) {
    const char *prefix = scope_at(deck, scope)->name.text;
    char text[2 * sizeof(pn_set_name)];
    snprintf(text, sizeof text, "%s%s%s", prefix, prefix[0] ? "." : "", pn_deck_name(name).text);
    return pn_span_name(pn_span_of(text));
}

static int64_t find_scope(const pn_deck *deck, pn_span name) {
    pn_set_name wanted = pn_deck_name(name);
    for (int64_t scope = 0; scope < deck->scopes.count; scope++) {
        if (pn_span_is(pn_span_of(wanted.text), scope_at(deck, scope)->name.text)) {
            return scope;
        }
    }
    return -1;
}

int32_t pn_deck_set_of(pn_deck *deck, const pn_deck_block *block, const char *parameter) {
    pn_span name;
    if (!pn_deck_parameter(block, parameter, &name) || pn_span_is_empty(name)) {
        return -1;
    }
    int32_t set = pn_parser_set(deck->parser, full_name(deck, deck->scopes.count - 1, name).text);
    if (set >= 0) {
        set_at(deck, set)->is_internal = pn_deck_parameter(block, "internal", &name);
    }
    return set;
}

static void add_sides(pn_deck *deck, const target *to, int32_t element) {
    pn_parser *parser = deck->parser;
    const pn_mesh *mesh = &parser->input->mesh;
    int count = pn_mesh_side_count(mesh, element);
    if (to->side >= count && count > 0) {
        pn_parser_fail(parser, "an element with %d faces has no face %d", count, to->side + 1);
    }
    if (to->side == EVERY_SIDE && pn_mesh_dimension_of(mesh, element) < 3) {
        pn_parser_add_member(parser, to->set, PN_MEMBER_SIDE,
                             element * PN_SIDE_CODES + PN_SIDE_ITSELF);
    }
    for (int side = 0; side < count; side++) {
        if (to->side == EVERY_SIDE || to->side == side) {
            pn_parser_add_member(parser, to->set, PN_MEMBER_SIDE, element * PN_SIDE_CODES + side);
        }
    }
}

static void add(pn_deck *deck, const target *to, int32_t member) {
    const pn_mesh *mesh = &deck->parser->input->mesh;
    if (to->added == to->named) {
        pn_parser_add_member(deck->parser, to->set, to->added, member);
    } else if (to->added == PN_MEMBER_SIDE) {
        add_sides(deck, to, member);
    } else {
        for (int i = 0; i < pn_mesh_element(mesh, member)->node_count; i++) {
            pn_parser_add_member(deck->parser, to->set, PN_MEMBER_NODE,
                                 pn_mesh_nodes_of(mesh, member)[i]);
        }
    }
}

/* False if there is no such label. */
static bool add_label(pn_deck *deck, const target *to, int64_t scope, int64_t label) {
    int32_t member = pn_hash_get(&deck->indices[to->named], pn_deck_key(scope, label));
    if (member != PN_HASH_ABSENT && member != PN_DECK_LEFT_OUT) {
        add(deck, to, member);
    }
    return member != PN_HASH_ABSENT;
}

/* The source may be the target, and grow meanwhile. */
static void add_set(pn_deck *deck, const target *to, int64_t source) {
    const pn_list *members = &set_at(deck, source)->members[to->named];
    for (int64_t i = 0, count = members->count; i < count && pn_parser_ok(deck->parser); i++) {
        add(deck, to, ((const int32_t *)members->items)[i]);
    }
}

/* meshio writes the label 39 as 39.0. */
static bool is_label(pn_span entry, int64_t *label) {
    bool has_point = pn_span_size(entry) > 2 && entry.end[-2] == '.' && entry.end[-1] == '0';
    return pn_span_integer((pn_span){entry.at, entry.end - (has_point ? 2 : 0)}, label);
}

/* An entry is a label or a set, perhaps after the name of an instance and a dot. */
static void add_entry(pn_deck *deck, const target *to, pn_span entry) {
    int64_t label = 0;
    bool has_labels = to->named != PN_MEMBER_SIDE;
    if (has_labels && is_label(entry, &label)) {
        deck->undefined_members += !add_label(deck, to, to->scope, label);
        return;
    }
    int32_t source = pn_parser_find_set(deck->parser, full_name(deck, to->scope, entry).text);
    if (source >= 0) {
        add_set(deck, to, source);
        return;
    }
    pn_span rest = entry;
    int64_t scope = find_scope(deck, pn_span_field(&rest, '.'));
    if (has_labels && scope >= 0 && pn_span_integer(rest, &label)) {
        deck->undefined_members += !add_label(deck, to, scope, label);
        return;
    }
    pn_parser_fail(deck->parser, "the set \"%s\" is not defined before this line",
                   pn_span_excerpt(entry).text);
}

/* First, last and step. A range may span labels that do not exist, so a long one is not walked. */
static void add_range(pn_deck *deck, const target *to, pn_span line) {
    int64_t first = pn_deck_label(deck, pn_span_field(&line, ','), "the range's first number");
    int64_t last = pn_deck_label(deck, pn_span_field(&line, ','), "the range's last number");
    pn_span field = pn_span_field(&line, ',');
    int64_t step = pn_span_is_empty(field) ? 1 : pn_deck_label(deck, field, "the range's step");
    if (step < 1 || last < first) {
        pn_parser_fail(deck->parser, "a range must rise, in steps of at least 1");
        return;
    }
    const pn_deck_scope *scope = scope_at(deck, to->scope);
    if ((last - first) / step < scope->end[to->named] - scope->first[to->named]) {
        for (int64_t label = first; label <= last; label += step) {
            add_label(deck, to, to->scope, label);
        }
        return;
    }
    const int64_t *labels = deck->labels[to->named].items;
    for (int64_t i = scope->first[to->named]; i < scope->end[to->named]; i++) {
        if (labels[i] >= first && labels[i] <= last && (labels[i] - first) % step == 0) {
            add(deck, to, (int32_t)i);
        }
    }
}

static void add_entries(pn_deck *deck, const target *to, pn_span line) {
    while (!pn_span_is_empty(line) && pn_parser_ok(deck->parser)) {
        pn_span entry = pn_span_field(&line, ',');
        if (!pn_span_is_empty(entry)) {
            add_entry(deck, to, entry);
        }
    }
}

void pn_deck_read_set(pn_deck *deck, const pn_deck_block *block) {
    bool has_nodes = block->keyword == PN_DECK_NSET;
    pn_member_kind kind = has_nodes ? PN_MEMBER_NODE : PN_MEMBER_ELEMENT;
    const char *keyword = has_nodes ? "nset" : "elset";
    target to = {deck->scopes.count - 1, kind, pn_deck_set_of(deck, block, keyword), kind};
    pn_span value;
    if (to.set < 0) {
        pn_parser_fail(deck->parser, "*%s has no name", keyword);
    }
    if (pn_deck_parameter(block, "instance", &value)) {
        to.scope = find_scope(deck, value);
    }
    if (to.scope < 0) {
        pn_parser_fail(deck->parser, "the instance \"%s\" is not defined",
                       pn_span_excerpt(value).text);
        return;
    }
    if (has_nodes && pn_deck_parameter(block, "elset", &value)) {
        add_entries(deck, &(target){to.scope, PN_MEMBER_ELEMENT, to.set, PN_MEMBER_NODE}, value);
    }
    bool has_ranges = pn_deck_parameter(block, "generate", &value);
    for (pn_span data = block->data, line; pn_deck_line(deck, &data, &line);) {
        if (has_ranges) {
            add_range(deck, &to, line);
        } else {
            add_entries(deck, &to, line);
        }
    }
}

/* S1 to S6 are faces and E1 to E4 the edges of a shell. SPOS, SNEG and nothing mean all of it. */
static int side_named(pn_span name) {
    bool is_numbered = pn_span_size(name) == 2 && name.at[1] >= '1' && name.at[1] <= '9';
    return is_numbered ? name.at[1] - '1' : EVERY_SIDE;
}

static void unite_surfaces(pn_deck *deck, const pn_deck_block *block) {
    int32_t set = pn_deck_set_of(deck, block, "name");
    int64_t scope = deck->scopes.count - 1;
    for (pn_span data = block->data, line; pn_deck_line(deck, &data, &line);) {
        add_entries(deck, &(target){scope, PN_MEMBER_SIDE, set, PN_MEMBER_SIDE}, line);
    }
}

void pn_deck_read_surface(pn_deck *deck, const pn_deck_block *block) {
    pn_span type;
    pn_span way;
    bool is_typed = pn_deck_parameter(block, "type", &type);
    bool has_nodes = pn_span_is(type, "node");
    bool is_derived =
        pn_deck_parameter(block, "crop", &way) || pn_deck_parameter(block, "combine", &way);
    if (pn_span_is(way, "union")) {
        unite_surfaces(deck, block);
        return;
    }
    if (is_derived || (is_typed && !has_nodes && !pn_span_is(type, "element"))) {
        pn_deck_set_of(deck, block, "name");
        pn_parser_warn(deck->parser, "surfaces that are not lists of elements or nodes stay empty");
        return;
    }
    target to = {deck->scopes.count - 1, has_nodes ? PN_MEMBER_NODE : PN_MEMBER_ELEMENT,
                 pn_deck_set_of(deck, block, "name"), has_nodes ? PN_MEMBER_NODE : PN_MEMBER_SIDE};
    for (pn_span data = block->data, line; pn_deck_line(deck, &data, &line);) {
        pn_span entry = pn_span_field(&line, ',');
        to.side = side_named(pn_span_field(&line, ','));
        if (!pn_span_is_empty(entry)) {
            add_entry(deck, &to, entry);
        }
    }
}

/* The set of that name, or -1 if it is one of the deck's own, which are below `own_count`. */
static int32_t added_set(pn_deck *deck, const char *name, int64_t own_count) {
    int32_t set = pn_parser_set(deck->parser, name);
    return set >= own_count ? set : -1;
}

static void add_short_name(pn_deck *deck, const pn_deck_scope *scope, int64_t source,
                           int64_t own_count) {
    size_t prefix = strlen(scope->name.text) + 1;
    const char *name = set_at(deck, source)->name;
    if (set_at(deck, source)->is_internal || strlen(name) <= prefix || name[prefix - 1] != '.') {
        return;
    }
    int32_t set = added_set(deck, name + prefix, own_count);
    for (int kind = 0; kind < PN_MEMBER_KINDS && set >= 0; kind++) {
        add_set(deck, &(target){.named = kind, .set = set, .added = kind}, source);
    }
}

void pn_deck_add_short_names(pn_deck *deck) {
    int64_t own_count = deck->parser->input->mesh.sets.count;
    for (int64_t s = 0; s + 1 < deck->scopes.count && pn_parser_ok(deck->parser); s++) {
        const pn_deck_scope *scope = scope_at(deck, s);
        for (int64_t source = scope->first_set; source < scope->end_set; source++) {
            add_short_name(deck, scope, source, own_count);
        }
    }
    own_count = deck->parser->input->mesh.sets.count;
    for (int64_t s = 0; s + 1 < deck->scopes.count && pn_parser_ok(deck->parser); s++) {
        const pn_deck_scope *scope = scope_at(deck, s);
        int32_t set = added_set(deck, scope->name.text, own_count);
        for (int64_t e = scope->first[PN_MEMBER_ELEMENT]; e < scope->end[PN_MEMBER_ELEMENT]; e++) {
            pn_parser_add_member(deck->parser, set, PN_MEMBER_ELEMENT, (int32_t)e);
        }
    }
}
