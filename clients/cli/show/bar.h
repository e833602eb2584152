/* A progress bar on standard error. */
#ifndef PN_CLI_SHOW_BAR_H
#define PN_CLI_SHOW_BAR_H

#include "clients/cli/options.h"
#include "solver/base/context.h"

typedef struct pn_bar {
    bool visible;
    double drawn_at; /* zero while the line is blank */
} pn_bar;

/* It is visible on a terminal only, and never with --quiet. */
pn_bar pn_bar_open(const pn_options *options);

/* Both draw at most ten times a second, however often they are called. */
void pn_bar_draw(pn_bar *bar, double fraction, const char *label);
void pn_bar_draw_progress(pn_bar *bar, const pn_progress *progress);

void pn_bar_erase(pn_bar *bar);

#endif
