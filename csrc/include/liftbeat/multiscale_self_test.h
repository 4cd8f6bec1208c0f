/* The default detector's self-test, as self_test.h describes it. */
#ifndef LIFTBEAT_MULTISCALE_SELF_TEST_H
#define LIFTBEAT_MULTISCALE_SELF_TEST_H

#include "multiscale.h"
#include "self_test.h"

#ifdef __cplusplus
extern "C" {
#endif

lb_status lb_multiscale_self_test(lb_multiscale *s);

#ifdef __cplusplus
}
#endif

#endif
