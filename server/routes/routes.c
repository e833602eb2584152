#include "server/routes/routes.h"

const pn_route pn_routes[] = {
    {"POST", "/v1/jobs", pn_post_resource, "wait", PN_ROUTE_PLAIN},
    {"GET", "/v1/jobs", pn_list_jobs, "status sweep search fold limit after", PN_ROUTE_PLAIN},
    {"GET", "/v1/jobs/*", pn_get_job, "wait", PN_ROUTE_PLAIN},
    {"DELETE", "/v1/jobs/*", pn_delete_resource, "", PN_ROUTE_PLAIN},
    {"POST", "/v1/jobs/*/cancel", pn_cancel_job, "", PN_ROUTE_PLAIN},
    {"GET", "/v1/jobs/*/events", pn_get_events, "", PN_ROUTE_EVENTS},
    {"GET", "/v1/jobs/*/+", pn_get_download, nullptr, PN_ROUTE_DOWNLOAD},
    {"POST", "/v1/sweeps", pn_post_resource, "wait", PN_ROUTE_PLAIN},
    {"GET", "/v1/sweeps", pn_list_sweeps, "status search limit after", PN_ROUTE_PLAIN},
    {"GET", "/v1/sweeps/*", pn_get_sweep, "wait", PN_ROUTE_PLAIN},
    {"DELETE", "/v1/sweeps/*", pn_delete_resource, "", PN_ROUTE_PLAIN},
    {"POST", "/v1/sweeps/*/cancel", pn_cancel_sweep, "", PN_ROUTE_PLAIN},
    {"GET", "/v1/sweeps/*/table.csv", pn_get_table, "", PN_ROUTE_PLAIN},
    {"POST", "/v1/files", pn_post_file, "name", PN_ROUTE_UPLOAD, &pn_file_receiver},
    {"GET", "/v1/files", pn_list_files, "limit after", PN_ROUTE_PLAIN},
    {"GET", "/v1/files/*", pn_get_file, "owner", PN_ROUTE_PLAIN},
    {"DELETE", "/v1/files/*", pn_delete_file, "owner", PN_ROUTE_PLAIN},
    {"GET", "/v1/files/*/content", pn_get_file_content, "owner", PN_ROUTE_DOWNLOAD},
    {"POST", "/v1/estimate", pn_post_estimate, "", PN_ROUTE_ANALYSIS},
    {"POST", "/v1/estimate/sweep", pn_post_sweep_estimate, "", PN_ROUTE_ANALYSIS},
    {"POST", "/v1/preview", pn_post_preview, "", PN_ROUTE_ANALYSIS},
    {"POST", "/v1/symbol", pn_post_symbol, "", PN_ROUTE_ANALYSIS},
    {"GET", "/v1/info", pn_get_info, "", PN_ROUTE_PLAIN},
    {"GET", "/v1/examples", pn_list_examples, "", PN_ROUTE_PLAIN},
    {"GET", "/v1/examples/+", pn_get_example, "", PN_ROUTE_PLAIN},
    {"GET", "/v1/openapi.json", pn_get_openapi, "", PN_ROUTE_PUBLIC},
    {"GET", "/healthz", pn_get_health, "", PN_ROUTE_PUBLIC},
    {"GET", "/metrics", pn_get_metrics, "", PN_ROUTE_PLAIN},
    {"GET", "/", pn_get_dashboard, "", PN_ROUTE_PUBLIC},
    {"GET", "/static/three/+", pn_get_three, "", PN_ROUTE_PUBLIC},
    {"GET", "/static/+", pn_get_dashboard, "", PN_ROUTE_PUBLIC},
    {0},
};

void pn_read_store(pn_request *request, void (*read)(pn_request *request, pn_db *db)) {
    pn_db *db = pn_db_open(request->service->store.database_folder, false, &request->failure);
    if (db) {
        read(request, db);
        pn_db_check(db, &request->failure);
    }
    pn_db_close(db);
}
