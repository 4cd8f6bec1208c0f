/* lb_waverec for a host, with the same values. */
#ifndef LIFTBEAT_HOST_WAVEREC_H
#define LIFTBEAT_HOST_WAVEREC_H

#include "liftbeat/lifting.h"

/* Reads levels + 1 bands, coarsest first. `scratch` holds count + 1 words. */
lb_status lb_host_waverec(lb_wavelet wavelet, uint8_t levels, const int32_t *const *bands,
                          int16_t *samples, size_t count, int32_t *scratch, bool allow_avx2);

#endif
