/* The one file that holds a job's outcome and solution. docs/results.md gives its format. */
#ifndef PN_RESULT_STORED_H
#define PN_RESULT_STORED_H

#include "api/wire/failure.h"
#include "solver/result/frame.h"

#define PN_STORED_NAME "result.pnr"
#define PN_STORED_MAGIC "PNRESULT"

enum {
    PN_STORED_VERSION = 1,
    PN_STORED_ALIGNMENT = 64, /* of the data, and of each part in it */
};

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "files hold numbers as memory does");

/* The file's first bytes. A JSON header follows, and then the data. */
typedef struct pn_stored_preamble {
    char magic[8];
    uint64_t version;
    uint64_t data_offset;
    uint64_t file_size;
} pn_stored_preamble;

#define PN_STORED_TEXTS(X) \
    X(RESULT, "result")    \
    X(ERROR, "error")      \
    X(JOB, "job")          \
    X(NAME, "name")        \
    X(LEVELS, "levels")

typedef enum pn_stored_text {
#define X(name, key) PN_STORED_TEXT_##name,
    PN_STORED_TEXTS(X)
#undef X
    PN_STORED_TEXT_COUNT,
} pn_stored_text;

extern const char *const pn_stored_text_names[PN_STORED_TEXT_COUNT];
extern const char *const pn_basis_names[2];

typedef struct pn_stored_contents {
    const char *texts[PN_STORED_TEXT_COUNT]; /* each may be NULL */
    const pn_frame *frame;                   /* NULL unless the job succeeded */
    const pn_level *level;                   /* the solution's */
} pn_stored_contents;

/* On success the file is on the disk. On failure nothing is left, not even a folder made here. */
bool pn_stored_write(const char *folder, const pn_stored_contents *contents, pn_failure *failure);

/* A mapped file. It stays readable if the folder is removed. */
typedef struct pn_stored {
    char *bytes;
    size_t size;
    const char *texts[PN_STORED_TEXT_COUNT];
    bool has_solution;
    pn_frame frame; /* all that pn_frame_read needs */
} pn_stored;

/* Refuses a file that is missing, cut short, damaged or of a newer version. Close it either way. */
bool pn_stored_open(pn_stored *stored, const char *folder, pn_failure *failure);
void pn_stored_close(pn_stored *stored);

/* The failure for a part of the file that could not be parsed. cJSON gives no reason, so the caller
 * zeroes errno beforehand, and that tells lack of memory from damage. */
void pn_stored_refuse(pn_failure *failure);

/* Takes the pages read so far out of the process's resident memory. They stay readable. */
void pn_stored_release(const pn_stored *stored);

#endif
