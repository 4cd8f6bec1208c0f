/* multiscale from samples to envelope peaks, a stage at a time over a batch of ticks, in loops that
 * vectorise. */
#ifndef LIFTBEAT_HOST_MULTISCALE_BATCH_H
#define LIFTBEAT_HOST_MULTISCALE_BATCH_H

#include <string.h>

#include "multiscale_sums.h"

#define RING MSF_RING_TICKS
#define PEAK_ROOM 16 /* zeros after the last rise: at least MSF_PEAK_AGE */

typedef struct {
    int32_t sums[1 + BATCH_TICKS];       /* from one tick before */
    int16_t slopes[RING + BATCH_TICKS];  /* from RING ticks before */
    uint32_t magnitudes[BATCH_TICKS];    /* of the band */
    uint32_t envelopes[1 + BATCH_TICKS]; /* from one tick before */
    uint32_t means[BATCH_TICKS];
    /* These two start MSF_PEAK_AGE ticks before, so that a peak's index is the tick it is due. */
    int32_t rises[MSF_PEAK_AGE + BATCH_TICKS + PEAK_ROOM]; /* the envelope if it rose, else 0 */
    uint8_t unpassed[MSF_PEAK_AGE + BATCH_TICKS];          /* 1 if no rise passes it in time */
} batch;

static INLINED void batch_filter(const lb_multiscale *s, const int16_t *samples, const windows *w,
                                 int ticks, batch *b, add_chunks *add) {
    const unsigned shift = s->shift;
    int i;
    memset(b->sums, 0, (size_t)(1 + ticks) * sizeof *b->sums);
    b->sums[0] = s->last_sum;
    b->sums[1] = s->sum;
    for (i = 0; i < CHUNKS(s->fs_hz); i++) {
        add(samples, w, i, ticks, b->sums + 1);
    }
    for (i = 0; i < RING; i++) {
        b->slopes[i] = (int16_t)ms_slope(ms_ring_at(s->slopes, s->tick), (uint32_t)(RING - 1 - i));
    }
    for (i = 0; i < ticks; i++) {
        b->slopes[RING + i] = (int16_t)ms_scaled_slope(b->sums[i + 1] - b->sums[i], shift);
    }
    for (i = 0; i < ticks; i++) {
        int32_t band = 0;
        int age;
        for (age = 0; age < MS_HAAR_TICKS; age++) {
            const int16_t *newer = b->slopes + RING + i - age;
            band += newer[0] + newer[-1] - newer[-MS_HAAR_TICKS] - newer[-MS_HAAR_TICKS - 1];
        }
        b->magnitudes[i] = (uint32_t)lb_abs(band);
    }
}

static INLINED void batch_envelope(const lb_multiscale *s, int ticks, batch *b) {
    uint32_t envelope = s->envelope;
    uint32_t mean = s->mean;
    int i;
    b->envelopes[0] = envelope;
#pragma GCC unroll 4
    for (i = 0; i < ticks; i++) {
        envelope = envelope + b->magnitudes[i] - (envelope >> MS_ENVELOPE_BITS);
        mean = mean + envelope - (mean >> MS_MEAN_BITS);
        b->envelopes[1 + i] = envelope;
        b->means[i] = mean;
    }
}

/* The first unpassed rise is a peak, and so is the first one after each peak has come due. */
static INLINED void batch_peaks(const lb_multiscale *s, int ticks, batch *b) {
    int32_t highest[MSF_PEAK_AGE + BATCH_TICKS + PEAK_ROOM]; /* of four rises from here on */
    const int count = MSF_PEAK_AGE + ticks;
    int i;
    memset(b->rises, 0, MSF_PEAK_AGE * sizeof *b->rises);
    memset(b->rises + count, 0, PEAK_ROOM * sizeof *b->rises);
    if (s->due != 0) {
        b->rises[s->due - 1] = (int32_t)s->peak;
    }
    for (i = 0; i < ticks; i++) {
        const int32_t envelope = (int32_t)b->envelopes[1 + i];
        b->rises[MSF_PEAK_AGE + i] = envelope > (int32_t)b->envelopes[i] ? envelope : 0;
    }
    for (i = 0; i < count + PEAK_ROOM - 3; i++) {
        const int32_t *rise = b->rises + i;
        highest[i] = lb_max(lb_max(rise[0], rise[1]), lb_max(rise[2], rise[3]));
    }
    for (i = 0; i < count; i++) {
        int32_t rival = lb_max(highest[i + MSF_PEAK_AGE - 3], 1);
        int age;
        for (age = 1; age < MSF_PEAK_AGE - 3; age += 4) {
            rival = lb_max(rival, highest[i + age]);
        }
        b->unpassed[i] = b->rises[i] >= rival;
    }
}

#endif
