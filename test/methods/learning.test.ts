import assert from "node:assert/strict";
import { test } from "node:test";
import { readDataset, train } from "../../src/index.ts";
import { needsShared, sharedPath } from "../shared-data.ts";
import { toyDataset } from "../toy-data.ts";

const accuracy = async (dataset, options) => (await train(dataset, { seed: 1, ...options })).metrics.test.accuracy;

test("models learn, and those that read neighbours learn more", async () => {
  const dataset = toyDataset({ nodes: 3000 });
  const pairs = [
    [
      { protect: "none", model: "mlp", steps: 50 },
      { protect: "none", model: "gcn", steps: 50 },
    ],
    [
      { protect: "node", epsilon: 8, method: "dp-mlp" },
      { protect: "node", epsilon: 8, method: "dp-gnn" },
    ],
  ];
  for (const [alone, linked] of pairs) {
    const base = await accuracy(dataset, alone);
    assert.ok(base > 0.68, `${JSON.stringify(alone)}: ${base}`);
    assert.ok((await accuracy(dataset, linked)) > base + 0.05, JSON.stringify(linked));
  }
});

test("a GCN on Cora's standard split does as published", needsShared, async () => {
  assert.ok(
    (await accuracy(await readDataset(sharedPath("data/cora/plain")), { protect: "none", model: "gcn" })) > 0.8,
  );
});

test("training reports progress and stops when aborted", async () => {
  const controller = new AbortController();
  const seen = [];
  const onProgress = ({ step, events }) => {
    seen.push([step, events.at(-1).count ?? 1]);
    if (step === 2) setImmediate(() => controller.abort());
  };
  const options = { protect: "node", method: "dp-mlp", epsilon: 1, steps: 50 };
  await assert.rejects(train(toyDataset(), options, { onProgress, signal: controller.signal }), { name: "AbortError" });
  assert.deepEqual(seen, [
    [1, 1],
    [2, 2],
  ]);
});
