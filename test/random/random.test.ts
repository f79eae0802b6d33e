import assert from "node:assert/strict";
import { test } from "node:test";
import { range } from "../../src/graph/rows.ts";
import { addGaussian } from "../../src/random/gaussian.ts";
import { hashText } from "../../src/random/hash.ts";
import { Keyring, newKey } from "../../src/random/keyring.ts";
import { gaussianMatrix, mean, seeded } from "../toy-data.ts";

test("streams differ by key and by use, and a use cannot be opened twice", () => {
  const first = (key, use) => [...new Keyring(key).stream(use).words(4)];
  assert.deepEqual(first(newKey(1), "a"), first(newKey(1), "a"));
  assert.notDeepEqual(first(newKey(1), "a"), first(newKey(1), "b"));
  assert.notDeepEqual(first(newKey(1), "a"), first(newKey(2), "a"));
  assert.notDeepEqual(first(newKey(), "a"), first(newKey(), "a"));
  const keyring = new Keyring(newKey());
  keyring.stream("noise");
  assert.throws(() => keyring.stream("noise"), /opened twice/);
});

// Every bound is 5 standard errors: a false alarm about once in 100,000 seeds.
test("Gaussian draws have the right spread, tails and no correlation", () => {
  const { data } = gaussianMatrix(1, 2_000_000, seeded(1));
  const error = 5 / Math.sqrt(data.length);
  assert.ok(Math.abs(mean(data)) < error);
  assert.ok(Math.abs(mean(data, (x) => x * x) - 1) < Math.SQRT2 * error);
  for (const lag of [1, 16_384]) assert.ok(Math.abs(mean(data.subarray(lag), (x, at) => x * data[at])) < error);
  const beyond = { 0.1: 0.920344325, 1: 0.317310508, 2: 0.045500264, 3: 0.002699796, 3.7: 2.15599e-4, 4.2: 2.66915e-5 };
  for (const [edge, share] of Object.entries(beyond)) {
    const limit = Number(edge);
    const seen = mean(data, (x) => (Math.abs(x) > limit ? 1 : 0));
    assert.ok(Math.abs(seen - share) < error * Math.sqrt(share * (1 - share)), `beyond ${edge}: ${seen}`);
  }
});

test("the Gaussian's tail goes on where a 53-bit uniform ends", () => {
  // A word that lands in the tail; then, twice, the last uniform, and `zeros` words of zero for the exponential after it.
  const script = [4, 28].flatMap((zeros) => [...Array(zeros).fill(0), 1, 1]);
  let uniforms = 0;
  const uniform = () => {
    assert.ok(++uniforms <= 4, "the draw was rejected");
    return 1 - 2 ** -53;
  };
  const random = { words: () => Int32Array.of(0x7fffff00), uniform, uint32: () => script.shift() };
  const draw = new Float32Array(1);
  addGaussian(draw, 1, random);
  assert.ok(Math.abs(draw[0] - (3.654152885 + ((20 + 5 * 32) * Math.LN2) / 3.654152885)) < 1e-5, String(draw));
});

// χ² with 23 degrees of freedom passes 70 about once in a million seeds.
test("a shuffle gives every order equally often", () => {
  const random = seeded(2);
  const counts = new Map();
  for (let trial = 0; trial < 24_000; trial++) {
    const order = random.shuffle(range(4)).join();
    counts.set(order, (counts.get(order) ?? 0) + 1);
  }
  assert.equal(counts.size, 24);
  assert.ok([...counts.values()].reduce((total, count) => total + (count - 1000) ** 2 / 1000, 0) < 70);
});

test("the text hash, on which stored models depend, does not change", () => {
  assert.deepEqual([hashText("", 0), hashText("phone", 0), hashText("Zoë", 7)], [2856213345, 1622076465, 3167238289]);
});
