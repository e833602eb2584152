/* A job as it is handed to a thread or a process, and the one way in which all of them run it. */
#ifndef PN_SERVER_ORDER_H
#define PN_SERVER_ORDER_H

#include <stdatomic.h>

#include "server/runner/news.h"

typedef struct pn_order {
    char *folder;
    char *description;
    int threads;
    int blas_threads;    /* in a process of its own */
    double memory_limit; /* likewise */
    double time_limit;
    double report_interval; /* seconds between two reports of progress within a stage */
} pn_order;

typedef struct pn_listener {
    void (*hear)(void *data, pn_news *news); /* on the solving thread; takes over the news */
    void *data;
    const atomic_bool *stop;
} pn_listener;

/* Runs the job, unless the folder already holds its outcome. The last news ends the report. */
void pn_order_run(const pn_order *order, const pn_listener *listener);

/* Ends the report with the outcome that the folder holds. False if there is none. */
bool pn_order_recall(const char *folder, pn_news *report);

/* The order, but for its folder, as text for free(). */
char *pn_order_print(const pn_order *order);

/* The description points into the text. False for a format that is not this program's. */
bool pn_order_parse(char *text, pn_order *order);

#endif
