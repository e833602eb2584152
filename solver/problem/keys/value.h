/* A value that a user gave, in JSON or to a setter, and what a key makes of it. A function that
 * fails does so with PN_INVALID at `where`. */
#ifndef PN_KEYS_VALUE_H
#define PN_KEYS_VALUE_H

#include "solver/base/spelling.h"
#include "solver/problem/keys/key.h"

enum {
    PN_LONGEST_QUOTE = 60 /* bytes of a user's text in a message */
};

typedef enum pn_value_kind {
    PN_VALUE_NULL,
    PN_VALUE_BOOLEAN,
    PN_VALUE_NUMBER,
    PN_VALUE_TEXT,
    PN_VALUE_LIST,
    PN_VALUE_OBJECT,
} pn_value_kind;

typedef struct pn_value {
    pn_value_kind kind;
    double number;    /* also a boolean's 0 or 1, and a list's length */
    const char *text; /* nullptr unless it is text; not owned */
} pn_value;

/* Fails because the value is not what is wanted, such as "a number". */
pn_status pn_value_refuse(const pn_value *value, const char *wanted, const char *where,
                          pn_error *error);

/* Makes a finite number of a number, or of one in quotes. */
pn_status pn_value_to_number(pn_value *value, const char *where, pn_error *error);

/* Checks that the value is text of at most `limit` characters; 0 sets no limit. */
pn_status pn_value_check_text(const pn_value *value, size_t limit, const char *where,
                              pn_error *error);

/* Makes of the value what one component of the form holds: text for a text, text or a number for a
 * formula, and else the number for pn_key_set_number. */
pn_status pn_value_convert(pn_value *value, const pn_key *form, int dimension, const char *where,
                           pn_error *error);

/* True if the form is meant for values of this kind. */
bool pn_key_takes(const pn_key *form, const pn_value *value);

/* What the form's value must be, such as "a number". */
pn_phrase pn_key_wanted(const pn_key *form);

/* Holds a number against the form's range, if it has one. `name` begins the message. */
pn_status pn_key_check_range(const pn_key *form, const char *name, double number, const char *where,
                             pn_error *error);

#endif
