import type { Claim, Protection } from "../accounting/statement.ts";
import { defaultDelta } from "../accounting/statement.ts";
import { InputError } from "../errors.ts";
import type { Dataset } from "../graph/dataset.ts";
import { emptyGraph } from "../graph/graph.ts";
import type { Books } from "../mechanisms/books.ts";
import type { People } from "../mechanisms/handles.ts";
import { protectDevices, protectLinks, protectPeople } from "../mechanisms/handles.ts";
import { takeAsPublic, takeLinkCeilingAsPublic } from "../mechanisms/unpaid.ts";
import type { AnyMethod } from "../methods/index.ts";
import type { LocalChoices } from "../methods/local/options.ts";
import type { LinkTask } from "../targets/links.ts";
import { isLinkTask } from "../targets/links.ts";
import { labelsToLearn } from "../targets/seen-labels.ts";
import type { Task, TaskOptions } from "../targets/task.ts";
import type { Given } from "../training/method.ts";
import { isCollected } from "./collected.ts";
import type { TrainOptions } from "./options.ts";

// Parts a task into what a recipe may read and what goes behind a handle. No recipe is given anything else of the data.

export interface Briefing {
  readonly data: Given[Protection][0];
  /** Null without a guarantee. */
  readonly delta: number | null;
  /** What the protection adds to any of its methods' claims. */
  complete(claim: Claim): Claim;
}

export function brief(method: AnyMethod, task: Task | LinkTask, options: TrainOptions, books: Books): Briefing {
  // Reports stay private through any number of runs, and from whoever trains.
  if (options.protect === "local")
    return { data: briefLocally(task, options, books), delta: 0, complete: (claim) => claim };
  if (options.protect === "none" || isLinkTask(task)) return { data: task, delta: null, complete: (claim) => claim };
  if (options.protect === "edge") {
    const { graph, ids } = task.dataset;
    const links = protectLinks(graph, books);
    const delta = method.pure ? 0 : (options.delta ?? defaultDelta(takeLinkCeilingAsPublic(links)));
    const unlinked = { ...task, dataset: withOnly(task.dataset, { graph: emptyGraph(ids.length) }) };
    return { data: { task: unlinked, links }, delta, complete: withLimits(delta * ids.length, []) };
  }
  const people = protectPeople(task, options.protect, method.neighbours?.(options) ?? "add-or-remove", books);
  const size = takeAsPublic(people, "people");
  const { delta = defaultDelta(size) } = options;
  return { data: people, delta, complete: withLimits(delta * size, assumedOf(people, options)) };
}

function briefLocally(task: Task | LinkTask, options: LocalChoices, books: Books): Given["local"][0] {
  const { dataset } = task;
  const collection = isCollected(dataset)
    ? { plan: dataset.reports.plan, noisyLabels: dataset.noisyLabels }
    : undefined;
  const featureless = withOnly(dataset, { columns: [], vectors: null, labels: null });
  if (isLinkTask(task)) {
    return {
      task: { ...task, dataset: featureless },
      devices: protectDevices({ dataset, labels: null }, collection, books),
    };
  }
  if (task.labels.multiLabel)
    throw new InputError("--protect local learns one class a node; name one column with --label");
  const hidesLabels = options.labelEpsilon ?? collection?.plan.label;
  const labels = hidesLabels
    ? { ...task.labels, values: task.labels.values.map((label) => Math.min(label, 0)) }
    : task.labels;
  const devices = protectDevices({ dataset, labels: labelsToLearn(task) }, collection, books);
  return { task: { ...task, dataset: featureless, labels }, devices };
}

/** Without the reader's notes and counts, which may quote what is protected. */
function withOnly({ ids, graph, columns, vectors, labels, split }: Dataset, changes: Partial<Dataset>): Dataset {
  return { ids, graph, columns, vectors, labels, split, notes: [], ...changes };
}

function assumedOf({ unit, layout }: People, { minClassSize }: TaskOptions): string[] {
  const declared = layout.columns.filter((column) => column.declared).map(({ name }) => name);
  return [
    "The names and kinds of the columns, and the number of features.",
    "How the files are written (decimal mark, date order, one label or several), which is inferred unless flags give it.",
    `The split: whether a ${unit}, if it is in the data, has a label to train on.`,
    declared.length > 0 && `The ranges and category names that the schema declares for: ${declared.join(", ")}.`,
    minClassSize &&
      `Which ${unit}s are in a class of at least ${minClassSize}: --min-class-size reads the labels without noise.`,
  ].filter((line) => typeof line === "string");
}

const LARGE_DELTA =
  "This δ is above one over the number of people, so the guarantee would allow some to be exposed outright.";
const NEVER_COVERED = [
  "Metrics, and all else in the private folder.",
  "Other runs on the same people: each model published adds to ε, and so does choosing settings by trying several.",
  "Whoever runs the training, who sees the data.",
];

/** `exposed` is how many people δ would allow to be exposed. */
function withLimits(exposed: number, assumed: readonly string[]): Briefing["complete"] {
  return (claim) => ({
    ...claim,
    takenAsPublic: [...claim.takenAsPublic, ...assumed],
    doesNotCover: [...(exposed > 1 ? [LARGE_DELTA] : []), ...claim.doesNotCover, ...NEVER_COVERED],
  });
}
