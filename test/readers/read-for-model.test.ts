import assert from "node:assert/strict";
import { test } from "node:test";
import { readDatasetFor } from "../../src/engine/read-for-model.ts";
import { cellsOf, folderOf, inputError } from "./data-files.ts";

const columns = [
  { name: "age", kind: "number" },
  { name: "zip_code", kind: "category" },
];
const read = (nodes, options = {}) =>
  readDatasetFor({ directed: false, transform: { columns } }, folderOf({ "nodes.csv": nodes }), options);

test("only the model's columns are read, under its names and kinds", async () => {
  const nodes = "id,Zip Code,age,score,score,class,split,tags\na,01,30,NaN,1,x;y,holdout,[1]\nb,02,40,2,two,?,1,[2]\n";
  for (const options of [{}, { label: "churned", exclude: ["email"] }]) {
    const data = await read(nodes, options);
    assert.deepEqual(Object.fromEntries(data.columns.map((column) => [column.name, cellsOf(column)])), {
      age: [30, 40],
      zip_code: ["01", "02"],
    });
    assert.deepEqual([data.labels, data.split, data.notes], [null, null, []]);
  }
});

test("a column that the model needs must be there, and sound", async () => {
  await assert.rejects(read("id,age\na,30\n"), inputError(/nodes\.csv: the model needs a column "zip_code"/));
  await assert.rejects(read("id,age,zip_code\na,old,1\n"), inputError(/line 2, column "age": "old" is not a number/));
});
