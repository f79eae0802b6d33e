import assert from "node:assert/strict";
import { test } from "node:test";
import { exampleGradients } from "../../src/mechanisms/example-gradients.ts";
import { noisyGradient, noisySteps } from "../../src/mechanisms/noisy-gradient.ts";
import { unlock } from "../../src/mechanisms/vault.ts";
import { Network } from "../../src/nn/network.ts";
import { Shaper } from "../../src/training/shaper.ts";
import { rowsOf } from "../handles.ts";
import { gaussianMatrix, norm, seeded, toyDataset } from "../toy-data.ts";

const { vectors, labels } = toyDataset({ nodes: 6, width: 500 });
const network = new Network(
  [
    { kind: "dense", units: 100, activation: "tanh" },
    { kind: "dense", units: 3 },
  ],
  500,
);
const gradients = exampleGradients(rowsOf(vectors, { labels }).rows, network.specs);
const source = unlock(gradients).sourceAt(network.initialWeights(seeded(1)));
const factors = (length) => Float32Array.from({ length }, (_, at) => 0.3 + (at % 4));
const shape = network
  .layerSpans()
  .map(({ start, end, cols }) => ({ start, rows: factors((end - start) / cols - 1), cols: factors(cols) }));

/** A released gradient, divided by its scales. */
function release(examples, noise) {
  const groups = [{ start: 0, end: network.size, clipNorm: 0.5 }];
  const plan = {
    replacedTerms: null,
    sampling: "poisson",
    examples,
    batchSize: 1,
    rate: 1,
    groups,
    noise,
  };
  const { value } = noisyGradient(
    new Float32Array(network.size),
    plan,
    source,
    { sampling: seeded(2), noise: seeded(3) },
    shape,
  );
  return value.map((entry, at) => {
    const { start, rows, cols } = shape.findLast((layer) => layer.start <= at);
    return entry * (rows[Math.floor((at - start) / cols.length)] ?? 1) * cols[(at - start) % cols.length];
  });
}

test("in scaled coordinates, shaped noise is the Gaussian mechanism", () => {
  const clipped = norm(release(1, 1e-12));
  assert.ok(clipped <= 0.5 && clipped > 0.499, String(clipped));
  // 1.6% is 5 standard errors on 50,000 draws.
  assert.ok(Math.abs(norm(release(0, 3)) / Math.sqrt(network.size) / 1.5 - 1) < 0.016);
});

test("a shape that would leave some weights without noise is refused", () => {
  const settings = { sampling: "poisson", batchSize: 1, rate: 1, clipping: "joint", clipNorms: [1], noise: 1 };
  const { release } = noisySteps(gradients, settings);
  const out = new Float32Array(network.size);
  for (const partial of [shape.slice(1), shape.map((layer) => ({ ...layer, rows: layer.rows.subarray(1) }))])
    assert.throws(() => release(out, out.slice(), 1, partial), /cover every layer/);
});

test("scales follow the cube root of the released gradient, within a bound, and stay level under noise alone", () => {
  const spans = [{ start: 0, end: 4000, cols: 1000 }];
  const shaper = new Shaper(spans);
  shaper.observe(
    new Float32Array(4000).map((_, at) => [2, 1, 0, 1][Math.floor(at / 1000)]),
    4,
    () => 0,
  );
  const [{ rows }] = shaper.shape;
  assert.ok(Math.abs(rows[1] / rows[0] - Math.cbrt(2)) < 1e-5 && rows[2] / rows[0] <= 4);

  const deaf = new Shaper(spans);
  for (let step = 4; step <= 40; step += 4) deaf.observe(gaussianMatrix(1, 4000, seeded(step)).data, step, () => 1);
  assert.ok(Math.max(...deaf.shape[0].cols) / Math.min(...deaf.shape[0].cols) < 1.6);
});
