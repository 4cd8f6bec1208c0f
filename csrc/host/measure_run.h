/* Measurements of a whole run that is in memory, in one call from Python. */
#ifndef LIFTBEAT_HOST_MEASURE_RUN_H
#define LIFTBEAT_HOST_MEASURE_RUN_H

#include "liftbeat/measure.h"

/* A history that holds every offset of a row, either side of its beat. */
#define LB_HOST_MEASURE_HISTORY 131072

/* `m` is fresh, with that history. The beats are in order and inside the run. */
void lb_host_measure_run(lb_measure *m, const int16_t *samples, size_t count, const lb_waves *waves,
                         size_t beats, lb_measured *measured);

#endif
