/* lb_wavedec for a host, with the same values. */
#ifndef LIFTBEAT_HOST_WAVEDEC_H
#define LIFTBEAT_HOST_WAVEDEC_H

#include "liftbeat/lifting.h"

/* Writes the bands one after another, coarsest first. `scratch` holds (count + 1) / 2 words. */
lb_status lb_host_wavedec(lb_wavelet wavelet, uint8_t levels, const int16_t *samples,
                          int32_t *bands, size_t count, int32_t *scratch, bool allow_avx2);

#endif
