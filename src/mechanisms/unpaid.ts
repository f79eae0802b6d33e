import { InputError } from "../errors.ts";
import { Part } from "../graph/dataset.ts";
import { countLinks, emptyGraph } from "../graph/graph.ts";
import { randomSplit } from "../graph/split.ts";
import { pickNodes } from "../graph/subset.ts";
import type { Task } from "../targets/task.ts";
import { prepareTask } from "../targets/task.ts";
import type { Links, People } from "./handles.ts";
import { lock, unlock } from "./vault.ts";

// The one door through which a fact about protected data leaves without noise. The statement lists whatever passed.

/** A count as a publishable file may show it: rounded up to two digits. */
export function publicCount(count: number): number {
  const unit = 10 ** Math.max(0, String(count).length - 2);
  return unit * Math.ceil(count / unit);
}

const DENSE = 50;

const FACTS = {
  people: (task: Task, unit: string) =>
    [publicCount(task.dataset.ids.length), `The number of ${unit}s, rounded up to two digits.`] as const,
  examples: (task: Task, unit: string) =>
    [publicCount(task.train.length), `The number of training ${unit}s, rounded up to two digits.`] as const,
  exactExamples: (task: Task, unit: string) =>
    [
      task.train.length,
      `The exact number of training ${unit}s, from which batches of a fixed size are drawn.`,
    ] as const,
  target: (task: Task) => [task.target, "The names of the classes."] as const,
  isDense: ({ dataset: { graph } }: Task) =>
    [graph.neighbours.length > DENSE * graph.nodes, `Whether the mean degree is above ${DENSE}.`] as const,
};

type Fact<Name extends keyof typeof FACTS> = ReturnType<(typeof FACTS)[Name]>[0];

export function takeAsPublic<Name extends keyof typeof FACTS>(people: People, name: Name): Fact<Name> {
  const { task, books } = unlock(people);
  const [fact, sentence] = FACTS[name](task, people.unit);
  books.unpaid.add(sentence);
  return fact;
}

/** A round bound on the number of links, for choosing δ. It is 100 a node for all but the densest graphs. */
export function takeLinkCeilingAsPublic(links: Links): number {
  const { graph, books } = unlock(links);
  let ceiling = 100 * graph.nodes;
  while (ceiling < countLinks(graph)) ceiling *= 10;
  books.unpaid.add(`That there are at most ${ceiling} links, from which δ was chosen.`);
  return ceiling;
}

/** Keeps the choice of public records independent of the split, which hashes the same ids. */
const SHARE_SALT = 0x5bd1e995;

/** Hands over a share of the training records, and nothing of the others, which stay behind a handle. */
export function takeShareAsPublic(people: People, share: number, seed: number): { open: Task; closed: People } {
  const { task, books } = unlock(people);
  const parts = randomSplit(task.dataset.ids, [100 * share, 0, 100 - 100 * share], (seed ^ SHARE_SALT) >>> 0);
  const [open, closed] = [Part.train, Part.test].map((part) => task.train.filter((record) => parts[record] === part));
  if (open.length === 0 || closed.length === 0)
    throw new InputError(`--public-share ${share} leaves no training record on one side; move it nearer 0.5`);
  books.unpaid.add(
    `The share ${share} of the training records that was declared public, chosen by a hash of their ids.`,
  );
  const dataset = pickNodes({ ...task.dataset, graph: emptyGraph(parts.length) }, open);
  return {
    open: prepareTask(dataset, { split: "100/0/0" }),
    closed: lock(people, { task: { ...task, train: closed }, books }),
  };
}
