/* Cuts a deck into keyword blocks. */
#include "solver/base/memory.h"
#include "solver/input/abaqus/deck.h"

static const char *const keywords[PN_DECK_OTHER] = {
    "system", "node",     "element",  "elset",   "nset",        "surface",
    "part",   "instance", "assembly", "endpart", "endinstance", "endassembly"};

/* These make or move nodes and elements, so ignoring them would change the part. */
static const char *const generators[] = {"ngen",  "nfill",  "ncopy",  "nmap",
                                         "elgen", "elcopy", "import", "symmetricmodelgeneration"};

/* Blanks and case mean nothing in keywords and the names of parameters. */
static bool spells(pn_span text, const char *word) {
    for (; text.at < text.end; text.at++) {
        if (!pn_ascii_is_blank(*text.at) && pn_ascii_lower(*text.at) != *word++) {
            return false;
        }
    }
    return *word == '\0';
}

bool pn_deck_parameter(const pn_deck_block *block, const char *name, pn_span *value) {
    for (pn_span rest = block->parameters; !pn_span_is_empty(rest);) {
        pn_span field = pn_span_field(&rest, ',');
        if (spells(pn_span_field(&field, '='), name)) {
            *value = pn_span_trim(field);
            return true;
        }
    }
    *value = (pn_span){block->parameters.end, block->parameters.end};
    return false;
}

pn_set_name pn_deck_name(pn_span text) {
    pn_set_name name = pn_span_name(text);
    char *kept = name.text;
    for (const char *at = name.text; *at; at++) {
        if (*at != '"') {
            *kept++ = *at;
        }
    }
    *kept = '\0';
    return name;
}

bool pn_deck_line(pn_deck *deck, pn_span *data, pn_span *line) {
    while (!pn_span_is_empty(*data) && pn_parser_ok(deck->parser)) {
        *line = pn_span_line(data);
        if (!pn_span_is_empty(*line) && *line->at != '*') {
            deck->parser->place = line->at;
            return true;
        }
    }
    return false;
}

static void check_support(pn_parser *parser, pn_span name, const pn_deck_block *block) {
    pn_span other;
    bool has_input = pn_deck_parameter(block, "input", &other);
    if (spells(name, "include") || (has_input && block->keyword != PN_DECK_OTHER)) {
        pn_parser_fail(parser,
                       "*%s reads another file, \"%s\", but a deck must be whole. Put that "
                       "file's text in place of the reference, or use the file that holds the mesh",
                       pn_span_excerpt(name).text, pn_span_excerpt(other).text);
    }
    for (size_t i = 0; i < PN_COUNT(generators); i++) {
        if (spells(name, generators[i])) {
            pn_parser_fail(parser,
                           "*%s cannot be read. Import the deck into Abaqus/CAE and write "
                           "it again, which lists every node and element",
                           pn_span_excerpt(name).text);
        }
    }
}

/* A keyword line that ends in a comma goes on, if what follows looks like parameters. */
static pn_deck_block read_keyword(pn_parser *parser, pn_span line) {
    while (line.end[-1] == ',') {
        pn_span after = parser->rest;
        pn_span next = pn_span_line(&after);
        if (pn_span_starts(next, "*") ||
            !(pn_span_find(next, "=") || spells(next, "generate") || spells(next, "internal"))) {
            break;
        }
        line.end = next.end;
        parser->rest = after;
    }
    line.at++;
    pn_span name = pn_span_field(&line, ',');
    pn_deck_block block = {PN_DECK_SYSTEM, line, parser->rest};
    while (block.keyword < PN_DECK_OTHER && !spells(name, keywords[block.keyword])) {
        block.keyword++;
    }
    check_support(parser, name, &block);
    return block;
}

static void fail_unclosed(pn_parser *parser, const pn_deck_block *block) {
    const char *keyword = keywords[block->keyword];
    parser->place = block->parameters.at;
    pn_parser_fail(parser, "this *%s has no *end %s. Is the file cut off?", keyword, keyword);
}

static void match_ends(pn_deck *deck) {
    pn_deck_block *blocks = deck->blocks.items;
    pn_deck_block *open = nullptr;
    const pn_deck_block *assembly = nullptr;
    for (int64_t i = 0; i < deck->blocks.count; i++) {
        pn_deck_keyword keyword = blocks[i].keyword;
        if (keyword == PN_DECK_PART || keyword == PN_DECK_INSTANCE) {
            if (open) {
                break;
            }
            open = &blocks[i];
        } else if (open && (keyword == PN_DECK_END_PART || keyword == PN_DECK_END_INSTANCE)) {
            open->end = i;
            open = nullptr;
        } else if (keyword == PN_DECK_ASSEMBLY || keyword == PN_DECK_END_ASSEMBLY) {
            assembly = keyword == PN_DECK_ASSEMBLY ? &blocks[i] : nullptr;
        }
    }
    if (open || assembly) {
        fail_unclosed(deck->parser, open ? open : assembly);
    }
}

void pn_deck_cut(pn_deck *deck) {
    pn_parser *parser = deck->parser;
    pn_deck_block block = {.keyword = PN_DECK_OTHER};
    while (pn_parser_ok(parser)) {
        bool is_end = pn_span_is_empty(parser->rest);
        pn_span line = pn_parser_line(parser);
        if (!is_end && (!pn_span_starts(line, "*") || pn_span_starts(line, "**"))) {
            continue;
        }
        if (block.keyword != PN_DECK_OTHER) {
            block.data.end = line.at;
            pn_parser_push(parser, &deck->blocks, block);
        }
        if (is_end) {
            match_ends(deck);
            return;
        }
        block = read_keyword(parser, line);
    }
}
