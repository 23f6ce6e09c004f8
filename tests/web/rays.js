// The ray set in Node: changes, poses and errors. The tests in three.js trace its table.
import assert from "node:assert/strict";
import { RayError, RaySet } from "triqmc/rays";

const identity = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
const positions = [0, 0, 0, 1, 0, 0, 0, 1, 0];
const skin = { joints: Array(12).fill(1), weights: Array(12).fill(0.25), morphTargets: [{ positions }] };
const [set, moved] = await Promise.all([RaySet.create({ maxBytes: 8192 }), RaySet.create()]);
const mesh = await set.addMeshAsync({ positions, ...skin });
const instance = set.addInstance(mesh, identity);
assert.ok(instance.index === 0 && set.wgsl.includes("fn triqmc_ray_map("));
set.commit();

// The morph target doubles the triangle, and the second joint lifts it.
const copy = set.table.slice();
set.poseMesh(mesh, { joints: [...identity, ...identity.with(14, 5)], morphWeights: [1] });
for (const [start, end] of set.commit()) copy.set(set.table.subarray(4 * start, 4 * end), 4 * start);
moved.addInstance(moved.addMesh({ positions: [0, 0, 5, 2, 0, 5, 0, 2, 5], indices: [0, 1, 2] }), identity);
moved.commit();
assert.deepEqual(copy, moved.table);

const refuses = (kind, edit) => assert.throws(edit, (error) => error instanceof RayError && error.kind === kind);
refuses("Index", () => set.addMesh({ positions, indices: [0, 1, -1] }));
refuses("Vertex", () => set.updateMesh(mesh, { positions: positions.with(4, NaN) }));
refuses("VertexCount", () => set.updateMesh(mesh, { positions: [0, 0, 0] }));
refuses("JointCount", () => set.poseMesh(mesh, { joints: identity, morphWeights: [0] }));
refuses("Singular", () => set.setTransform(instance, identity.with(0, 0)));
refuses("Material", () => set.setMaterial(instance, { alpha: 2 }));
refuses("NoMaps", () => set.setMaterial(instance, { emissionMap: 0 }));
refuses("MeshInUse", () => set.removeMesh(mesh));
refuses("UnknownMesh", () => set.addInstance(moved.addMesh({ positions }), identity));
refuses("TooLarge", () => set.addMesh({ positions: Array(9000).fill(0) }));
await assert.rejects(set.addMeshAsync({ positions, indices: [0, 1, 3] }), /triangle 0 has the index 3/);
assert.throws(() => set.addMesh({ positions, normals: [0, 0, 1] }), /normals must be 3 numbers for each vertex/);
assert.throws(() => set.addMesh({ positions, joints: skin.joints }), /both joints and weights/);
assert.throws(() => set.setMaterial(instance, { baseColor: [1, 1, 1] }), /baseColor is not a field/);
assert.throws(() => set.setTransform(instance, [1, 0, 0]), TypeError);
assert.deepEqual(set.commit(), []);

set.setVisible(instance, false);
assert.notDeepEqual(set.commit(), []);
set.removeInstance(instance);
refuses("UnknownInstance", () => set.setVisible(instance, true));
set.removeMesh(mesh);
