/* The limits on a job's keys, by the names under which /v1/info states them. */
#ifndef PN_KEYS_LIMITS_H
#define PN_KEYS_LIMITS_H

#define PN_KEY_LIMITS(X)                  \
    X(NAME_LENGTH, "name_length", 1000)   \
    X(PARAMETERS, "parameters", 256)      \
    X(ARRAYS, "arrays", 32)               \
    X(PROBES, "probes", 10000)            \
    X(LEVELS, "levels", 12)               \
    X(CONDITIONS, "conditions", 256)      \
    X(CRACKS, "cracks", 256)              \
    X(CRACK_POINTS, "crack_points", 1000) \
    X(FRAMES, "frames", 10000)            \
    X(REGIONS, "regions", 128)

enum {
#define X(name, key, value) PN_LIMIT_##name = (value),
    PN_KEY_LIMITS(X)
#undef X
};

#endif
