import assert from "node:assert/strict";
import { test } from "node:test";
import { epsilonOf } from "../../src/accounting/index.ts";
import { defaultDelta } from "../../src/accounting/statement.ts";
import { buildGraph } from "../../src/graph/graph.ts";
import { range } from "../../src/graph/rows.ts";
import { train } from "../../src/index.ts";
import { boundDegree } from "../../src/mechanisms/degree-cut.ts";
import { distance, mean, norm, randomGraph, seeded, toyDataset } from "../toy-data.ts";

const NODES = 60;
const CLIP = 0.01;

/**
 * One full-batch SGD step at a learning rate of NODES leaves the weights at their start less the noisy clipped sum.
 * Under one seed, two such runs share their start, their cut and their noise, so they differ as their clipped sums do.
 */
async function oneStep(dataset, options) {
  const step = { steps: 1, optimiser: "sgd", learningRate: NODES, batchSize: NODES, clipNorm: CLIP, split: "100/0/0" };
  const declared = { examples: NODES, classes: ["a", "b", "c"], calibrate: false };
  return (await train(dataset, { protect: "node", epsilon: 2, seed: 1, ...step, ...declared, ...options })).model;
}

function withNodeChanged(dataset, node) {
  const { vectors, labels } = dataset;
  const data = vectors.data.map((value, at) => (Math.floor(at / vectors.cols) === node ? -1e6 * value : value));
  const values = labels.values.with(node, (labels.values[node] + 1) % 3);
  return { ...dataset, vectors: { ...vectors, data }, labels: { ...labels, values } };
}

const hubs = { ...toyDataset({ nodes: NODES }), graph: randomGraph(NODES, 400, seeded(2)) };
const star = { ...hubs, graph: buildGraph(NODES, new Int32Array(NODES), range(NODES), false).graph };

const recipes = [
  [{ method: "dp-gnn", maxDegree: 1 }, 2],
  [{ method: "dp-gnn", maxDegree: 3, encoderLayers: 2, decoderLayers: 2 }, 4],
  [{ method: "dp-gnn", maxDegree: 2, hops: 2 }, 7],
  [{ method: "dp-gnn", maxDegree: 2, model: "sage" }, 3],
  [{ method: "dp-gnn", maxDegree: 2, model: "gin" }, 3],
  [{ method: "dp-gnn", maxDegree: 2, model: "gat" }, 3],
  [{ method: "dp-mlp" }, 1],
];

for (const [options, terms] of recipes) {
  test(`${JSON.stringify(options)}: one node's features and label move the clipped sum by at most 2·${terms}·C`, async () => {
    let largest = 0;
    for (const dataset of [hubs, star]) {
      const { weights, privacy } = await oneStep(dataset, options);
      assert.equal(privacy.events[0].terms ?? 1, terms);
      for (const node of [0, 1, 2, 7, 30]) {
        largest = Math.max(
          largest,
          distance(weights, (await oneStep(withNodeChanged(dataset, node), options)).weights),
        );
      }
    }
    assert.ok(largest <= 2 * terms * CLIP && largest > CLIP / 2, `moved by ${largest / CLIP} C`);
  });

  // With over 10,000 weights, 4% is more than 5 standard errors: a false alarm about once in a million seeds.
  test(`${JSON.stringify(options)}: the noise in the weights has the σ of the statement, afresh each step`, async () => {
    const wide = toyDataset({ nodes: NODES, width: 4000 });
    const four = { ...options, steps: 4, clipNorm: 1e4, averaging: 0 };
    const blank = { ...wide, vectors: { ...wide.vectors, data: wide.vectors.data.map(() => 0) } };
    const { weights, privacy } = await oneStep(blank, four);
    const [{ kind, noise, count }] = privacy.events;
    const accounted = noise * 1e4 * (kind === "poisson-gaussian" ? 1 : 2 * terms) * Math.sqrt(count);
    // The first layer's weights see only zeros, so all that moves them is noise.
    const measured = norm(weights.subarray(0, 12_000)) / Math.sqrt(12_000);
    assert.equal(count, 4);
    assert.ok(Math.abs(measured / accounted - 1) < 0.04, `${measured} for ${accounted}`);
  });
}

test("dp-mlp reads no link", async () => {
  assert.deepEqual(
    (await oneStep(hubs, { method: "dp-mlp" })).weights,
    (await oneStep(star, { method: "dp-mlp" })).weights,
  );
});

test("degree bounding is unstable, which is why dp-gnn's statement leaves links before the cut uncovered", async () => {
  const path = (skipped) => {
    const starts = range(NODES - 1).filter((node) => node !== skipped);
    return buildGraph(
      NODES,
      starts,
      starts.map((node) => node + 1),
      false,
    ).graph;
  };
  // In this order each node's choice settles the next one's, so losing the first link changes every pairing.
  const inOrder = { shuffle: (items) => items };
  const [whole, cut] = [path(-1), path(0)].map((graph) => boundDegree(graph, range(NODES), 1, inOrder));
  assert.ok(
    mean(range(NODES), (node) => whole.neighbours[whole.offsets[node]] !== cut.neighbours[cut.offsets[node]]) > 0.9,
  );
  assert.match((await oneStep(hubs, recipes[0][0])).privacy.doesNotCover.join(), /Links before the cut/);
});

test("runs differ without a seed, and agree with one", async () => {
  const weights = async (seed) => (await oneStep(hubs, { method: "dp-gnn", seed })).weights;
  assert.notDeepEqual(await weights(undefined), await weights(undefined));
  assert.deepEqual(await weights(5), await weights(5));
  assert.notDeepEqual(await weights(5), await weights(6));
});

test("a run spends nearly all of its ε and no more, sizes, class names, column scaling and calibration included", async () => {
  for (const sampling of ["poisson", "fixed"]) {
    const options = { protect: "node", method: "dp-gnn", epsilon: 3, steps: 20, sampling };
    const { epsilon, delta, events, publishable } = (await train(toyDataset({ nodes: 900, width: 4 }), options)).model
      .privacy;
    assert.deepEqual(
      events.map(({ kind }) => kind),
      ["randomised-response", "gaussian", "gaussian", `node-${sampling}-gaussian`, "gaussian"],
    );
    assert.equal(epsilon, epsilonOf(events, delta));
    assert.ok(epsilon <= 3 && epsilon > 2.97 && publishable);
  }
});

test("the default δ is at most 1e-5 and a tenth of one over the count", () => {
  assert.deepEqual([10, 10_000, 10_001, 22_470, 2_400_000].map(defaultDelta), [1e-5, 1e-5, 9e-6, 4e-6, 4e-8]);
});
