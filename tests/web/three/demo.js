// Drops three files on the demo, times it, and goes indoors. It returns each status that it has shown, the timings, and the
// red of the ceiling without bounces and with them.
(async () => {
  const corners = btoa(String.fromCharCode(...new Uint8Array(Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0).buffer)));
  const gltf = JSON.stringify({
    asset: { version: "2.0" },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
    materials: [{ emissiveFactor: [1, 1, 1] }],
    accessors: [{ bufferView: 0, componentType: 5126, count: 3, type: "VEC3", min: [0, 0, 0], max: [1, 1, 0] }],
    bufferViews: [{ buffer: 0, byteLength: 36 }],
    buffers: [{ byteLength: 36, uri: `data:application/octet-stream;base64,${corners}` }],
  });
  const status = document.querySelector("[role=status]");
  const statuses = [];
  const noteNextStatus = async () => {
    while (status.textContent === (statuses.at(-1) ?? "Starting…")) await new Promise(requestAnimationFrame);
    statuses.push(status.textContent);
  };
  await noteNextStatus();
  for (const [name, text] of [["notes.txt", ""], ["cut.gltf", gltf.slice(0, 99)], ["<b>.gltf", gltf]]) {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    dispatchEvent(new DragEvent("drop", { dataTransfer }));
    await noteNextStatus();
  }
  await document.querySelector("button").onclick();
  statuses.push(document.querySelector("pre").textContent);
  for (const name of ["indoors", "bounces"]) {
    await Object.assign(document.querySelector(`[name=${name}]`), { checked: true }).onchange();
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    const context = new OffscreenCanvas(1, 1).getContext("2d");
    context.drawImage(document.querySelector("canvas"), 24, 1, 2, 2, 0, 0, 1, 1);
    statuses.push(context.getImageData(0, 0, 1, 1).data[0]);
  }
  return statuses;
})()
