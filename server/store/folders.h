/* Claims the data folder, and the database's folder if that is another. */
#ifndef PN_SERVER_FOLDERS_H
#define PN_SERVER_FOLDERS_H

#include "server/store/store.h"

/* Makes and locks both, and fills in the store's paths, its locks and `crashed`. Fails if the
 * database is not where the settings say. */
pn_status pn_folders_open(pn_store *store, const pn_settings *settings, pn_error *error);

/* Call this once the database is open. It notes in the data folder where that is, and that a daemon
 * is running. */
pn_status pn_folders_mark(const pn_store *store, pn_error *error);

/* `is_clean` tells the next daemon that this one did not crash. */
void pn_folders_close(pn_store *store, bool is_clean);

#endif
