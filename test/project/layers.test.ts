import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { test } from "node:test";

/** A folder imports only from itself and from rows below its own. */
const ROWS = [
  ["cli", "index.ts"],
  ["demo"],
  ["serve", "sweep", "report"],
  ["audit", "store"],
  ["methods", "client"],
  ["features"],
  ["nn", "mechanisms", "readers"],
  ["graph", "accounting"],
  ["kernels", "random", "files", "options"],
  ["errors.ts", ".."],
];

const files = readdirSync("src", { recursive: true }).filter((file) => file.endsWith(".ts"));
const importsOf = (file) =>
  [...readFileSync(join("src", file), "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, path]) => path);
const folderOf = (file) => file.split(sep)[0];
const rowOf = (file) => ROWS.findIndex((row) => row.includes(folderOf(file)));

test("imports only point downward", () => {
  assert.ok(files.length > 50);
  for (const file of files) {
    assert.ok(rowOf(file) >= 0, `${file} is in no row`);
    for (const path of importsOf(file).filter((name) => name.startsWith("."))) {
      const target = join(dirname(file), path);
      assert.ok(folderOf(target) === folderOf(file) || rowOf(target) > rowOf(file), `${file} imports ${target}`);
    }
  }
});

test("the accountant needs nothing from Node", () => {
  for (const file of files.filter((name) => folderOf(name) === "accounting")) {
    for (const path of importsOf(file)) assert.doesNotMatch(path, /^node:|kernels|random\//, file);
  }
});
