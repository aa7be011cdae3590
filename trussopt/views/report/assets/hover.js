// What lies under the pointer, and what there is to say about it.

const NEAR = 7; // pixels

// The closest within reach; of those that overlap, the nearest to the viewer.
function closest(count, measure, reach) {
  let best = null;
  for (let i = 0; i < count; i++) {
    const [distance, near] = measure(i);
    if (distance > reach) continue;
    const tied = best && Math.abs(distance - best.distance) < 0.25;
    if (!best || (tied ? near > best.near : distance < best.distance)) best = { i, distance, near };
  }
  return best?.i;
}

function pick(drawing, [x, y]) {
  const { points, scene } = drawing;
  if (y > drawing.height - FOOT) return null;
  const toNode = (i) => [Math.hypot(points[i][0] - x, points[i][1] - y), points[i][2]];
  const node = closest(points.length, toNode, NEAR * Math.max(drawing.weight, 0.3));
  if (node !== undefined) return { node };
  const toMember = (i) => {
    const [a, b] = drawing.ends(i), dx = b[0] - a[0], dy = b[1] - a[1];
    const t = Math.min(Math.max(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1), 0), 1);
    return [Math.hypot(a[0] + t * dx - x, a[1] + t * dy - y), a[2] + t * (b[2] - a[2])];
  };
  const member = closest(scene.members.length, toMember, NEAR);
  return member === undefined ? null : { member };
}

function describeNode(scene, view, node) {
  const vector = (flat, digits, factor = 1) => vectorAt(flat, node).slice(0, scene.dimension).map((x) => number(factor * x, digits)).join(", ");
  const measured = (flat, kind) => `(${vector(flat, 4, scene.factors[kind])}) ${scene.units[kind]}`;
  const lines = [`Node ${scene.nodes[node]}`, `at (${vector(scene.coordinates, 9)}) ${scene.units.length}`];
  if (view.kind === "mode") lines.push(`shape (${vector(view.motion, 3)})`);
  if (view.kind === "case") lines.push(`moves ${measured(view.motion, "displacement")}`);
  if (view.loads && vectorAt(view.loads, node).some(Boolean)) lines.push(`load ${measured(view.loads, "force")}`);
  return lines;
}

function describeMember(drawing, view, member) {
  const { scene } = drawing, { units } = scene, group = scene.groups[scene.groupOf[member]];
  const lines = [
    `Member ${scene.members[member]}, group ${group.name}`,
    `${group.size}, length ${number(drawing.length(member))} ${units.length}`,
  ];
  if (view.forces) {
    const force = scene.factors.force * view.forces[member], sense = force > 0 ? " (tension)" : force < 0 ? " (compression)" : "";
    lines.push(`force ${number(force)} ${units.force}${sense}`);
    lines.push(`stress ${number(stressOf(scene, view, member))} ${units.stress}`);
  }
  const used = view.utilizations?.[member] ?? null;
  if (used !== null) lines.push(`utilisation ${utilizationText(used)}${used > 1 ? ": OVER THE LIMIT" : ""}`);
  else if (view.forces) lines.push("not checked in this case");
  return lines;
}
