/* The JSON Schema (2020-12) of a job. Each function adds keywords to the schema that it is given.
 */
#include "api/job/schema.h"

#include <math.h>
#include <string.h>

#include "solver/problem/keys/key.h"

enum {
    FEWEST_AXES = 2,
    NO_OPTION = -1
};

static void add_key(pn_builder *b, cJSON *schema, const pn_key *key);

static void add_names(pn_builder *b, cJSON *schema, const pn_key *form) {
    cJSON *names = pn_add_list(b, schema, "enum");
    for (size_t i = 0; i < form->name_count; i++) {
        if (form->names[i]) {
            pn_add_text(b, names, nullptr, form->names[i]);
        }
    }
}

static void add_required(pn_builder *b, cJSON *schema, const char *name) {
    pn_add_text(b, pn_add_list(b, schema, "required"), nullptr, name);
}

static void add_range(pn_builder *b, cJSON *schema, const pn_range *range) {
    pn_add_number(b, schema, range->is_open ? "exclusiveMinimum" : "minimum", range->least);
    if (isfinite(range->most)) {
        pn_add_number(b, schema, range->is_open ? "exclusiveMaximum" : "maximum", range->most);
    }
}

static void add_formula(pn_builder *b, cJSON *schema, const pn_key *form) {
    if (form->may_be_open) {
        cJSON *forms = pn_add_list(b, schema, "anyOf");
        schema = pn_add_object(b, forms, nullptr);
        pn_add_text(b, pn_add_object(b, forms, nullptr), "type", "null");
    }
    pn_add_text(b, schema, "$ref", "#/components/schemas/Formula");
}

static void add_surfaces(pn_builder *b, cJSON *schema, const pn_key *form) {
    cJSON *forms = pn_add_list(b, schema, "anyOf");
    add_names(b, pn_add_object(b, forms, nullptr), form);
    cJSON *several = pn_add_object(b, forms, nullptr);
    pn_add_text(b, several, "type", "array");
    add_names(b, pn_add_object(b, several, "items"), form);
    pn_add_number(b, several, "minItems", 1);
}

static void add_default(pn_builder *b, cJSON *schema, const pn_key *form) {
    if (form->type == PN_TYPE_CHOICE) {
        pn_add_text(b, schema, "default", form->names[(size_t)form->initial]);
    } else if (form->type == PN_TYPE_BOOLEAN) {
        pn_add_item(b, schema, "default", cJSON_CreateBool(form->initial != 0));
    } else {
        pn_add_number(b, schema, "default", form->initial);
    }
}

static void add_component(pn_builder *b, cJSON *schema, const pn_key *form) {
    static const char *const json_types[] = {
        [PN_TYPE_NUMBER] = "number",
        [PN_TYPE_WHOLE] = "integer",
        [PN_TYPE_BOOLEAN] = "boolean",
        [PN_TYPE_TEXT] = "string",
    };
    if (form->type == PN_TYPE_CHOICE) {
        add_names(b, schema, form);
    } else if (form->type == PN_TYPE_SURFACES) {
        add_surfaces(b, schema, form);
    } else if (form->type == PN_TYPE_FORMULA) {
        add_formula(b, schema, form);
    } else {
        pn_add_text(b, schema, "type", json_types[form->type]);
    }
    if (form->range) {
        add_range(b, schema, form->range);
    }
    if (form->limit) {
        pn_add_number(b, schema, "maxLength", (double)form->limit);
    }
    /* The default of a key with a flag or a stand-in depends on the rest of the job. */
    if (form->has_default && !form->flag.size && !form->defaults_to) {
        add_default(b, schema, form);
    }
}

static void add_axes(pn_builder *b, cJSON *schema, const pn_key *form) {
    for (int i = 0; i < (int)form->rank; i++) {
        pn_add_text(b, schema, "type", "array");
        pn_add_number(b, schema, "minItems", FEWEST_AXES);
        pn_add_number(b, schema, "maxItems", PN_MOST_AXES);
        schema = pn_add_object(b, schema, "items");
    }
    add_component(b, schema, form);
}

static void add_list(pn_builder *b, cJSON *schema, const pn_key *form) {
    pn_add_text(b, schema, "type", "array");
    if (form->fewest) {
        pn_add_number(b, schema, "minItems", (double)form->fewest);
    }
    pn_add_number(b, schema, "maxItems", (double)form->limit);
    add_key(b, pn_add_object(b, schema, "items"), form->entry);
}

static void add_map(pn_builder *b, cJSON *schema, const pn_key *form) {
    pn_add_text(b, schema, "type", "object");
    pn_add_number(b, schema, "maxProperties", (double)form->limit);
    if (form->names) {
        add_names(b, pn_add_object(b, pn_add_object(b, schema, "propertyNames"), "not"), form);
    }
    add_key(b, pn_add_object(b, schema, "additionalProperties"), form->entry);
}

/* All the keys of this option, and none of the others. */
static void add_option(pn_builder *b, cJSON *schema, const pn_key *first, int option) {
    cJSON *required = pn_add_list(b, schema, "required");
    cJSON *excluded = pn_add_object(b, pn_add_object(b, schema, "propertyNames"), "not");
    cJSON *others = pn_add_list(b, excluded, "enum");
    for (const pn_key *key = first; key->name; key++) {
        if (key->one_of == first->one_of) {
            pn_add_text(b, key->option == option ? required : others, nullptr, key->name);
        }
    }
}

/* The keys of an option stand next to each other in their table. */
static void add_one_of(pn_builder *b, cJSON *schema, const pn_key *first) {
    cJSON *options = pn_add_list(b, schema, "oneOf");
    int last = NO_OPTION;
    for (const pn_key *key = first; key->name; key++) {
        if (key->one_of == first->one_of && key->option != last) {
            last = key->option;
            add_option(b, pn_add_object(b, options, nullptr), first, last);
        }
    }
    if (!first->one_of->is_required) {
        add_option(b, pn_add_object(b, options, nullptr), first, NO_OPTION);
    }
}

static void add_need(pn_builder *b, cJSON *schema, const pn_key *key) {
    cJSON *is_met = pn_add_object(b, schema, "if");
    add_required(b, is_met, key->needs.key);
    if (key->needs.choice) {
        cJSON *needed = pn_add_object(b, pn_add_object(b, is_met, "properties"), key->needs.key);
        pn_add_text(b, needed, "const", key->needs.choice);
        pn_add_item(b, is_met, "additionalProperties", cJSON_CreateTrue());
    }
    if (key->is_required) {
        add_required(b, pn_add_object(b, schema, "then"), key->name);
    }
    add_required(b, pn_add_object(b, pn_add_object(b, schema, "else"), "not"), key->name);
}

/* The list under this keyword, which is added when it is first asked for. */
static cJSON *list_of(pn_builder *b, cJSON *schema, const char *keyword) {
    cJSON *list = cJSON_GetObjectItemCaseSensitive(schema, keyword);
    return list ? list : pn_add_list(b, schema, keyword);
}

static void add_object(pn_builder *b, cJSON *schema, const pn_key *keys) {
    pn_add_text(b, schema, "type", "object");
    cJSON *properties = pn_add_object(b, schema, "properties");
    pn_add_item(b, schema, "additionalProperties", cJSON_CreateFalse());
    for (const pn_key *key = keys; key->name; key++) {
        add_key(b, pn_add_object(b, properties, key->name), key);
        if (pn_key_starts_one_of(keys, key)) {
            add_one_of(b, pn_add_object(b, list_of(b, schema, "allOf"), nullptr), key);
        }
        if (key->needs.key) {
            add_need(b, pn_add_object(b, list_of(b, schema, "allOf"), nullptr), key);
        } else if (key->is_required) {
            pn_add_text(b, list_of(b, schema, "required"), nullptr, key->name);
        }
    }
}

/* The first key alone, without the choices that require a further key. */
static void add_short_form(pn_builder *b, cJSON *schema, const pn_key *keys) {
    add_axes(b, schema, keys);
    cJSON *incomplete = pn_add_list(b, pn_add_object(b, schema, "not"), "enum");
    for (const pn_key *key = keys + 1; key->name; key++) {
        if (key->is_required && key->needs.choice && strcmp(key->needs.key, keys->name) == 0) {
            pn_add_text(b, incomplete, nullptr, key->needs.choice);
        }
    }
}

static void add_form(pn_builder *b, cJSON *schema, const pn_key *form) {
    if (form->has_short_form) {
        cJSON *forms = pn_add_list(b, schema, "anyOf");
        add_short_form(b, pn_add_object(b, forms, nullptr), form->keys);
        add_object(b, pn_add_object(b, forms, nullptr), form->keys);
    } else if (form->type == PN_TYPE_OBJECT) {
        add_object(b, schema, form->keys);
    } else if (form->type == PN_TYPE_LIST) {
        add_list(b, schema, form);
    } else if (form->type == PN_TYPE_MAP) {
        add_map(b, schema, form);
    } else {
        add_axes(b, schema, form);
    }
}

static void add_schemes(pn_builder *b, cJSON *schema, const pn_key *form) {
    for (int scheme = 0; scheme < PN_SCHEME_COUNT && form->schemes; scheme++) {
        if (pn_key_suits_scheme(form, scheme)) {
            pn_add_text(b, list_of(b, schema, "x-schemes"), nullptr, pn_scheme_names[scheme]);
        }
    }
}

static void add_key(pn_builder *b, cJSON *schema, const pn_key *key) {
    if (key->help) {
        pn_add_text(b, schema, "description", key->help);
    }
    add_schemes(b, schema, key);
    for (const pn_key *form = key; form; form = form->otherwise) {
        cJSON *own =
            key->otherwise ? pn_add_object(b, list_of(b, schema, "anyOf"), nullptr) : schema;
        if (form != key) {
            add_schemes(b, own, form);
        }
        if (form->implies_meshfree) {
            pn_add_text(b, own, "x-implies-scheme", pn_scheme_names[PN_SCHEME_MESHFREE]);
        }
        if (form->dimension) {
            pn_add_number(b, own, "x-dimension", form->dimension);
        }
        add_form(b, own, form);
        if (key->type == PN_TYPE_NUMBER && form->type == PN_TYPE_FORMULA) {
            pn_add_text(b, own, "type", "string"); /* a number is bound by the first form's range */
        }
    }
}

void pn_add_job_schemas(pn_builder *builder, cJSON *schemas) {
    add_key(builder, cJSON_GetObjectItemCaseSensitive(schemas, "Job"), &pn_job_key);

    cJSON *formula = pn_add_object(builder, schemas, "Formula");
    pn_add_text(builder, formula, "description",
                "In x y z h delta lambda mu pi e, the parameters and the arrays.");
    cJSON *types = pn_add_list(builder, formula, "type");
    pn_add_text(builder, types, nullptr, "number");
    pn_add_text(builder, types, nullptr, "string");
    pn_add_number(builder, formula, "minLength", 1);
    pn_add_number(builder, formula, "maxLength", PN_LONGEST_FORMULA);
}
