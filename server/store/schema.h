#ifndef PN_SERVER_SCHEMA_H
#define PN_SERVER_SCHEMA_H

enum {
    PN_STORE_VERSION = 2
};

/* Script i takes a store from version i to i + 1. A released script never changes. */
extern const char *const pn_store_upgrades[PN_STORE_VERSION];

#endif
