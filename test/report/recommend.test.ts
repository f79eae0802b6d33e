import assert from "node:assert/strict";
import { test } from "node:test";
import { beatsGuess } from "../../src/report/metric.ts";
import { recommend } from "../../src/report/recommend.ts";

const entry = (epsilon, mean, { deviation = 0, ...judged } = {}) => ({
  method: `at ${epsilon}`,
  epsilon,
  judged: { validation: { mean: 0.8 + mean }, gain: { mean, deviation }, beatsGuess: true, ...judged },
  classes: [],
});
const guessing = (mean) => ({ judged: { validation: { mean } } });
const grounds = { metric: "accuracy", guess: guessing(0.5), repeats: 3, usesGraph: true };
const mlp = entry(null, 0);

test("it recommends the smallest ε that clearly beats the MLP, or none", () => {
  const entries = [mlp, entry(8, 0.09), entry(4, 0.05), entry(2, 0.01, { deviation: 0.05 }), entry(1, -0.01)];
  assert.equal(recommend(entries, grounds).choice.epsilon, 4);
  assert.equal(recommend(entries, { ...grounds, usesGraph: false }).choice.epsilon, 1);
  const withControl = (mean) =>
    recommend([mlp, entry(8, 0.09, { test: { mean: 0.9 }, control: { mean } })], grounds).reason;
  assert.match(withControl(0.9), /Random features do as well/);
  assert.doesNotMatch(withControl(0.8), /Random features/);
  const { choice, headline } = recommend([mlp, ...entries.slice(3)], grounds);
  assert.deepEqual([choice, headline], [null, "This graph is not worth its privacy cost."]);
});

test("test scores play no part in the choice", () => {
  const [lucky, sound] = [entry(1, 0.01, { test: { mean: 0.99 } }), entry(1, 0.05, { test: { mean: 0.6 } })];
  assert.equal(recommend([mlp, lucky, { ...sound, method: "sound" }], grounds).choice.method, "sound");
});

test("a model that is no better than a guess is neither chosen nor called best", () => {
  const idle = entry(1, 0.05, { beatsGuess: false });
  assert.equal(recommend([mlp, idle, entry(4, 0.03)], grounds).choice.epsilon, 4);
  assert.match(recommend([mlp, idle, entry(4, -0.03)], grounds).reason, /^The best private model, at 4/);
  for (const usesGraph of [true, false]) {
    const { choice, headline, reason } = recommend([mlp, idle], { ...grounds, usesGraph });
    assert.deepEqual([choice, headline], [null, "No private model does better than a constant guess."]);
    assert.match(reason, /something to learn/);
  }
  const hopeless = [entry(null, 0, { beatsGuess: false }), idle];
  assert.match(recommend(hopeless, grounds).reason, /No model without privacy does better either/);
});

test("the price of privacy in a loss is a share of the guess's, whatever the units", () => {
  const inDollars = { ...grounds, metric: "rmse", guess: guessing(5000), usesGraph: false };
  assert.equal(recommend([mlp, entry(1, -150), entry(2, -50), entry(4, -1)], inDollars).choice.epsilon, 2);
  assert.equal(
    recommend([mlp, entry(1, -150)], inDollars).headline,
    "Privacy costs over 100 of RMSE at every ε tried.",
  );
});

test("beating a guess takes more than luck, in the direction that the figure runs", () => {
  const baseline = { accuracy: 0.95, auc: 0.5, logLoss: 0.2, r2: -0.1, rmse: 10, spearman: 0 };
  const beats = (metric, figures) =>
    beatsGuess(metric, [{ nodes: 1000, mean: { actual: 0.05 }, baseline, ...figures }]);
  for (const [metric, good, ...bad] of [
    ["auc", { auc: 0.65 }, { auc: 0.55 }],
    ["accuracy", { accuracy: 0.98 }, { accuracy: 0.95, auc: 0.9 }, { accuracy: 0.952 }],
    ["logLoss", { logLoss: 0.18, auc: 0.7 }, { logLoss: 0.3, auc: 0.7 }, { logLoss: 0.199, auc: 0.51 }],
    ["r2", { r2: 0.1 }, { r2: -0.01 }],
    ["rmse", { rmse: 8, r2: 0.3 }, { rmse: 9.9, r2: -0.08 }],
    ["spearman", { spearman: 0.2 }, { spearman: 0.03 }],
  ]) {
    assert.ok(beats(metric, good), metric);
    for (const figures of bad) assert.ok(!beats(metric, figures), JSON.stringify(figures));
  }
});
