/* The file from which a killed run goes on: a head, and then the solver's archive. It is as this
 * build holds it in memory, so it is no stored format: any other build ignores it. */
#ifndef PN_RESULT_CHECKPOINT_H
#define PN_RESULT_CHECKPOINT_H

#include "api/result/draft.h"
#include "api/result/stored.h"
#include "solver/base/archive.h"

typedef struct pn_checkpoint_head {
    pn_series_extent extent; /* that the run had reached */
    double seconds;          /* that it had taken, counted over its restarts */
    uint64_t size;           /* of the archive */
    uint64_t checksum;       /* CRC-32 of the archive, and of the members above */
} pn_checkpoint_head;

/* Starts zeroed. It must not move while it is open. */
typedef struct pn_checkpoint {
    pn_archive archive;
    pn_checkpoint_head head;
    pn_draft draft; /* when reading, only its `file` is used */
    char *block;    /* nullptr unless it is open */
    size_t filled;
    size_t taken;
    uint64_t offset; /* in the archive, of the next block */
    uint64_t checksum;
} pn_checkpoint;

/* False if it cannot be written. */
bool pn_checkpoint_begin(pn_checkpoint *checkpoint, int folder, pn_series_extent extent,
                         double seconds);

/* Replaces the folder's checkpoint, unless anything has failed. */
void pn_checkpoint_end(pn_checkpoint *checkpoint);

/* False unless the folder has a checkpoint of this origin, and its checksum is right. */
bool pn_checkpoint_open(pn_checkpoint *checkpoint, int folder, int64_t origin);
void pn_checkpoint_close(pn_checkpoint *checkpoint);

/* The `seconds` of a folder's checkpoint, or 0 if it has none. Each new one has more. */
double pn_checkpoint_seconds(const char *folder);

#endif
