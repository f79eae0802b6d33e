import { formatMeasure, MEASURES, type Measure } from "../targets/verdict.ts";
import { type Entry, labelOf, type Performance, type Recommendation, scoresOf } from "./comparison.ts";
import { leadOf, nameOf } from "./metric.ts";

/** A gain smaller than this is not worth a graph's privacy, however steady. */
const LEAST_GAIN = 0.002;
/** Without a graph, privacy can only cost, and this much is taken as a fair price. */
const FAIR_LOSS = 0.02;
/** A model that finds less of the rarer class than this is of use only through its probabilities. */
const LEAST_FOUND = 0.1;

export interface Grounds {
  readonly metric: Measure;
  readonly guess: Performance;
  readonly rarer?: string;
  readonly repeats: number;
  readonly usesGraph: boolean;
}

type Judged = Entry & Performance;
type Candidate = Judged & { readonly epsilon: number };

/**
 * The smallest ε at which a private model beats a constant guess and the plain MLP on validation (Appendix G6 of the
 * LinkTeller paper). It must lead the MLP by more than the standard error of the repeats, or luck alone would pick one of
 * so many runs.
 */
export function recommend(entries: readonly Judged[], grounds: Grounds): Recommendation {
  const { metric, guess, repeats, usesGraph } = grounds;
  const candidates = entries
    .filter((entry): entry is Candidate => entry.epsilon !== null)
    .sort((a, b) => a.epsilon - b.epsilon || b.judged.gain.mean - a.judged.gain.mean);
  const useful = candidates.filter(({ judged }) => judged.beatsGuess);
  if (useful.length === 0) return noneUseful(entries, bestOf(candidates), grounds);

  // A loss has no fixed range, so its margins are shares of the guess's.
  const unit = MEASURES[metric].isBetter === "lower" ? guess.judged.validation.mean : 1;
  const qualifies = ({ judged: { gain } }: Judged): boolean =>
    usesGraph
      ? gain.mean > Math.max(LEAST_GAIN * unit, (gain.deviation ?? 0) / Math.sqrt(repeats))
      : gain.mean >= -FAIR_LOSS * unit;
  const price = `${formatMeasure(metric, FAIR_LOSS * unit).replace(".0%", " points")} of ${nameOf(metric)}`;
  const versus = (entry: Judged): string =>
    `${besideGuess(entry, grounds)} and ${shown(entries[0], metric)} for an MLP with no privacy${usesGraph ? " and no graph" : ""}`;

  const chosen = useful.find(qualifies);
  if (chosen) {
    const { method, epsilon } = chosen;
    const test = usesGraph ? "beats both" : `beats the guess and comes within ${price} of that MLP`;
    const lower = epsilon === candidates[0].epsilon ? " It is also the smallest tried, so a smaller one may do." : "";
    return {
      choice: { method, epsilon },
      headline: `Use ${method} at ε = ${epsilon}.`,
      reason: `It has ${versus(chosen)}. This is the smallest ε at which a private model ${test}.${lower}${caveats(chosen, grounds, unit)}`,
    };
  }

  const best = bestOf(useful);
  const advice =
    " None clearly beats that MLP, so leave the links out, and protect the features alone if they need it.";
  return {
    choice: null,
    headline: usesGraph ? "This graph is not worth its privacy cost." : `Privacy costs over ${price} at every ε tried.`,
    reason: `The best private model, ${best.method} at ε = ${best.epsilon}, has ${versus(best)}.${usesGraph ? advice : ""}${caveats(best, grounds, unit)}`,
  };
}

/** On validation, and among those that beat the guess if any does. */
export function bestOf<Each extends Entry>(entries: readonly Each[]): Each {
  const useful = entries.filter(({ judged }) => judged?.beatsGuess);
  return (useful.length > 0 ? useful : entries).reduce((a, b) =>
    scoresOf(b).gain.mean > scoresOf(a).gain.mean ? b : a,
  );
}

function noneUseful(entries: readonly Judged[], nearest: Candidate, grounds: Grounds): Recommendation {
  const { metric, guess } = grounds;
  const isAhead = leadOf(metric, nearest.judged.validation.mean, guess.judged.validation.mean) > 0;
  const open = bestOf(entries.filter(({ epsilon }) => epsilon === null));
  const advice = open.judged.beatsGuess
    ? `${labelOf(open)}, reaches ${shown(open, metric)}, so there is something to learn: try a larger ε, or more data.`
    : "No model without privacy does better either: the data may say too little about the label, or be too small to show it.";
  return {
    choice: null,
    headline: "No private model does better than a constant guess.",
    reason: `The nearest, ${nearest.method} at ε = ${nearest.epsilon}, has ${besideGuess(nearest, grounds)}${isAhead ? ", a gap that luck could give" : ""}. ${advice}`,
  };
}

function caveats({ judged: { test, control }, classes }: Judged, { metric, rarer }: Grounds, unit: number): string {
  const idle = control && leadOf(metric, test.mean, control.mean) < LEAST_GAIN * unit;
  const found = classes.find(({ name }) => name === rarer)?.accuracy ?? 1;
  return (
    (idle
      ? " Random features do as well, though: the score comes from the links and labels, so you need not collect features at this ε."
      : "") +
    (found < LEAST_FOUND
      ? ` By the likelier class it finds under a tenth of ${JSON.stringify(rarer)}, so rank by the probability, or give predict a --threshold.`
      : "")
  );
}

function shown({ judged }: Performance, metric: Measure): string {
  return formatMeasure(metric, judged.validation.mean);
}

function besideGuess(entry: Performance, { metric, guess }: Grounds): string {
  return `${nameOf(metric)} ${shown(entry, metric)} on validation, against ${shown(guess, metric)} for a constant guess`;
}
