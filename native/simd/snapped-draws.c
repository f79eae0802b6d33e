// The ziggurat's hot loop. It runs on one thread, between two reads of the random stream.
#include "wide.h"

typedef float HalfVector __attribute__((vector_size(2 * LANES)));
typedef int32_t HalfMask __attribute__((vector_size(2 * LANES)));

// Draws `count` entries from `at` on, and returns a bit for each that is left over.
INLINE unsigned snap_some(float *out, const double *sums, Draws draws, double inverse, size_t at, size_t count) {
  Mask words = (Mask)load_up_to((const float *)draws.words + at, count), places = words >> 7 | 1, sign = places >> 31;
  Wide steps[2];
  HalfMask halves[2];
  Mask limits = look_up(steps, draws.steps, draws.limits, words & (STRIPS - 1));
  memcpy(halves, &places, sizeof halves);
  UNROLL for (size_t half = 0; half < 2; half++) {
    size_t first = half * WIDE_LANES;
    if (first >= count) break;
    Wide noisy =
        load_wide(sums + at + first, count - first) + __builtin_convertvector(halves[half], Wide) * steps[half];
    HalfVector middle = __builtin_convertvector((round_down(noisy * inverse) + 0.5) * draws.grid, HalfVector);
    memcpy(out + at + first, &middle, smaller(count - first, WIDE_LANES) * sizeof(float));
  }
  return lane_bits(first_lanes(count) & ((places ^ sign) - sign >= limits));
}

static void snap_with_draws(float *out, int32_t *left_over, const double *sums, Draws draws, size_t length) {
  double inverse = 1 / draws.grid;
  for (size_t at = 0; at < length; at += LANES) {
    unsigned left = at + LANES <= length ? snap_some(out, sums, draws, inverse, at, LANES)
                                         : snap_some(out, sums, draws, inverse, at, length - at);
    // The first is written whether or not there is one, which spares a branch that is hard to predict.
    *left_over = (int32_t)(at + __builtin_ctz(left | 1u << LANES));
    left_over += left != 0;
    for (left &= left - 1; left; left &= left - 1) *left_over++ = (int32_t)(at + __builtin_ctz(left));
  }
  *left_over = -1;
}
