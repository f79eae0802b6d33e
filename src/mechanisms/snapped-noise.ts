import { kernels } from "../kernels/index.ts";
import { snap } from "../kernels/portable/snapped-draws.ts";
import { settle, stripsFor } from "../random/gaussian.ts";
import { MOST_WORDS_AT_ONCE, type Random } from "../random/random.ts";

const leftOver = new Int32Array(MOST_WORDS_AT_ONCE + 1);

/**
 * Writes `sums` plus the noise that `addGaussian` would draw to `out`, snapped to a grid.
 *
 * Privacy: the sampler's draws lie up to 2⁻²¹σ apart, so a result's low bits can rule out a sum that it might have come
 * from. A cell of the grid is σ/128 to σ/64 wide, so it spans over 2¹⁴ such steps, whatever the sum. Snapping reads
 * only the noisy value, so it costs no privacy, and it adds about 0.002% to the variance at most.
 */
export function writeSnappedGaussian(out: Float32Array, sums: Float64Array, deviation: number, random: Random): void {
  const grid = 2 ** (Math.floor(Math.log2(deviation)) - 6);
  const strips = stripsFor(deviation);
  for (let start = 0; start < out.length; ) {
    const words = random.words(out.length - start);
    const end = start + words.length;
    const listed = leftOver.subarray(0, words.length + 1);
    kernels.snapWithDraws(out.subarray(start, end), listed, sums.subarray(start, end), words, strips, grid);
    for (let next = 0; listed[next] >= 0; next++) {
      const at = listed[next];
      out[start + at] = snap(sums[start + at] + deviation * settle(words[at], random), grid);
    }
    start = end;
  }
}
