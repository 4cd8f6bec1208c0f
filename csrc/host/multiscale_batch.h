/* multiscale from samples to envelope peaks, a stage at a time over a batch of ticks, in loops that
 * vectorise. */
#ifndef LIFTBEAT_HOST_MULTISCALE_BATCH_H
#define LIFTBEAT_HOST_MULTISCALE_BATCH_H

#include <string.h>

#include "../src/multiscale_tick.h"
#include "avx2.h"

#define BATCH_TICKS 512
#define BATCH_SAMPLES 2560
#define RING MSF_RING_TICKS
#define PEAK_ROOM 16 /* the power of two above MSF_PEAK_AGE */

typedef struct {
    uint32_t running[BATCH_SAMPLES + 1]; /* sums of the samples; these and the areas wrap */
    uint32_t areas[BATCH_TICKS + 2];     /* up to the end of each tick, from two ticks before */
    int32_t ends[BATCH_TICKS];           /* samples taken by the end of each tick */
    int16_t slopes[RING + BATCH_TICKS];  /* from RING ticks before */
    uint32_t magnitudes[BATCH_TICKS];    /* of the band */
    uint32_t envelopes[1 + BATCH_TICKS]; /* from one tick before */
    uint32_t means[BATCH_TICKS];
    /* These two start MSF_PEAK_AGE ticks before, so that a peak's index is the tick it is due. */
    int32_t rises[MSF_PEAK_AGE + BATCH_TICKS + PEAK_ROOM]; /* the envelope if it rose, else 0 */
    uint8_t unpassed[MSF_PEAK_AGE + BATCH_TICKS];          /* 1 if no rise passes it in time */
} batch;

#ifdef HOST_AVX2
/* The two loops that compilers leave scalar, eight at a time. Each returns how many it did. */
WITH_AVX2 static int32_t running_avx2(const int16_t *samples, int32_t count, uint32_t *sums) {
    __m256i total = _mm256_setzero_si256();
    int32_t i;
    for (i = 0; i + 8 <= count; i += 8) {
        __m256i sum = _mm256_cvtepi16_epi32(_mm_loadu_si128((const __m128i *)(samples + i)));
        sum = _mm256_add_epi32(sum, _mm256_slli_si256(sum, 4));
        sum = _mm256_add_epi32(sum, _mm256_slli_si256(sum, 8));
        sum = _mm256_add_epi32(
            sum, _mm256_shuffle_epi32(_mm256_permute2x128_si256(sum, sum, 0x08), 0xFF));
        _mm256_storeu_si256((__m256i *)(sums + i), _mm256_add_epi32(sum, total));
        total = _mm256_add_epi32(total, _mm256_permutevar8x32_epi32(sum, _mm256_set1_epi32(7)));
    }
    return i;
}

WITH_AVX2 static int32_t areas_avx2(int32_t phase, int32_t fs_hz, int ticks, batch *b) {
    const int *running = (const int *)b->running;
    const __m256i hundred = _mm256_set1_epi32(MSF_TICK_HZ);
    const __m256i steps =
        _mm256_mullo_epi32(_mm256_set1_epi32(fs_hz), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    int32_t i;
    for (i = 0; i + 8 <= ticks; i += 8) {
        const __m256i end = _mm256_loadu_si256((const __m256i *)(b->ends + i));
        const __m256i edge = _mm256_add_epi32(steps, _mm256_set1_epi32(phase + i * fs_hz));
        const __m256i spill = _mm256_sub_epi32(_mm256_mullo_epi32(end, hundred), edge);
        const __m256i whole = _mm256_i32gather_epi32(running, end, 4);
        const __m256i before =
            _mm256_i32gather_epi32(running, _mm256_sub_epi32(end, _mm256_set1_epi32(1)), 4);
        const __m256i spilt = _mm256_mullo_epi32(_mm256_sub_epi32(whole, before), spill);
        _mm256_storeu_si256((__m256i *)(b->areas + 2 + i),
                            _mm256_sub_epi32(_mm256_mullo_epi32(whole, hundred), spilt));
    }
    return i;
}
#else
#define running_avx2(samples, count, sums) 0
#define areas_avx2(phase, fs_hz, ticks, b) 0
#endif

static INLINED void batch_filter(const lb_multiscale *s, const int16_t *samples, int ticks,
                                 batch *b, bool avx2) {
    const int32_t fs_hz = s->fs_hz;
    const int32_t phase = s->phase;
    const unsigned shift = s->shift;
    int32_t i;
    for (i = 0; i < ticks; i++) {
        b->ends[i] = (int32_t)((uint32_t)(phase + i * fs_hz + MSF_TICK_HZ - 1) / MSF_TICK_HZ);
    }
    b->running[0] = 0;
    i = avx2 ? running_avx2(samples, b->ends[ticks - 1], b->running + 1) : 0;
    for (; i < b->ends[ticks - 1]; i++) {
        b->running[i + 1] = b->running[i] + (uint32_t)(int32_t)samples[i];
    }
    b->areas[1] = 0U - (uint32_t)s->sum;
    b->areas[0] = b->areas[1] - (uint32_t)s->last_sum;
    for (i = avx2 ? areas_avx2(phase, fs_hz, ticks, b) : 0; i < ticks; i++) {
        const int32_t end = b->ends[i];
        const uint32_t spill = (uint32_t)(end * MSF_TICK_HZ - phase - i * fs_hz);
        b->areas[i + 2] = b->running[end] * (MSF_TICK_HZ - spill) + b->running[end - 1] * spill;
    }
    for (i = 0; i < RING; i++) {
        b->slopes[i] = (int16_t)ms_slope(ms_ring_at(s->slopes, s->tick), (uint32_t)(RING - 1 - i));
    }
    for (i = 0; i < ticks; i++) {
        const int32_t change = lb_signed(b->areas[i + 2] - 2 * b->areas[i + 1] + b->areas[i]);
        b->slopes[RING + i] = (int16_t)ms_scaled_slope(change, shift);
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
