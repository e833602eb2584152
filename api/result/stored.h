/* The file that holds a job's outcome and solution. In a series (series.h), the index and each
 * frame are such files. docs/maintaining.md gives the format. */
#ifndef PN_RESULT_STORED_H
#define PN_RESULT_STORED_H

#include "api/result/mapping.h"
#include "api/wire/failure.h"
#include "solver/result/frame.h"

#define PN_STORED_NAME "result.pnr"
#define PN_STORED_MAGIC "PNRESULT"

enum {
    PN_STORED_VERSION = 2,
    PN_STORED_ALIGNMENT = 64, /* of the data, and of each part in it */
};

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "files hold numbers as memory does");

/* The file's first bytes. A JSON header follows, and then the data. */
typedef struct pn_stored_preamble {
    [[gnu::nonstring]] char magic[8];
    uint64_t version;
    uint64_t data_offset;
    uint64_t file_size;
} pn_stored_preamble;

#define PN_STORED_TEXTS(X) \
    X(RESULT, "result")    \
    X(ERROR, "error")      \
    X(JOB, "job")          \
    X(NAME, "name")        \
    X(LEVELS, "levels")    \
    X(HEADING, "heading")

typedef enum pn_stored_text {
#define X(name, key) PN_STORED_TEXT_##name,
    PN_STORED_TEXTS(X)
#undef X
    PN_STORED_TEXT_COUNT,
} pn_stored_text;

extern const char *const pn_stored_text_names[PN_STORED_TEXT_COUNT];
extern const char *const pn_basis_names[2];

/* What an index lists. */
typedef struct pn_series_extent {
    int64_t frames;
    int64_t rows;
    int64_t columns;
    int64_t origin; /* CRC-32 of the build that ran the job, and of the job */
} pn_series_extent;

typedef struct pn_stored_contents {
    const char *texts[PN_STORED_TEXT_COUNT]; /* each may be nullptr */
    const pn_frame *frame;                   /* may be nullptr */
    const pn_level *level;                   /* of a frame that has an exact solution */
    const pn_series_extent *series;          /* nullptr unless it is an index */
} pn_stored_contents;

/* Writes PN_STORED_NAME. On success the file is on the disk. On failure nothing is left, not even a
 * folder made here. */
bool pn_stored_write(const char *folder, const pn_stored_contents *contents, pn_failure *failure);

/* Writes a file as draft.h does, in an open folder. Returns 0 or an errno value. */
int pn_stored_put(int folder, const char *name, const pn_stored_contents *contents);

typedef struct pn_stored {
    char *texts[PN_STORED_TEXT_COUNT];
    bool is_series;
    pn_series_extent series;
    bool has_solution;
    pn_frame frame;     /* all that pn_frame_read needs; enter the mapping to read it */
    pn_mapping mapping; /* of a file with a solution */
} pn_stored;

/* Refuses a file that is missing, cut short, damaged or of a newer version. Close it either way. */
bool pn_stored_open(pn_stored *stored, const char *folder, const char *name, pn_failure *failure);
void pn_stored_close(pn_stored *stored);

/* Hands a text over, for free(). nullptr if the file has none. */
char *pn_stored_take(pn_stored *stored, pn_stored_text text);

/* The failure for a part of the file that could not be parsed. cJSON gives no reason, so the caller
 * zeroes errno beforehand, and that tells lack of memory from damage. */
void pn_stored_refuse(pn_failure *failure);

#endif
