/* Each level is worked in tiles that stay in the cache, with the two phases in separate arrays. A
 * tile is transformed as if it were the whole signal, and its margins are thrown away. */
#include "wavedec.h"

#include <string.h>

#include "../src/generated/lifting.h"
#include "../src/lattice.h"
#include "avx2.h"

#define TILE_PAIRS 1024
/* An end changes at most LB_MAX_ROTATIONS / 2 pairs. */
#define MARGIN_PAIRS 8
/* A rotation may run on past the last pair by less than this. */
#define OVERRUN 32

typedef void rotate_run(int32_t *even, int32_t *odd, size_t pairs, lb_rotation rotation);

/* One level's input: `samples` times `scale`, or else `values`. */
typedef struct {
    const int16_t *samples;
    const int32_t *values;
    int32_t scale;
    size_t count;
} level_input;

static void rotate_plain(int32_t *even, int32_t *odd, size_t pairs, lb_rotation rotation) {
    for (size_t i = 0; i < pairs; i++) {
        lb_rotate(&even[i], &odd[i], rotation, 1);
    }
}

static INLINED void load_tile(level_input in, size_t first, size_t pairs, int32_t *even,
                              int32_t *odd) {
    if (in.samples != NULL) {
        for (size_t i = 0; i < pairs; i++) {
            even[i] = in.samples[2 * (first + i)] * in.scale;
            odd[i] = in.samples[2 * (first + i) + 1] * in.scale;
        }
    } else {
        for (size_t i = 0; i < pairs; i++) {
            even[i] = in.values[2 * (first + i)];
            odd[i] = in.values[2 * (first + i) + 1];
        }
    }
}

static INLINED void turn_tile(const lb_lattice *lattice, int32_t *even, int32_t *odd, size_t pairs,
                              rotate_run *rotate) {
    size_t last = pairs - 1;
    for (unsigned i = 0; i < lattice->count; i++) {
        lb_rotation rotation = lattice->rotations[i];
        if (lb_lattice_lag(lattice, i) == 0) {
            rotate(even, odd, pairs, rotation);
            continue;
        }
        int32_t mirror = lb_lift(even[last], odd[last - (last > 0)], rotation.outer_q15, 1);
        int32_t last_odd = lb_lift(odd[last], mirror, rotation.inner_q15, 1);
        even[0] = lb_lift(even[0], odd[0], rotation.outer_q15, 1);
        rotate(even + 1, odd, last, rotation);
        odd[last] = last_odd;
        even[0] = lb_lift(even[0], odd[0], rotation.outer_q15, 1);
    }
}

/* `approximation` may be `in.values`: each tile is written behind what is still to be read. */
static INLINED void split(const lb_lattice *lattice, level_input in, int32_t *approximation,
                          int32_t *detail, rotate_run *rotate) {
    int32_t even[TILE_PAIRS + OVERRUN] = {0}, odd[TILE_PAIRS + OVERRUN] = {0};
    size_t pairs = in.count / 2;
    for (size_t done = 0; done < pairs;) {
        size_t margin = done > 0 ? MARGIN_PAIRS : 0, first = done - margin;
        size_t size = pairs - first < TILE_PAIRS ? pairs - first : TILE_PAIRS;
        size_t kept = size - margin - (first + size < pairs ? MARGIN_PAIRS : 0);
        load_tile(in, first, size, even, odd);
        turn_tile(lattice, even, odd, size, rotate);
        memcpy(approximation + done, even + margin, kept * sizeof *even);
        const lb_lattice unaliased = *lattice;
        for (size_t i = 0; i < kept; i++) {
            detail[done + i] = lb_lattice_detail(&unaliased, odd[margin + i]);
        }
        done += kept;
    }
    if (in.count % 2 != 0) {
        int32_t tail = in.samples != NULL ? in.samples[2 * pairs] * in.scale : in.values[2 * pairs];
        int32_t neighbour = pairs > 0 ? approximation[pairs - 1] : 0;
        approximation[pairs] = lb_lift(tail, neighbour, LIFTING_TAIL_Q15, 1);
    }
}

static void split_plain(const lb_lattice *lattice, level_input in, int32_t *approximation,
                        int32_t *detail) {
    split(lattice, in, approximation, detail, rotate_plain);
}

#ifdef HOST_AVX2

/* A coefficient c, laid out for 16-bit multiplies of the low and high halves of a value. */
typedef struct {
    __m256i rounder, combiner, high, bias;
} multiplier;

WITH_AVX2 static INLINED __m256i halves(int low, int high) {
    return _mm256_unpacklo_epi16(_mm256_set1_epi16((short)low), _mm256_set1_epi16((short)high));
}

WITH_AVX2 static INLINED multiplier multiplier_of(int c) {
    multiplier m = {halves(c, INT16_MIN), halves(1, -c), halves(0, c), _mm256_set1_epi32(c)};
    return m;
}

/* lb_lift, for a source of 2^16 high + 2^15 + low with both halves signed. The step is then
 * 2 c high + c + round(c low / 2^15). The rounding multiply also negates `high`, which the
 * transform's headroom keeps above INT16_MIN. */
WITH_AVX2 static INLINED __m256i lift_avx2(__m256i target, __m256i source, multiplier m) {
    __m256i low_signed = _mm256_xor_si256(source, _mm256_set1_epi32(0x8000));
    __m256i most = _mm256_madd_epi16(_mm256_mulhrs_epi16(low_signed, m.rounder), m.combiner);
    __m256i rest = _mm256_add_epi32(_mm256_madd_epi16(source, m.high), m.bias);
    return _mm256_add_epi32(_mm256_add_epi32(target, rest), most);
}

/* Several vectors at once, because each step waits for the one before. */
WITH_AVX2 static void rotate_avx2(int32_t *even, int32_t *odd, size_t pairs, lb_rotation rotation) {
    enum {
        LANES = 8,
        VECTORS = OVERRUN / LANES
    };
    multiplier outer = multiplier_of(rotation.outer_q15), inner = multiplier_of(rotation.inner_q15);
    for (size_t at = 0; at < pairs; at += OVERRUN) {
        __m256i *evens = (__m256i *)(even + at), *odds = (__m256i *)(odd + at);
        __m256i e[VECTORS], o[VECTORS];
        for (int i = 0; i < VECTORS; i++) {
            e[i] = lift_avx2(_mm256_loadu_si256(evens + i), _mm256_loadu_si256(odds + i), outer);
        }
        for (int i = 0; i < VECTORS; i++) {
            o[i] = lift_avx2(_mm256_loadu_si256(odds + i), e[i], inner);
        }
        for (int i = 0; i < VECTORS; i++) {
            _mm256_storeu_si256(odds + i, o[i]);
            _mm256_storeu_si256(evens + i, lift_avx2(e[i], o[i], outer));
        }
    }
}

WITH_AVX2 static void split_avx2(const lb_lattice *lattice, level_input in, int32_t *approximation,
                                 int32_t *detail) {
    split(lattice, in, approximation, detail, rotate_avx2);
}

#else

#define split_avx2 split_plain

#endif

lb_status lb_host_wavedec(lb_wavelet wavelet, uint8_t levels, const int16_t *samples,
                          int32_t *bands, size_t count, int32_t *scratch, bool allow_avx2) {
    if (!lb_lattice_accepts(wavelet, levels)) {
        return LB_ERR_ARGUMENT;
    }
    level_input in = {samples, NULL, (int32_t)1 << LB_COEFFICIENT_BITS(levels), count};
    for (unsigned level = 1; level <= levels; level++) {
        int32_t *approximation = level == levels ? bands : scratch;
        size_t remaining = in.count - in.count / 2;
        (allow_avx2 && host_has_avx2() ? split_avx2 : split_plain)(
            &lb_lattices[wavelet], in, approximation, bands + remaining);
        in.samples = NULL;
        in.values = approximation;
        in.count = remaining;
    }
    return LB_OK;
}
