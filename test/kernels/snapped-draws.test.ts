import assert from "node:assert/strict";
import { test } from "node:test";
import { assertValues, floats, indices, onEveryPath, WIDTHS } from "./harness.ts";

onEveryPath((kernels) => {
  test("snapWithDraws adds each word's draw, snaps, and lists the words past their strip's limit", () => {
    const steps = Float64Array.from(floats(256), (step) => step * 2 ** -24);
    for (const limits of [indices(256, 2 ** 25), new Int32Array(256), new Int32Array(256).fill(2 ** 24)]) {
      for (const length of [...WIDTHS, 10_003]) {
        const [out, sums, words] = [floats(length), Float64Array.from(floats(length)), indices(length, 2 ** 32)];
        const leftOver = new Int32Array(length + 1);
        kernels.snapWithDraws(out, leftOver, sums, words, { steps, limits }, 2 ** -7);
        const place = (at) => 2 * Math.floor(words[at] / 256) + 1;
        assertValues(out, (at) => (Math.floor(128 * (sums[at] + place(at) * steps[words[at] & 255])) + 0.5) / 128, 0);
        const expected = [...words.keys()].filter((at) => Math.abs(place(at)) >= limits[words[at] & 255]);
        assert.deepEqual([...leftOver.subarray(0, expected.length + 1)], [...expected, -1]);
      }
    }
  });

  test("snapWithDraws at the edges of cells, and on sums that are huge or not finite", () => {
    const out = floats(6);
    const sums = Float64Array.of(0, -1e-300, 4 - 1e-15, 2 ** 70, -Infinity, Number.NaN);
    const strips = { steps: new Float64Array(256), limits: new Int32Array(256) };
    kernels.snapWithDraws(out, new Int32Array(7), sums, new Int32Array(6), strips, 4);
    assert.deepEqual([...out], [2, -2, 2, 2 ** 70, -Infinity, Number.NaN]);
  });
});
