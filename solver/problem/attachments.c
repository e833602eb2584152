#include "solver/problem/attachments.h"

#include <stdlib.h>

void pn_attachments_clear(pn_attachments *attachments) {
    for (size_t i = 0; i < attachments->pick_count; i++) {
        free(attachments->picks[i]);
    }
    free(attachments->picks);
    free(attachments->regions);
    free(attachments->arrays);
    pn_notes_clear(&attachments->warnings);
    *attachments = (pn_attachments){};
}

void pn_attachments_warn(const pn_attachments *attachments, pn_notes *warnings) {
    for (size_t i = 0; i < attachments->warnings.count; i++) {
        const pn_note *note = &attachments->warnings.items[i];
        pn_notes_add(warnings, note->where, "%s", note->text);
    }
}
