import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { InputError, loadModel, predict, savePredictions, saveRun, train, verify } from "../../src/index.ts";
import { scratchFolder } from "../run-cli.ts";
import { seeded, toyDataset } from "../toy-data.ts";

const folder = scratchFolder();
const dataset = toyDataset({ nodes: 90, width: 4 });
const trained = await train(dataset, { protect: "node", method: "dp-gnn", epsilon: 20, steps: 5, hidden: 4 });

test("a saved model loads as it was", async () => {
  await saveRun(folder, trained);
  assert.deepEqual(predict(await loadModel(folder), dataset), predict(trained.model, dataset));
  assert.deepEqual((await verify(folder)).privacy, trained.model.privacy);
});

test("a statement whose ε does not follow from its events fails, even under a good checksum", async () => {
  const { privacy } = trained.model;
  const withEvents = (change) => ({ events: privacy.events.map((event) => ({ ...event, ...change(event) })) });
  const forgeries = [
    { epsilon: privacy.epsilon * 0.999 },
    { epsilon: privacy.epsilon * 2 },
    { epsilon: null },
    { delta: 1e-9 },
    { events: [], epsilon: 0 },
    withEvents(({ noise }) => ({ noise: noise / 2 })),
    withEvents(({ count }) => ({ count: count + 1 })),
    withEvents(() => ({ kind: "magic" })),
  ];
  for (const forgery of forgeries) {
    await saveRun(folder, { ...trained, model: { ...trained.model, privacy: { ...privacy, ...forgery } } });
    await assert.rejects(verify(folder), InputError, JSON.stringify(forgery));
  }
});

test("any cut or changed byte is found", async () => {
  await saveRun(folder, trained);
  const whole = readFileSync(join(folder, "model.safetensors"));
  const path = join(folder, "damaged.safetensors");
  const random = seeded(1);
  for (let trial = 0; trial < 400; trial++) {
    const at = trial < 16 ? trial >> 1 : random.below(whole.length);
    writeFileSync(path, trial % 2 ? whole.subarray(0, at) : whole.with(at, whole[at] ^ (1 << random.below(8))));
    await assert.rejects(loadModel(path), InputError, `trial ${trial}, byte ${at}`);
  }
});

test("ids and class names stay text in a spreadsheet, and negative numbers are left alone", async () => {
  const path = join(folder, "predictions.csv");
  const ids = ["=1+1", "+44", "-x", "@me", "-12", "-1.5", "-1+1", 'a,"b"', "x;=2"];
  const probabilities = { rows: ids.length, cols: 2, data: new Float32Array(2 * ids.length).map((_, at) => at % 2) };
  await savePredictions(path, { ids, classes: ["-1", "=A1"], multiLabel: false, probabilities });
  const expected = ["'=1+1", "'+44", "'-x", "'@me", "-12", "-1.5", "'-1+1", '"a,""b"""', '"x;=2"'];
  assert.equal(
    readFileSync(path, "utf8"),
    `id,prediction,-1,'=A1\n${expected.map((id) => `${id},'=A1,0,1\n`).join("")}`,
  );
});
