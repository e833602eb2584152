/* The readers of a job's keys. Each takes an item that is present, and stores what it can. */
#ifndef PN_READ_SECTIONS_H
#define PN_READ_SECTIONS_H

#include "api/job/read/values.h"

typedef struct pn_draft {
    pn_job *job;
    pn_problem *problem;
    int dimension; /* 0 if "cells" does not tell; the problem is 3D then */
} pn_draft;

/* Fills in the job's name, time limit and problem. False if there is no problem to check. */
bool pn_read_job(const pn_item *description, pn_job *job);

void pn_read_material(const pn_item *item, const pn_draft *draft);
void pn_read_regions(const pn_item *item, const pn_draft *draft);
void pn_read_boundary(const pn_item *item, const pn_draft *draft);
void pn_read_cracks(const pn_item *item, const pn_draft *draft);

/* A kind of list, and the reader of one entry. */
typedef struct pn_list_form {
    const char *wanted;
    size_t limit;
    size_t entry_size;
    void (*read)(const pn_item *item, const pn_draft *draft, void *entry);
} pn_list_form;

/* Both return the entries, for free(). */
void *pn_read_entries(const pn_item *item, const pn_draft *draft, const pn_list_form *form,
                      size_t *count);
void *pn_read_points(const pn_item *item, const pn_draft *draft, size_t limit, size_t *count);

#endif
