import { z } from "zod";
import { checkOptions, whole } from "../../options/checks.ts";
import { name } from "../options.ts";

/** Browsers send an origin in this one spelling, so any other would never match. */
const origin = z
  .string()
  .refine(
    (text: string): boolean => /^https?:\/\/[^*]+$/.test(text) && URL.canParse(text) && new URL(text).origin === text,
    "must be like https://app.example.com, with no path, last slash or wildcard",
  );

const settingsSchema = z.strictObject({
  id: name.optional(),
  encoding: name.optional(),
  delimiter: name.optional(),
  state: name.default("collection"),
  database: name.optional(),
  origins: z.array(origin).readonly().default([]),
  host: name.default("127.0.0.1"),
  port: whole(0, 65535).default(8080),
  rateLimit: whole(1, 1e9).default(30),
});

export type GivenSettings = z.input<typeof settingsSchema>;
export type Settings = z.output<typeof settingsSchema>;

export function parseSettings(given: GivenSettings): Settings {
  const database = given.database ?? (process.env.VEILGRAPH_DATABASE_URL || undefined);
  return checkOptions(settingsSchema, { ...given, database }, "collect");
}
