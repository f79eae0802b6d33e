import assert from "node:assert/strict";
import { test } from "node:test";
import { buildGraph } from "../../src/graph/graph.ts";
import { range } from "../../src/graph/rows.ts";
import { predict, train } from "../../src/index.ts";
import { noisyClassTotals } from "../../src/mechanisms/noisy-class-totals.ts";
import { likeliestClass } from "../../src/targets/classes.ts";
import { rowsOf } from "../handles.ts";
import { distance, gaussianMatrix, mean, seeded, toyDataset } from "../toy-data.ts";

const options = { protect: "node", epsilon: 8, seed: 1, steps: 60 };
const dataset = toyDataset({ nodes: 3000, links: 8 });
const { model } = await train(dataset, options);
const accuracy = (data, given = {}) => {
  const { probabilities } = predict(model, data, given);
  return mean(data.labels.values, (label, node) => Number(likeliestClass(probabilities, node) === label));
};

test("it is the default, and its model does not depend on the links", async () => {
  assert.equal(model.privacy.method, "propagate");
  assert.deepEqual((await train({ ...dataset, graph: buildGraph(3000, [], [], false).graph }, options)).model, model);
  assert.deepEqual(
    model.privacy.events.map(({ kind }) => kind),
    ["randomised-response", "gaussian", "poisson-gaussian", "gaussian"],
  );
  assert.ok(model.privacy.epsilon <= 8 && model.privacy.epsilon > 7.9);
});

test("on a separate graph, like neighbours help, more hops help more, and other neighbours do no harm", () => {
  const other = (homophily) => toyDataset({ nodes: 3000, links: 8, seed: 2, homophily });
  const [none, one, all] = [0, 1, undefined].map((hops) => accuracy(other(0.8), { hops }));
  assert.ok(one > none + 0.08 && all > one, `${none} ${one} ${all}`);
  for (const homophily of [0, 1 / 3]) assert.ok(accuracy(other(homophily)) > none - 0.01);
});

test("predictions read no label", () => {
  assert.deepEqual(predict(model, { ...dataset, labels: null }), predict(model, dataset));
});

test("one node moves the class totals by no more than is charged", () => {
  const features = gaussianMatrix(3000, 3, seeded(1), 30);
  const stage = { inputs: 3, layers: [{ kind: "dense", units: 3 }], weights: gaussianMatrix(4, 3, seeded(2)).data };
  const totalsUpTo = (count) => {
    const { truth, believed } = noisyClassTotals(
      rowsOf(features, { labels: dataset.labels, count }).rows,
      stage,
      1,
      1e-6,
    );
    return [...truth, ...believed];
  };
  for (let count = 0; count < 50; count++) {
    const moved = distance(totalsUpTo(count), totalsUpTo(count + 1));
    assert.ok(moved > 1 && moved <= Math.SQRT2 + 1e-9, String(moved));
  }
});

test("noisy aggregation has its own statement, and helps as far as its ε allows", () => {
  const { privacy } = predict(model, dataset, { epsilon: 2 });
  assert.deepEqual(
    [privacy.epsilon, privacy.delta, privacy.events],
    [2, 0, [{ kind: "randomised-response", epsilon: 2, categories: 3 }]],
  );
  const alone = accuracy(dataset, { hops: 0 });
  assert.ok(accuracy(dataset, { epsilon: 2, seed: 1 }) > alone + 0.03);
  assert.ok(Math.abs(accuracy(dataset, { epsilon: 0.01, seed: 1 }) - alone) < 0.01);
});

test("under noisy aggregation a node's features reach others through its one random answer alone", () => {
  const small = toyDataset({ nodes: 60 });
  const changed = {
    ...small,
    vectors: { ...small.vectors, data: small.vectors.data.map((value, at) => (at < 70 ? -value : value)) },
  };
  const others = (data, seed) => predict(model, data, { epsilon: 1, seed }).probabilities.data.subarray(3).join();
  // Under one seed the two answers agree exactly when they are random: 3/(2 + e) of the time. 0.12 is 5 standard errors.
  const same = mean(range(400), (seed) => Number(others(small, seed) === others(changed, seed)));
  assert.ok(Math.abs(same - 3 / (2 + Math.E)) < 0.12, String(same));
});

test("multi-label targets train and propagate", async () => {
  const values = Int32Array.from({ length: 9000 }, (_, at) =>
    Number(dataset.labels.values[Math.floor(at / 3)] !== at % 3),
  );
  const labels = { ...dataset.labels, multiLabel: true, values };
  const score = async (method) => (await train({ ...dataset, labels }, { ...options, method })).metrics.test.microF1;
  const alone = await score("dp-mlp");
  assert.ok(alone > 0.82 && (await score("propagate")) > alone + 0.03);
});
