// The builder in Node, with 64 MiB of memory for each set.
import assert from "node:assert/strict";
import { LightError, LightSet } from "triqmc";

const identity = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
let state = 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const numbers = (length) => Float32Array.from({ length }, random);
const soup = (count) => ({ positions: numbers(9 * count), radiance: [1, 1, 1] });
const mapped = (count, side) => {
  const data = numbers(4 * side * side).map(Math.round);
  return { ...soup(count), uvs: numbers(6 * count), map: { width: side, height: side, data } };
};

// Each is called with 1, 2, 3 and so on until it is refused, and must have fitted at the number beside it.
const edits = {
  "ever larger meshes": [(set, n) => set.removeMesh(set.addMesh(soup(1000 << n))), 3],
  "many meshes": [(set) => set.addMesh(soup(3000)), 8],
  "ever larger dynamic meshes": [(set, n) => set.addDynamicMesh(soup(1000 << n)), 3],
  "many dynamic meshes": [(set) => set.addDynamicMesh(soup(2100)), 10],
  "ever finer maps": [(set, n) => set.addMesh(mapped(2, 8 << n)), 3],
  "videos": [(set) => set.addDynamicMesh(mapped(2, 128)), 8],
  "instances": [(set, n, mesh) => set.addInstance(mesh, identity.with(12, random())), 5000],
  "an input larger than the memory": [(set) => set.addMesh({ positions: new Float32Array(9e6), radiance: [0, 0, 0] }), 0],
};
for (const [name, [edit, least]] of Object.entries(edits)) {
  const set = await LightSet.create();
  const mesh = set.addDynamicMesh(soup(1));
  const lamp = set.addInstance(mesh, identity);
  let done = 0;
  const fill = () => {
    for (; ; done++) edit(set, done + 1, mesh);
  };
  assert.throws(fill, (error) => error instanceof LightError && error.kind === "OutOfMemory", name);
  assert.ok(done >= least, `${name}: only ${done}`);

  set.commit();
  const before = set.table.slice();
  assert.throws(() => set.addDynamicMesh(soup(40_000)), LightError);
  assert.deepEqual([set.commit(), set.table], [[], before]);
  set.setInstance(lamp, identity.with(13, 2));
  assert.notDeepEqual(set.commit(), [], name);
}
