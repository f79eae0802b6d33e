import { InputError } from "../../errors.ts";
import type { FeatureTransform } from "../../features/transform.ts";
import type { Dataset } from "../../graph/dataset.ts";
import { range, selectRows } from "../../graph/rows.ts";
import type { Matrix } from "../../kernels/matrix.ts";
import type { Reports } from "../../mechanisms/local/plan.ts";
import { featureCount, planEvents } from "../../mechanisms/local/report.ts";
import { Network } from "../../nn/network.ts";
import { refuseOptions } from "../../options/checks.ts";
import { Keyring } from "../../random/keyring.ts";
import type { Random } from "../../random/random.ts";
import { measureLinks, prepareLinkTask } from "../links/link-task.ts";
import { type Metrics, measure } from "../metrics.ts";
import type { LocalOptions } from "../options.ts";
import type { Outcome } from "../recipes.ts";
import type { Run } from "../run.ts";
import { prepareTask, type Task } from "../task.ts";
import { localClaim } from "./claim.ts";
import { learnClasses } from "./classify.ts";
import { isCollected } from "./collected.ts";
import { hopLayers } from "./denoise.ts";
import { planDevices, simulateDevices } from "./devices.ts";
import { type Estimates, estimate } from "./estimates.ts";
import { learnLinks } from "./links.ts";
import { idKeys, type Learnt } from "./release.ts";
import { flipChance, type SeenLabels } from "./seen-labels.ts";

interface Received {
  readonly reports: Reports;
  readonly transform: FeatureTransform;
}

/** One of the two tasks, once the reports are in. Only `score` may read what they protect. */
interface Study extends Received {
  readonly target: Outcome["target"];
  learn(estimates: Estimates, run: Run): Promise<Learnt>;
  score(outputs: Matrix): Metrics;
}

/**
 * Trains on reports, from real devices or simulated ones.
 *
 * Privacy: each report is private by itself, and learning is handed only the reports and what the claim lists as public.
 */
export async function trainLocally(dataset: Dataset, options: LocalOptions, run: Run): Promise<Outcome> {
  refuseOptions(options, ["minClassSize", "byClass"], "--protect local");
  const study = (options.task === "links" ? studyLinks : studyClasses)(dataset, options, run);
  const { reports, transform, target, learn, score } = study;
  const { plan } = reports;
  for (const event of planEvents(plan)) run.spending.record({ value: null, event });
  const estimates = estimate(reports);
  const { projection, voting, hops, network, weights, settings, outputs } = await learn(estimates, run);
  let metrics = score(outputs);

  if (options.control ?? true) {
    const random = run.keyring.stream("control");
    const keyring = new Keyring(Uint8Array.from({ length: 32 }, () => random.below(256)));
    const control = await learn(dealAtRandom(estimates, random), { ...run, keyring, journal: undefined });
    const { train, validation, test } = score(control.outputs);
    metrics = { ...metrics, control: { train, validation, test } };
  }
  return {
    fitted: {
      method: plan.method,
      claim: localClaim(plan, !isCollected(dataset)),
      delta: 0,
      transform,
      network: new Network([...hopLayers(hops), ...network.specs], network.inputs),
      weights,
      local: { keys: idKeys(dataset), reports, projection, voting },
      settings: { ...settings, denoisingHops: hops },
    },
    target,
    evaluate: () => metrics,
  };
}

function studyLinks(dataset: Dataset, options: LocalOptions, run: Run): Study {
  refuseOptions(options, ["labelEpsilon"], "--task links");
  const task = prepareLinkTask(dataset, options);
  const linksAlone = { ...task, dataset: { ...task.dataset, columns: [], vectors: null, labels: null } };
  return {
    ...receive(dataset, options, null, run),
    target: { task: "links", classes: [], multiLabel: false },
    learn: (estimates, within) => learnLinks(estimates, linksAlone, options, within),
    score: (codes) => measureLinks(codes, task),
  };
}

function studyClasses(dataset: Dataset, options: LocalOptions, run: Run): Study {
  const task = prepareTask(dataset, options);
  const { classes, multiLabel } = task.labels;
  if (multiLabel) throw new InputError("--protect local learns one class a node; name one column with --label");
  const received = receive(dataset, options, task, run);
  const { label } = received.reports.plan;
  const flip = flipChance(classes.length, label?.epsilon);
  const seenIn = (estimates: Estimates): SeenLabels => {
    const labels = label ? { ...task.labels, values: estimates.labels } : task.labels;
    // A collection's reported labels may cover more nodes than the true ones given for scoring.
    const parts = isCollected(dataset) ? prepareTask({ ...dataset, labels }, options) : task;
    const { train, validation } = parts;
    return { classes: classes.length, values: labelsToLearn(labels.values, parts), train, validation, flip };
  };
  const noisy = isCollected(dataset) && dataset.noisyLabels;
  return {
    ...received,
    target: { task: "classify", classes, multiLabel },
    learn: (estimates, within) => learnClasses(estimates, task.dataset.graph, seenIn(estimates), options, within),
    score: (probabilities) => (noisy ? withoutNoise(measure(probabilities, task), flip) : measure(probabilities, task)),
  };
}

function receive(dataset: Dataset, options: LocalOptions, task: Task | null, run: Run): Received {
  if (isCollected(dataset)) {
    const settled = ["method", "epsilon", "epsilonPerFeature", "labelEpsilon", "range"] as const;
    refuseOptions(options, settled, "a collection, whose plan has settled it");
    const { reports } = dataset;
    return { reports, transform: { columns: [], vectorWidth: featureCount(reports.plan), vectorKnots: [] } };
  }
  const questionnaire = planDevices(dataset, options, task?.labels.classes ?? []);
  const reports = simulateDevices(
    dataset,
    questionnaire,
    task && labelsToLearn(task.labels.values, task),
    run.keyring.stream("devices"),
  );
  return { reports, transform: questionnaire.transform };
}

/** Without the test nodes'. */
function labelsToLearn(labels: Int32Array, { train, validation }: Task): Int32Array {
  const values = new Int32Array(labels.length).fill(-1);
  for (const node of [...train, ...validation]) values[node] = labels[node];
  return values;
}

/** The control's random features: each reporter gets another's, so they look the same and say nothing. */
function dealAtRandom(estimates: Estimates, random: Random): Estimates {
  const { features, reporters } = estimates;
  const rows = range(features.rows);
  for (const [at, other] of random.shuffle(reporters.slice()).entries()) rows[reporters[at]] = other;
  return { ...estimates, features: selectRows(features, rows) };
}

/**
 * Agreement with noisy labels, as an estimate of the accuracy on true ones. There is none for the training nodes, whose
 * noise the model has learnt, nor by class, since who is in a class is not known.
 */
function withoutNoise({ train, validation, test, classes }: Metrics, flip: number): Metrics {
  const corrected = ({ nodes, accuracy }: Metrics["test"]): Metrics["test"] => ({
    nodes,
    accuracy: accuracy && Math.min(1, Math.max(0, (accuracy - flip) / (1 - classes.length * flip))),
  });
  return {
    train: { ...train, accuracy: null },
    validation: corrected(validation),
    test: corrected(test),
    classes: [],
    estimated: true,
  };
}
