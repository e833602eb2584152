/* A key of a job is one row of table.c. Defaults, freeing, the C setters, reading and describing
 * JSON, the JSON Schema, and the checks of presence, range, scheme and formulas follow from it.
 *
 * A row places its value in a record: the problem, an entry of a list, or the member that an
 * object's row names. A key that takes values of several types is a chain of rows, its forms. The
 * first form also holds what is true of the key as a whole. */
#ifndef PN_KEYS_KEY_H
#define PN_KEYS_KEY_H

#include "solver/problem/problem.h"

enum {
    PN_MOST_KEYS = 48, /* of one object */
    PN_MOST_AXES = 3   /* the length of a stored vector, and of a stored matrix's rows */
};

/* With the C type of the member. */
typedef enum pn_type {
    PN_TYPE_NUMBER,   /* double */
    PN_TYPE_WHOLE,    /* int or int64_t */
    PN_TYPE_BOOLEAN,  /* bool */
    PN_TYPE_CHOICE,   /* any integer: the index of one of `names` */
    PN_TYPE_SURFACES, /* unsigned: the bits of one or several of `names` */
    PN_TYPE_TEXT,     /* char * */
    PN_TYPE_FORMULA,  /* pn_expression */
    PN_TYPE_OBJECT,   /* the record of `keys`; with no member, they share the object's record */
    PN_TYPE_LIST,     /* a pointer to the records of `entry` */
    PN_TYPE_MAP,      /* the same, where each record starts with `char *name` */
} pn_type;

/* A value has this many indices, each of which runs over the grid's axes. */
typedef enum pn_rank {
    PN_RANK_SCALAR,
    PN_RANK_VECTOR,
    PN_RANK_MATRIX,
} pn_rank;

/* A member of a record. The size is 0 where a row names none. */
typedef struct pn_member {
    size_t offset;
    size_t size;
} pn_member;

typedef struct pn_range {
    double least;
    double most;        /* may be INFINITY */
    bool is_open;       /* the ends themselves are outside */
    const char *advice; /* for a value outside */
} pn_range;

/* Options that exclude each other. The keys of one option come together. JSON with two options is
 * refused, and a setter drops the earlier one. */
typedef struct pn_one_of {
    bool is_required;
    const char *if_none;    /* the object's fault; without it, the first key is missing */
    const char *if_several; /* the way out */
    bool blames_object;     /* for several options, rather than the keys that are too many */
} pn_one_of;

typedef struct pn_key pn_key;

/* Rows are few, so the columns are in the order of their meaning and not of their size. */
struct pn_key {       /* NOLINT(clang-analyzer-optin.performance.Padding) */
    const char *name; /* nullptr ends a table */
    pn_type type;
    pn_member member;
    pn_rank rank;
    const pn_key *otherwise; /* the next form */

    /* A form is given when its flag is set or, if it has none, when it is not as it started. So a
     * number with no default and no flag must start as NaN, or outside its range. */
    pn_member flag;
    double initial;
    bool has_default;        /* it is described even if it is not given */
    const char *defaults_to; /* a sibling whose value stands in, if that is given */
    bool defaults_to_part;   /* the domain's file gives the default, which is not described */
    bool is_required;        /* wherever its object is given, and `needs` is met */
    bool is_redundant;       /* it can only repeat another key, and is not described */

    const pn_range *range;
    size_t limit;             /* on the entries of a list or a map, or the characters of a text */
    size_t fewest;            /* entries of a list, in any dimension */
    const char *const *names; /* of a choice; of a map, those that no entry may have */
    size_t name_count;

    unsigned schemes; /* that take it, as bits by pn_scheme_kind; 0 for all */
    bool implies_meshfree;
    struct {
        pn_member member;
        int value;
    } implies;     /* in the same record */
    int dimension; /* of the grids that take this form; 0 for both */
    struct {
        const char *key;    /* a sibling that must be given */
        const char *choice; /* and the value that it must have, if any */
    } needs;
    /* Siblings beside which it has no meaning. If its record is the problem, "/name" is a key of
     * the job itself. */
    const char *excluded_by[2];
    const pn_one_of *one_of;
    int option;
    pn_member tag; /* holds the option, where options share their members */

    pn_variables variables; /* of a formula */
    bool is_selector;       /* the formula is a condition that picks points */
    bool may_use_time;      /* in dynamics, t is one of its names */
    bool may_be_open;       /* a component may be left without a formula */
    const pn_key *keys;     /* of an object */
    bool has_short_form;    /* a bare value stands for the object's first key */
    const pn_key *entry;    /* of a list or a map */
    size_t entry_size;
    pn_member count;  /* of the entries, a size_t */
    pn_member listed; /* of surfaces: an array with the bits of each name as it was set */

    const char *wanted; /* completes "it must be", where the type says too little */
    const char *advice; /* the way out, for a key that is missing or out of place */
    const char *help;
};

/* The job itself: an object whose record is the problem. */
extern const pn_key pn_job_key;

void *pn_member_in(pn_member member, const void *record);

/* For a member of any integer type. One that the row does not name reads as 0, and is not set. */
int64_t pn_member_get(pn_member member, const void *record);
void pn_member_set(pn_member member, void *record, int64_t value);

/* The row with this name, or nullptr. */
const pn_key *pn_key_named(const pn_key *keys, const char *name);

/* False while the key's tag holds another option. */
bool pn_key_is_selected(const pn_key *key, const void *record);

/* True for the key of a table at which its one_of first appears. */
bool pn_key_starts_one_of(const pn_key *keys, const pn_key *key);

/* The form in which the key is given, or nullptr. */
const pn_key *pn_key_given_form(const pn_key *key, const void *record);

bool pn_key_need_is_met(const pn_key *siblings, const pn_key *key, const void *record);

/* A sibling that is given and excludes the key, or nullptr. */
const char *pn_key_excluder(const pn_key *siblings, const pn_key *key, const void *record);

bool pn_key_suits_scheme(const pn_key *form, pn_scheme_kind scheme);

/* A matrix's component is PN_MOST_AXES * row + column. */
int pn_key_component_count(const pn_key *form);

/* For every type whose member is a number: a choice gives its index, and surfaces their bits. */
double pn_key_get_number(const pn_key *form, const void *record, int component);
void pn_key_set_number(const pn_key *form, void *record, int component, double value);

size_t pn_key_entry_count(const pn_key *list, const void *record);
void *pn_key_entry(const pn_key *list, const void *record, size_t index);
const char *pn_key_entry_name(const void *entry);

/* The entry of a map that has this name, or nullptr. */
void *pn_key_find_entry(const pn_key *map, const void *record, const char *name);

/* Adds an entry with its defaults, and returns it; nullptr if memory runs out. Only a map has use
 * for the name. */
void *pn_key_add_entry(const pn_key *list, void *record, const char *name);

/* Frees what one form holds, or all that the key does, and makes it as it started. A record of
 * zeros gets its defaults so. */
void pn_key_reset_form(const pn_key *form, void *record);
void pn_key_reset(const pn_key *key, void *record);

/* Visits every formula that is given in the key or below it. */
typedef void pn_formula_visitor(const pn_key *form, const pn_expression *formula, void *context);
void pn_key_visit_formulas(const pn_key *key, const void *record, pn_formula_visitor *visit,
                           void *context);

#endif
