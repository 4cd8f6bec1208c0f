/* multiscale_waves' block call for desktop processors. Not part of the portable core. */
#ifndef LIFTBEAT_HOST_MULTISCALE_WAVES_BLOCK_H
#define LIFTBEAT_HOST_MULTISCALE_WAVES_BLOCK_H

#include "liftbeat/multiscale_waves.h"

/* Writes the same rows as lb_multiscale_waves_push_block. */
size_t lb_host_multiscale_waves_push_block(lb_multiscale_waves *s, const int16_t *samples,
                                           size_t count, lb_waves *rows, size_t capacity,
                                           size_t *consumed);

#endif
