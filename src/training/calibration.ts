import type { PrivacyEvent } from "../accounting/events.ts";
import { bisect } from "../accounting/search.ts";
import { clamp } from "../kernels/matrix.ts";
import { exampleScores } from "../mechanisms/example-gradients.ts";
import {
  noisyAgreement,
  noisyExcess,
  noisyResiduals,
  noisyScoreCounts,
  noisySquaredErrors,
  SCORE_BINS,
  SCORE_RANGE,
} from "../mechanisms/noisy-scores.ts";
import type { Rows } from "../mechanisms/rows.ts";
import { weighClasses } from "../mechanisms/rows.ts";
import type { Stage } from "../nn/stage.ts";
import { rescaled } from "../nn/stage.ts";
import { curveOf } from "../targets/normal-scores.ts";
import type { Fitted } from "./method.ts";
import type { PrivateRun } from "./run.ts";
import { sideNoise } from "./run.ts";

// Clipping shrinks the large gradients, which are the rare classes', and noise blurs the rest. So DP-SGD weighs the
// classes alike, and a few noisy sums then set the slope and the biases of its last layer.

const SHARE_OF_EPSILON = 0.25;
/** Noise on a sum as a share of the examples, below which it buys nothing. */
const FINEST = 1 / 4000;
const LARGEST_SLOPE = 2;

export interface Calibration {
  /** What it will cost. */
  readonly event: PrivacyEvent;
  /** The rows to train on. */
  readonly rows: Rows;
  apply(trained: Stage): Stage & Pick<Fitted, "curve">;
}

/** A network that `readsLinks` is calibrated on the cut graph, where it knows less than it will when it predicts. */
export function planCalibration(rows: Rows, readsLinks: boolean, clipNorm: number, run: PrivateRun): Calibration {
  const { target, shares, examples } = rows;
  const isLine = target.scale !== undefined || shares?.length === 2;
  // On a graph each sum is several times as noisy, so there are fewer.
  const checksTail = !readsLinks && !target.scale;
  const count = checksTail ? 3 : isLine ? 2 : 1;
  // Privacy: the classes come from a noisy release, so they must not change the cost, and count/noise² is the same.
  const noise = Math.max(sideNoise(run, SHARE_OF_EPSILON, 3), FINEST * examples) * Math.sqrt(count / 3);
  const event = { kind: "gaussian", noise, count } as const;
  if (readsLinks && !isLine) return { event, rows, apply: (trained) => shiftBiases(rows, trained, noise, 1, CUT_BIAS) };
  const weights = shares && classWeights(shares);
  // Tight clipping spreads two classes' scores over so many bins that the noise would hide them.
  const squeeze = shares && !readsLinks && clipNorm < 2 ? 0.4 : 1;
  const unweighed = (stage: Stage): Stage =>
    weights
      ? rescaled(
          stage,
          1,
          weights.map((weight) => -Math.log(weight)),
        )
      : stage;
  return {
    event,
    rows: weights ? weighClasses(rows, weights) : rows,
    apply: (trained) =>
      isLine
        ? calibrateLine(rows, rescaled(trained, squeeze, [0, 0]), noise, {
            steepest: LARGEST_SLOPE / squeeze,
            checksTail,
          })
        : calibrateClasses(rows, unweighed(trained), noise),
  };
}

/** Two classes weigh alike in all. More go only part of the way, or one tiny class would silence all the others. */
function classWeights(shares: readonly number[]): number[] {
  const rarest = Math.min(...shares);
  if (shares.length === 2) return shares.map((share) => rarest / share);
  const least = Math.max(rarest, Math.max(...shares) / 16);
  return shares.map((share) => Math.sqrt(Math.min(least / share, 1)));
}

/** Two classes, or a quantity: the line through the scores whose mean, and agreement with the truth, match the data's. */
function calibrateLine(
  rows: Rows,
  trained: Stage,
  noise: number,
  { steepest, checksTail }: { steepest: number; checksTail: boolean },
): Stage & Pick<Fitted, "curve"> {
  const { scale } = rows.target;
  const [, share = 0] = rows.shares ?? [];
  const scores = exampleScores(rows, trained);
  const deviation = noise * scores.sensitivity;
  const noisy = noisyScoreCounts(scores, noise);
  const most = Math.max(...noisy);
  // A bin counts if it stands out, or stands beside ones that do.
  const clear = noisy.map((count, at) => {
    const around = (noisy[at - 1] ?? 0) + count + (noisy[at + 1] ?? 0);
    return around > 5 * deviation || count === most ? Math.max(count, 1e-9) : 0;
  });
  const total = clear.reduce((sum, count) => sum + count);
  const meanOf = (term: (score: number, at: number) => number): number =>
    SCORE_BINS.reduce((sum, score, at) => sum + clear[at] * term(score, at), 0) / total;
  const ranks = SCORE_BINS.map((_, at) => meanOf((_score, other) => Math.sign(at - other)));
  const found = noisyAgreement(scores, { values: SCORE_BINS, ranks }, share, noise);
  // Whatever the noise says, the order of the scores is kept.
  const agreement = Math.max(found - deviation ** 2 / Math.max(found, deviation), deviation / 2) / total;

  if (scale) {
    const centre = meanOf((score) => score);
    const spread = Math.sqrt(meanOf((score) => (score - centre) ** 2)) || 1;
    const slope = Math.min(
      (SCORE_RANGE * agreement) / meanOf((score, at) => score * ranks[at]) || 0,
      0.97 / spread,
      steepest,
    );
    return {
      ...rescaled(trained, slope, [-slope * centre]),
      curve: curveOf(scale, Math.sqrt(0.95 - (slope * spread) ** 2)),
    };
  }
  const offsetAt = (slope: number, aim: number = share): number =>
    bisect((offset) => meanOf((score) => sigmoid(slope * score + offset)) >= aim, -40, 40, 30);
  const impliedAt = (slope: number): number => {
    const offset = offsetAt(slope);
    return meanOf((score, at) => sigmoid(slope * score + offset) * ranks[at]);
  };
  const slope = bisect((each) => impliedAt(each) >= agreement, 0, steepest, 20);
  const line = rescaled(trained, slope, [0, offsetAt(slope)]);
  if (!checksTail) return line;
  // The bins miss a thin tail of high scores, which can hold much of a rare class. What that leaves is measured directly.
  const excess = noisyExcess(exampleScores(rows, line), noise);
  const believed = excess ** 3 / (excess ** 2 + 2 * deviation ** 2) / rows.examples;
  const odds = (probability: number): number => probability / (1 - probability);
  const aim = sigmoid(2 * Math.log(odds(share)) - Math.log(odds(clamp(share + believed, share / 2, (1 + share) / 2))));
  return rescaled(trained, slope, [0, offsetAt(slope, aim)]);
}

const SLOPES = [0.35, 0.5, 0.7, 1];
/** How far a bias is expected to be out. Where the noise hides more than that, it is hardly moved. */
const TYPICAL_BIAS = 0.7;
/** So much of a bias's error may come from the cut alone, and would be wrong to correct. */
const CUT_BIAS = 0.2;

/** Several classes: their biases, the temperature with the least squared error, and their biases again. */
function calibrateClasses(rows: Rows, trained: Stage, noise: number): Stage {
  const first = shiftBiases(rows, trained, noise, 1);
  const errors = noisySquaredErrors(exampleScores(rows, first), SLOPES, noise);
  const slope = SLOPES[errors.indexOf(Math.min(...errors))];
  return shiftBiases(rows, rescaled(first, slope, new Float32Array(rows.target.outputs)), noise, 2);
}

/** One Newton step towards each class's mean probability being its share. */
function shiftBiases(rows: Rows, stage: Stage, noise: number, round: number, ignored: number = 0): Stage {
  const { outputs, questions } = rows.target;
  const scores = exampleScores(rows, stage);
  const sums = noisyResiduals(scores, round, noise);
  const doubt = ((noise * scores.sensitivity) / TYPICAL_BIAS) ** 2;
  const damping = questions > 1 ? 1 : 1 - 1 / outputs;
  const offsets = sums.subarray(0, outputs).map((excess, col) => {
    const rate = Math.max(sums[outputs + col], 0) + Math.abs(excess) / 2;
    const offset = (-damping * excess * rate) / (rate ** 2 + doubt);
    return offset - clamp(offset, -ignored, ignored);
  });
  return rescaled(stage, 1, offsets);
}

function sigmoid(logit: number): number {
  return 1 / (1 + Math.exp(-logit));
}
