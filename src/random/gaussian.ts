import { exponential } from "./exponential.ts";
import type { Random } from "./random.ts";

// The ziggurat method (Marsaglia and Tsang, 2000): 256 strips of equal area under exp(−x²/2).
const STRIPS = 256;
const TAIL_START = 3.654152885361009;
const STRIP_AREA = 0.004928673233974658;

const density = (x: number): number => Math.exp(-0.5 * x * x);

/** Strip i is widths[i] wide, and lies wholly under the curve up to widths[i + 1]. Strip 0 includes the tail. */
const widths = new Float64Array(STRIPS + 1);
widths[0] = STRIP_AREA / density(TAIL_START);
widths[1] = TAIL_START;
for (let strip = 2; strip < STRIPS; strip++) {
  widths[strip] = Math.sqrt(-2 * Math.log(STRIP_AREA / widths[strip - 1] + density(widths[strip - 1])));
}
const heights = widths.map(density);

// The low 8 bits of a word choose the strip. The other 24, made odd so that they are symmetric, are a place across it.
const PLACES = 2 ** 24;
const steps = widths.map((width: number): number => width / PLACES);
const safePlaces = Int32Array.from(
  { length: STRIPS },
  (_: unknown, strip: number): number => widths[strip + 1] / steps[strip],
);

/** For each strip: the distance between places, and the first place that is not plainly under the curve. */
export function stripsFor(deviation: number): { steps: Float64Array; limits: Int32Array } {
  return { steps: steps.subarray(0, STRIPS).map((step: number): number => step * deviation), limits: safePlaces };
}

/**
 * Adds independent N(0, deviation²) noise to every entry. Possible draws lie at most 2⁻²¹ deviations apart, out to more
 * than 40 deviations. That spacing shows in the low bits, so a mechanism must snap what it releases to a grid.
 */
export function addGaussian(values: Float32Array, deviation: number, random: Random): void {
  const scaledSteps = stripsFor(deviation).steps;
  for (let start = 0; start < values.length; ) {
    const words = random.words(values.length - start);
    const part = values.subarray(start, start + words.length);
    for (
      let at = addWhileSafe(part, words, scaledSteps, 0);
      at < part.length;
      at = addWhileSafe(part, words, scaledSteps, at + 1)
    ) {
      part[at] += deviation * settle(words[at], random);
    }
    start += words.length;
  }
}

/** The hot loop, for the 98.5% of draws that lie plainly under the curve. Returns where it met another. */
function addWhileSafe(values: Float32Array, words: Int32Array, scaledSteps: Float64Array, from: number): number {
  const limits = safePlaces;
  for (let at = from; at < words.length; at++) {
    const strip = words[at] & 255;
    const place = (words[at] >> 7) | 1;
    const sign = place >> 31;
    if ((place ^ sign) - sign >= limits[strip]) return at;
    values[at] += place * scaledSteps[strip];
  }
  return words.length;
}

/** Finishes a draw that began on a strip's edge or in the tail. */
export function settle(first: number, random: Random): number {
  for (let word = first; ; word = random.uint32() | 0) {
    const strip = word & 255;
    const x = ((word >> 7) | 1) * steps[strip];
    if (Math.abs(x) < widths[strip + 1]) return x;
    if (strip === 0) return Math.sign(x) * tail(random);
    if (heights[strip] + random.uniform() * (heights[strip + 1] - heights[strip]) < density(x)) return x;
  }
}

function tail(random: Random): number {
  for (;;) {
    const excess = longExponential(random) / TAIL_START;
    if (2 * longExponential(random) > excess * excess) return TAIL_START + excess;
  }
}

const COARSE = 2 ** -20;

/**
 * Exponential with mean 1. A 53-bit uniform alone would end the Gaussian's tail at 12.2, so where it grows coarse the
 * draw starts afresh: an exponential has no memory. The other draws are those that old checkpoints resume with.
 */
function longExponential(random: Random): number {
  const uniform = 1 - random.uniform();
  return uniform > COARSE ? -Math.log(uniform) : exponential(random) - Math.log(COARSE);
}
