/* The core works tick by tick. This runs each stage over a batch of ticks instead, in loops that
 * the compiler vectorises, and calls the core's judge for the peaks. */
#include "multiscale_block.h"

#include "../src/multiscale_tick.h"

#define BATCH_TICKS 256
#define BATCH_SAMPLES (BATCH_TICKS * (LB_MAX_RATE_HZ / MSF_TICK_HZ))
#define BATCH_BEATS ((BATCH_TICKS + MSJ_WAIT_TICKS) / MSJ_REFRACTORY_TICKS + 2)
#define RING MSF_RING_TICKS
#define NEVER (-1)

#if defined(__GNUC__) && defined(__x86_64__)
#define STAGES static inline __attribute__((always_inline))
#define HAS_AVX2_FORM
#include <immintrin.h>
#else
#define STAGES static
#endif

typedef struct {
    uint32_t running[BATCH_SAMPLES + 1]; /* sums of the samples; these and the areas wrap */
    uint32_t areas[BATCH_TICKS + 2];     /* up to the end of each tick, from two ticks before */
    int32_t ends[BATCH_TICKS];           /* samples taken by the end of each tick */
    int16_t slopes[RING + BATCH_TICKS];  /* from RING ticks before */
    uint32_t magnitudes[BATCH_TICKS];    /* of the band */
} batch;

#ifdef HAS_AVX2_FORM
/* The two loops that compilers leave scalar, eight at a time. Each returns how many it did. */
__attribute__((target("avx2"))) static int32_t running_avx2(const int16_t *samples, int32_t count,
                                                            uint32_t *sums) {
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

__attribute__((target("avx2"))) static int32_t areas_avx2(int32_t phase, int32_t fs_hz, int ticks,
                                                          batch *b) {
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

STAGES void filter(const lb_multiscale *s, const int16_t *samples, int ticks, batch *b, bool avx2) {
    const int32_t fs_hz = s->fs_hz;
    const int32_t phase = s->phase;
    const unsigned shift = s->shift;
    const int16_t *slopes = b->slopes + RING;
    int32_t i;
    for (i = 0; i < ticks; i++) {
        b->ends[i] = (int32_t)((uint32_t)(phase + i * fs_hz + MSF_TICK_HZ - 1) / MSF_TICK_HZ);
    }
    b->running[0] = 0;
    i = avx2 ? running_avx2(samples, b->ends[ticks - 1], b->running + 1) : 0;
    for (; i < b->ends[ticks - 1]; i++) {
        b->running[i + 1] = b->running[i] + (uint32_t)samples[i];
    }
    b->areas[1] = 0U - (uint32_t)s->sum;
    b->areas[0] = b->areas[1] - (uint32_t)s->last_sum;
    for (i = avx2 ? areas_avx2(phase, fs_hz, ticks, b) : 0; i < ticks; i++) {
        const int32_t end = b->ends[i];
        const uint32_t spill = (uint32_t)(end * MSF_TICK_HZ - phase - i * fs_hz);
        b->areas[i + 2] = b->running[end] * (MSF_TICK_HZ - spill) + b->running[end - 1] * spill;
    }
    for (i = 0; i < RING; i++) {
        b->slopes[i] = (int16_t)ms_slope(s, (uint32_t)(RING - 1 - i));
    }
    for (i = 0; i < ticks; i++) {
        const int32_t change = lb_signed(b->areas[i + 2] - 2 * b->areas[i + 1] + b->areas[i]);
        b->slopes[RING + i] = (int16_t)ms_scaled_slope(change, shift);
    }
    for (i = 0; i < ticks; i++) {
        int32_t band = 0;
        int age;
        for (age = 0; age < MS_HAAR_TICKS; age++) {
            const int16_t *newer = slopes + i - age;
            band += newer[0] + newer[-1] - newer[-MS_HAAR_TICKS] - newer[-MS_HAAR_TICKS - 1];
        }
        b->magnitudes[i] = (uint32_t)lb_abs(band);
    }
}

#ifdef HAS_AVX2_FORM
__attribute__((target("avx2"))) static void
filter_avx2(const lb_multiscale *s, const int16_t *samples, int ticks, batch *b) {
    filter(s, samples, ticks, b, true);
}
#endif

/* Gives the state the counters and the ring that it has at the end of a tick of the batch. */
static void seek(lb_multiscale *s, const lb_multiscale *start, const batch *b, int index) {
    int16_t twice[2 * RING];
    const int16_t *oldest_first = b->slopes + index + 1;
    int i;
    s->tick = start->tick + (uint32_t)index + 1;
    s->sample = start->sample + (uint32_t)b->ends[index];
    s->phase = start->phase + (index + 1) * s->fs_hz - b->ends[index] * MSF_TICK_HZ;
    for (i = 0; i < RING; i++) {
        twice[i] = twice[RING + i] = oldest_first[i];
    }
    for (i = 0; i < RING; i++) {
        s->slopes[i] = (twice + (~s->tick & (RING - 1)))[i];
    }
}

/* Follows the envelope. The core's countdowns are indices into the batch here. */
static size_t decide(lb_multiscale *s, const batch *b, int ticks, lb_beat *beats) {
    const lb_multiscale start = *s;
    uint32_t envelope = s->envelope;
    uint32_t mean = s->mean;
    uint32_t peak = s->peak;
    int due = s->due - 1;
    int release = s->wait - 1;
    size_t written = 0;
    int i;
    for (i = 0; i < ticks; i++) {
        const int stop = release >= i && release < ticks ? release : ticks - 1;
        for (;; i++) {
            const uint32_t to_pass = envelope > peak ? envelope : peak;
            uint32_t passed; /* a mask, because no branch predictor can follow this */
            envelope = envelope + b->magnitudes[i] - (envelope >> MS_ENVELOPE_BITS);
            mean = mean + envelope - (mean >> MS_MEAN_BITS);
            passed = 0U - (envelope > to_pass);
            peak ^= (peak ^ envelope) & passed;
            due ^= (due ^ (i + MSF_PEAK_AGE)) & lb_signed(passed);
            if (i == due || i == stop) {
                break;
            }
        }
        if (i == due) {
            seek(s, &start, b, i);
            s->envelope = envelope;
            s->mean = mean;
            s->peak = peak;
            s->wait = (uint8_t)lb_max(release - i + 1, 0);
            s->tick--;
            lb_multiscale_prepare(s);
            s->tick++;
            written += lb_multiscale_judge(s, &beats[written]);
            release = s->wait == 0 ? NEVER : i + s->wait - 1;
            peak = 0;
        }
        if (i == release) {
            written += lb_multiscale_release(s, &beats[written]);
        }
    }
    seek(s, &start, b, ticks - 1);
    s->envelope = envelope;
    s->mean = mean;
    s->peak = peak;
    s->due = (uint8_t)lb_max(due - ticks + 1, 0);
    s->wait = (uint8_t)lb_max(release - ticks + 1, 0);
    if (s->due == 1) {
        lb_multiscale_prepare(s);
    }
    s->last_sum = lb_signed(b->areas[ticks + 1] - b->areas[ticks]);
    s->sum = lb_signed(b->running[b->ends[ticks - 1]] * MSF_TICK_HZ - b->areas[ticks + 1]);
    s->detail = 0;
    for (i = 0; i < MS_HAAR_TICKS; i++) {
        s->detail += ms_slope(s, (uint32_t)i) - ms_slope(s, (uint32_t)i + MS_HAAR_TICKS);
    }
    return written;
}

size_t lb_host_multiscale_push_block(lb_multiscale *s, const int16_t *samples, size_t count,
                                     lb_beat *beats, size_t capacity, size_t *consumed) {
    batch b;
    size_t taken = 0;
    size_t written = 0;
    while (taken < count && written < capacity) {
        const size_t left = count - taken;
        const int32_t reach = (int32_t)(left < BATCH_SAMPLES ? left : BATCH_SAMPLES) * MSF_TICK_HZ;
        const int ticks = lb_min((reach - s->phase + s->fs_hz) / s->fs_hz, BATCH_TICKS);
        if (s->tick == 0 || ticks < MSF_PEAK_AGE || capacity - written < BATCH_BEATS) {
            written += lb_multiscale_push(s, samples[taken++], &beats[written]);
            continue;
        }
#ifdef HAS_AVX2_FORM
        if (__builtin_cpu_supports("avx2")) {
            filter_avx2(s, samples + taken, ticks, &b);
        } else
#endif
        {
            filter(s, samples + taken, ticks, &b, false);
        }
        written += decide(s, &b, ticks, beats + written);
        taken += (size_t)b.ends[ticks - 1];
    }
    *consumed = taken;
    return written;
}
