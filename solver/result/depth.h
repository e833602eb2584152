/* Where the true surface lies between the nodes, for pictures of a stored result. */
#ifndef PN_RESULT_DEPTH_H
#define PN_RESULT_DEPTH_H

#include "solver/result/frame.h"

/* Gives the frame its array PN_FIELD_DEPTH, unless the job has no `domain`. */
pn_status pn_frame_find_depth(pn_frame *frame, const pn_level *level, pn_error *error);

#endif
