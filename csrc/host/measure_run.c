#include "measure_run.h"

void lb_host_measure_run(lb_measure *m, const int16_t *samples, size_t count, const lb_waves *waves,
                         size_t beats, lb_measured *measured) {
    size_t beat_at = 0;
    size_t pushed = 0;
    for (size_t i = 0; i < beats; i++) {
        beat_at += (uint32_t)(waves[i].beat.sample - (uint32_t)beat_at);
        size_t until = beat_at + LB_HOST_MEASURE_HISTORY / 2;
        until = until < count ? until : count;
        lb_measure_push_block(m, samples + pushed, until - pushed);
        pushed = until;
        lb_measure_beat(m, &waves[i], &measured[i]);
    }
}
