/* Every stream has a power-on self-test, lb_NAME_self_test. It runs the stream on a generated
 * signal, and returns LB_OK if the rows are the reference's. It works in the state that it is
 * given, so call init afterwards. See docs/c-api.md. */
#ifndef LIFTBEAT_SELF_TEST_H
#define LIFTBEAT_SELF_TEST_H

#include "common.h"

/* The lb_status of a self-test whose rows are not the reference's. */
#define LB_ERR_SELF_TEST (-4)

#endif
