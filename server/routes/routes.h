/* The API: its table of routes, and their handlers by file. */
#ifndef PN_SERVER_ROUTES_H
#define PN_SERVER_ROUTES_H

#include "server/http/reply.h"
#include "server/service.h"

extern const pn_route pn_routes[];

/* Off the loop: calls `read` with a connection of its own, and notes any failure in the request. */
void pn_read_store(pn_request *request, void (*read)(pn_request *request, pn_db *db));

/* submit.c */
pn_handler pn_post_resource, pn_post_estimate, pn_post_sweep_estimate, pn_post_preview,
    pn_post_symbol;

/* resource.c */
pn_handler pn_delete_resource;

/* jobs.c and sweeps.c. A `show` replies with the document as it is now, and checks no access. */
pn_handler pn_get_job, pn_show_job, pn_list_jobs, pn_cancel_job;
pn_handler pn_get_sweep, pn_show_sweep, pn_list_sweeps, pn_cancel_sweep, pn_get_table;

/* upload.c and files.c */
extern const pn_receiver pn_file_receiver;
pn_handler pn_post_file, pn_list_files, pn_get_file, pn_get_file_content, pn_delete_file;

/* events.c and downloads.c */
pn_handler pn_get_events, pn_get_download;

/* status.c */
pn_handler pn_get_health, pn_get_info, pn_get_metrics;

/* builtin.c */
pn_handler pn_get_dashboard, pn_get_openapi, pn_list_examples, pn_get_example;

/* three.c */
pn_handler pn_get_three;

#endif
