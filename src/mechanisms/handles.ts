// What a recipe is given in place of the data that it protects. It can read a handle's public facts, and pass it on.

import { recodeLabels } from "../graph/classes.ts";
import type { Dataset, Layout } from "../graph/dataset.ts";
import { layoutOf } from "../graph/dataset.ts";
import type { Graph } from "../graph/graph.ts";
import type { Knots } from "../graph/knots.ts";
import { quantity } from "../targets/quantity.ts";
import type { NodeTarget } from "../targets/target.ts";
import type { Task } from "../targets/task.ts";
import { targetOf } from "../targets/task.ts";
import type { Books } from "./books.ts";
import type { LocalPlan, Reports } from "./local/plan.ts";
import type { Handle } from "./vault.ts";
import { lock, unlock } from "./vault.ts";

/** How two neighbouring data sets differ: by one person more, or by that or by what is known of one person. */
export type Neighbours = "add-or-remove" | "replace";

/** Everything about everyone, under node and record privacy, before anything has been released. */
export interface Uncounted extends Handle<{ readonly task: Task }> {
  /** What the statement calls one of them. */
  readonly unit: "node" | "record";
  readonly neighbours: Neighbours;
  readonly layout: Layout;
}

/** The same with the facts that a recipe starts from, each of them declared by the user or paid for. */
export interface People extends Uncounted {
  /** Roughly how many training examples there are. */
  readonly examples: number;
  /** The fewest slots that a batch of fixed size is drawn from. */
  readonly population: number;
  readonly target: NodeTarget;
  /** Roughly each class's share of the labels, where a person has one class. */
  readonly shares?: readonly number[];
}

export interface Facts extends Pick<People, "examples" | "shares">, Partial<Pick<People, "population">> {
  /** The classes to learn, or the scale of a quantity. */
  readonly target: readonly string[] | Knots;
}

/** The links, under edge privacy. Neighbours differ by one link. */
export interface Links extends Handle<{ readonly graph: Graph }> {
  readonly directed: boolean;
}

/** Everyone's features, and the labels that are to be learnt, under local privacy. Neighbours differ in one person's. */
export interface Devices extends Handle<DeviceContents> {
  readonly layout: Layout;
  /** Present where real devices have already reported. */
  readonly collection?: { readonly plan: LocalPlan; readonly noisyLabels: boolean };
}

interface DeviceContents {
  readonly dataset: Dataset & { readonly reports?: Reports };
  /** A class for each node that is to report one, and −1 for the others. */
  readonly labels: Int32Array | null;
}

export function protectPeople(task: Task, unit: People["unit"], neighbours: Neighbours, books: Books): Uncounted {
  return lock({ unit, neighbours, layout: layoutOf(task.dataset) }, { task, books });
}

/**
 * Settles what is to be learnt. Someone in none of the classes stays an example, with no gradient, so that a label
 * decides nothing about who is sampled or which links are kept.
 */
export function withFacts(people: Uncounted, facts: Facts): People {
  const { task, books } = unlock(people);
  const { examples, population = examples, shares } = facts;
  const labels = "ranks" in facts.target ? task.labels : recodeLabels(task.labels, [...facts.target]);
  const target = "ranks" in facts.target ? quantity({ scale: structuredClone(facts.target) }) : targetOf(labels);
  return lock({ ...people, examples, population, shares, target }, { task: { ...task, labels, target }, books });
}

/** The neighbours for which the mechanisms work out their sensitivities, where `cutLinks` is not used. */
export function describeNeighbours({ unit, neighbours }: Uncounted): string {
  const [sets, parts] = unit === "node" ? ["graphs", "features, label and links"] : ["data sets", "features and label"];
  return neighbours === "replace"
    ? `Two ${sets} that differ in one ${unit}'s ${parts}.`
    : `Two ${sets}, one of which has one more ${unit}, with its ${parts}.`;
}

export function protectLinks(graph: Graph, books: Books): Links {
  return lock({ directed: graph.directed }, { graph, books });
}

export function protectDevices(contents: DeviceContents, collection: Devices["collection"], books: Books): Devices {
  return lock({ layout: layoutOf(contents.dataset), collection }, { ...contents, books });
}
