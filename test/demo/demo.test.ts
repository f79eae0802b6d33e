import assert from "node:assert/strict";
import { test } from "node:test";
import { demo, readDataset } from "../../src/index.ts";
import { scratchFolder } from "../run-cli.ts";

test("the demo finds a rare class in mixed columns, with help from neighbours", async () => {
  const { data, comparison, trained } = await demo(scratchFolder());
  assert.ok(new Set((await readDataset(data)).columns.map(({ kind }) => kind)).size > 1);
  const { metric, rarer, guess, entries } = comparison;
  assert.deepEqual([metric, rarer], ["auc", "fraud"]);
  assert.ok(Math.abs(guess.calibration[0].actual - 0.05) < 0.015);
  assert.ok(entries.find(({ method }) => method === "sage").judged.gain.mean > 0.1);
  // The demo's noise is unseeded, so these floors lie far below the usual figures.
  assert.ok(entries.some(({ epsilon, judged }) => epsilon !== null && judged.beatsGuess && judged.gain.mean > 0));
  assert.ok(trained.metrics.test.auc > 0.6);
});
