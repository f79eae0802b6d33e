import { join } from "node:path";
import { type Cell, csvChunks } from "../src/files/write-csv.ts";
import { writeFiles } from "../src/files/write-files.ts";
import { addGaussian } from "../src/random/gaussian.ts";
import { Keyring, newKey } from "../src/random/keyring.ts";
import type { Random } from "../src/random/random.ts";

/** Each interest's typical age, log posts and log minutes, and its chance of a subscription. */
const INTERESTS = [
  { name: "cooking", age: 44, posts: 1.2, minutes: 3.2, subscribes: 0.5 },
  { name: "gaming", age: 26, posts: 1.6, minutes: 4.4, subscribes: 0.6 },
  { name: "music", age: 30, posts: 2.6, minutes: 3.7, subscribes: 0.3 },
  { name: "sport", age: 36, posts: 2.0, minutes: 2.9, subscribes: 0.2 },
];
const DEVICES = ["tablet", "console", "laptop", "phone"];
const LINKS_STARTED = 6;
const SAME_INTEREST = 0.7;

/** Writes an invented social network in the plain layout: attributes hint at an interest, and friends often share it. */
export async function writeSyntheticGraph(folder: string, people: number): Promise<void> {
  const random = new Keyring(newKey(1)).stream("synthetic graph");
  const interests = Array.from({ length: people }, (): number => random.below(INTERESTS.length));
  const nodes = interests.map((interest: number, person: number): Cell[] => [
    idOf(person),
    ...profile(interest, random),
  ]);
  const header = ["id", "label", "age", "posts_per_week", "minutes_per_day", "subscriber", "device"];
  await writeFiles([
    { path: join(folder, "nodes.csv"), chunks: csvChunks(header, nodes), isPrivate: false },
    {
      path: join(folder, "edges.csv"),
      chunks: csvChunks(["source", "target"], friendships(interests, random)),
      isPrivate: false,
    },
  ]);
}

const idOf = (person: number): string => `user-${String(person + 1).padStart(5, "0")}`;

function profile(interest: number, random: Random): Cell[] {
  const { name, age, posts, minutes, subscribes } = INTERESTS[interest];
  const spread = new Float32Array(3);
  addGaussian(spread, 1, random);
  return [
    name,
    Math.max(18, Math.round(age + 11 * spread[0])),
    Math.floor(Math.exp(posts + 0.9 * spread[1])),
    Math.round(Math.exp(minutes + 0.8 * spread[2])),
    String(random.uniform() < subscribes),
    DEVICES[random.uniform() < 0.25 ? interest : random.below(DEVICES.length)],
  ];
}

function* friendships(interests: readonly number[], random: Random): Generator<Cell[]> {
  // Linking only to earlier people gives old accounts more friends, and lists no pair in both directions.
  const earlier = INTERESTS.map((): number[] => []);
  for (const [person, interest] of interests.entries()) {
    const friends = new Set<number>();
    for (let link = 0; link < LINKS_STARTED; link++) {
      const pool = earlier[random.uniform() < SAME_INTEREST ? interest : random.below(INTERESTS.length)];
      if (pool.length > 0) friends.add(pool[random.below(pool.length)]);
    }
    for (const friend of friends) yield [idOf(person), idOf(friend)];
    earlier[interest].push(person);
  }
}
