/* The scopes of a deck: its instances, and what lies outside them. */
#include "solver/input/abaqus/deck.h"

#include <inttypes.h>
#include <stdlib.h>

/* The blocks [first, end). */
typedef struct range {
    int64_t first, end;
} range;

static bool opens_scope(const pn_deck_block *block) {
    return block->keyword == PN_DECK_PART || block->keyword == PN_DECK_INSTANCE;
}

static void read_block(pn_deck *deck, const pn_deck_block *block) {
    deck->parser->place = block->parameters.at;
    switch (block->keyword) {
    case PN_DECK_SYSTEM:
        pn_deck_read_system(deck, block);
        break;
    case PN_DECK_NODE:
        pn_deck_read_nodes(deck, block);
        break;
    case PN_DECK_ELEMENT:
        pn_deck_read_elements(deck, block);
        break;
    case PN_DECK_SURFACE:
        pn_deck_read_surface(deck, block);
        break;
    default:
        pn_deck_read_set(deck, block);
    }
}

static void read_pass(pn_deck *deck, range blocks, pn_deck_keyword pass) {
    const pn_deck_block *all = deck->blocks.items;
    deck->system = pn_deck_unmoved();
    for (int64_t i = blocks.first; i < blocks.end && pn_parser_ok(deck->parser); i++) {
        pn_deck_keyword keyword = all[i].keyword;
        if (opens_scope(&all[i])) {
            i = all[i].end;
        } else if ((keyword == PN_DECK_SYSTEM ? PN_DECK_NODE : keyword) == pass) {
            read_block(deck, &all[i]);
        }
    }
}

static void read_scope(pn_deck *deck, pn_set_name name, range part, range own) {
    const pn_mesh *mesh = &deck->parser->input->mesh;
    pn_deck_scope begun = {name, {mesh->elements.count, mesh->nodes.count}};
    begun.first_set = mesh->sets.count;
    pn_parser_push(deck->parser, &deck->scopes, begun);
    for (int pass = PN_DECK_NODE; pass <= PN_DECK_SURFACE && pn_parser_ok(deck->parser); pass++) {
        read_pass(deck, part, pass);
        read_pass(deck, own, pass);
        pn_deck_scope *scope = (pn_deck_scope *)deck->scopes.items + deck->scopes.count - 1;
        scope->end[PN_MEMBER_ELEMENT] = mesh->elements.count;
        scope->end[PN_MEMBER_NODE] = mesh->nodes.count;
        scope->end_set = mesh->sets.count;
    }
}

static pn_set_name name_in(const pn_deck_block *block, const char *parameter) {
    pn_span value;
    pn_deck_parameter(block, parameter, &value);
    return pn_deck_name(value);
}

static bool find_part(const pn_deck *deck, const char *name, range *part) {
    const pn_deck_block *blocks = deck->blocks.items;
    for (int64_t i = 0; i < deck->blocks.count; i++) {
        if (blocks[i].keyword == PN_DECK_PART &&
            pn_span_is(pn_span_of(name), name_in(&blocks[i], "name").text)) {
            *part = (range){i + 1, blocks[i].end};
            return true;
        }
    }
    return false;
}

/* An independent instance holds its own mesh, and then its part may be missing. */
static void read_instance(pn_deck *deck, int64_t index) {
    const pn_deck_block *block = (const pn_deck_block *)deck->blocks.items + index;
    range own = {index + 1, block->end};
    range part = {0, 0};
    pn_set_name part_name = name_in(block, "part");
    deck->parser->place = block->parameters.at;
    if (!find_part(deck, part_name.text, &part) && own.first == own.end) {
        pn_parser_fail(deck->parser, "the instance is of the part \"%s\", which is not defined",
                       pn_span_excerpt(pn_span_of(part_name.text)).text);
    }
    pn_deck_read_placement(deck, block);
    read_scope(deck, name_in(block, "name"), part, own);
}

static void read_scopes(pn_deck *deck) {
    const pn_deck_block *blocks = deck->blocks.items;
    range none = {0, 0};
    for (int64_t i = 0; i < deck->blocks.count && pn_parser_ok(deck->parser); i++) {
        if (blocks[i].keyword == PN_DECK_INSTANCE) {
            read_instance(deck, i);
        }
    }
    deck->placement = pn_deck_unmoved();
    bool has_instances = deck->scopes.count > 0;
    for (int64_t i = 0; i < deck->blocks.count && !has_instances; i++) {
        if (blocks[i].keyword == PN_DECK_PART) {
            read_scope(deck, name_in(&blocks[i], "name"), (range){i + 1, blocks[i].end}, none);
        }
    }
    read_scope(deck, (pn_set_name){""}, none, (range){0, deck->blocks.count});
}

/* Only pyramids join tetrahedra to a quadrilateral, and Gmsh writes its decks without them. */
static void warn_of_lost_pyramids(pn_parser *parser) {
    const pn_mesh *mesh = &parser->input->mesh;
    bool *in_tetrahedron = pn_parser_allocate(parser, (double)mesh->nodes.count, sizeof(bool));
    if (!in_tetrahedron) {
        return;
    }
    bool has_pyramids = false;
    for (int64_t e = 0; e < mesh->elements.count; e++) {
        pn_element_shape shape = pn_mesh_element(mesh, e)->shape;
        has_pyramids |= shape == PN_ELEMENT_PYRAMID;
        for (int i = 0; i < 4 && shape == PN_ELEMENT_TETRAHEDRON; i++) {
            in_tetrahedron[pn_mesh_nodes_of(mesh, e)[i]] = true;
        }
    }
    int64_t bases = 0;
    for (int64_t e = 0; e < mesh->elements.count && !has_pyramids; e++) {
        bool is_base = pn_mesh_element(mesh, e)->shape == PN_ELEMENT_QUADRILATERAL;
        for (int i = 0; i < 4 && is_base; i++) {
            is_base = in_tetrahedron[pn_mesh_nodes_of(mesh, e)[i]];
        }
        bases += is_base;
    }
    free(in_tetrahedron);
    if (bases > 0) {
        pn_parser_warn(parser,
                       "%" PRId64 " quadrilaterals lie on tetrahedra with no pyramids between, so "
                       "some of the part may be missing. Gmsh leaves pyramids out of a deck: save "
                       "the mesh as .msh",
                       bases);
    }
}

void pn_read_abaqus(pn_parser *parser) {
    pn_deck deck = {.parser = parser};
    parser->names_are_caseless = true;
    pn_deck_cut(&deck);
    read_scopes(&deck);
    pn_deck_add_short_names(&deck);
    if (deck.undefined_members > 0) {
        pn_parser_warn(parser,
                       "the sets name %" PRId64 " nodes or elements that the file does "
                       "not define",
                       deck.undefined_members);
    }
    warn_of_lost_pyramids(parser);
    pn_parser_finish_mesh(parser);
    pn_list_clear(&deck.blocks);
    pn_list_clear(&deck.scopes);
    for (int kind = PN_MEMBER_ELEMENT; kind <= PN_MEMBER_NODE; kind++) {
        pn_hash_clear(&deck.indices[kind]);
        pn_list_clear(&deck.labels[kind]);
    }
}
