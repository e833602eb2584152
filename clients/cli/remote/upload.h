/* Sending local files to the server. */
#ifndef PN_CLI_REMOTE_UPLOAD_H
#define PN_CLI_REMOTE_UPLOAD_H

#include "clients/cli/remote/server.h"

/* Uploads the file, and gives its document. */
pn_exit pn_upload(pn_server *server, const char *path, cJSON **document);

/* Uploads the files that a job or a sweep names by paths, unless the server has them, and puts
 * their ids in the paths' places. `origin` is the body's own path. A body that is not JSON, or has
 * no paths, stays as it is. */
pn_exit pn_upload_named(pn_server *server, const char *origin, pn_bytes *body);

#endif
