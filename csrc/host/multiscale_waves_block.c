/* The detector runs ahead over a batch, and each of its beats joins the queue as its R goes by.
 * That is sooner than in the portable call, but no row depends on when a beat arrived. */
#include "multiscale_waves_block.h"

#include "../src/multiscale_waves_cell.h"
#include "multiscale_block.h"

#define BATCH_BEATS 256

static inline bool host_take(lb_multiscale_waves *s, int16_t sample, lb_waves *row) {
    if (!waves_take(s, sample)) {
        return false;
    }
    lb_wave_points(s, row);
    lb_wave_dequeue(s);
    return true;
}

size_t lb_host_multiscale_waves_push_block(lb_multiscale_waves *s, const int16_t *samples,
                                           size_t count, lb_waves *rows, size_t capacity,
                                           size_t *consumed) {
    lb_beat beats[BATCH_BEATS];
    size_t taken = 0;
    size_t written = 0;
    while (taken < count && capacity - written >= BATCH_BEATS + WAVE_COUNT(queue)) {
        const uint32_t first_sample = s->detector.sample;
        const size_t first = taken;
        size_t batch;
        const size_t found = lb_host_multiscale_push_block(
            &s->detector, samples + taken, count - taken, beats, BATCH_BEATS, &batch);
        const size_t end = taken + batch;
        for (size_t i = 0; i < found; i++) {
            const size_t past_r =
                first + (size_t)lb_max(lb_signed(beats[i].sample - first_sample) + 1, 0);
            while (taken < past_r) {
                written += host_take(s, samples[taken++], &rows[written]);
            }
            s->incoming = beats[i];
            lb_wave_enqueue(s);
        }
        while (taken < end) {
            written += host_take(s, samples[taken++], &rows[written]);
        }
    }
    if (written == 0) {
        written = lb_multiscale_waves_push_block(s, samples + taken, count - taken, rows, capacity,
                                                 consumed);
        taken += *consumed;
    }
    *consumed = taken;
    return written;
}
