/* What the routes of users' files share. */
#ifndef PN_SERVER_ROUTES_FILES_H
#define PN_SERVER_ROUTES_FILES_H

#include "server/routes/routes.h"
#include "server/store/files.h"

enum {
    PN_LIMIT_FILES = 10000, /* per user */
    PN_LIMIT_FILE_NAME = 255,
};

/* Off the loop: makes the file's document the request's answer, if the file is there. */
void pn_file_print(pn_request *request, pn_db *db, const pn_file_key *key);

#endif
