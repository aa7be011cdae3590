// The colours of members, and numbers as text.

const PLAIN = "#2166ac", UNCHECKED = "#999999", OVER_LIMIT = "#e00000", LOAD = "#d01c8b";
const USED = [[208, 225, 28], [84, 197, 104], [33, 150, 139], [52, 96, 141], [68, 1, 84]];
const STRESSED = [[8, 48, 107], [66, 146, 198], [176, 176, 176], [239, 101, 72], [127, 0, 0]];

const number = (value, digits = 4) => String(Number(value.toPrecision(digits)));

// A failing utilisation never reads as 1.000.
const utilizationText = (value) => value.toFixed(value > 1 && value < 1.001 ? 6 : 3);

function blend(stops, share) {
  const position = share * (stops.length - 1), i = Math.min(Math.floor(position), stops.length - 2);
  return `rgb(${stops[i].map((c, k) => Math.round(c + (stops[i + 1][k] - c) * (position - i)))})`;
}

const stressOf = (scene, view, member) => (scene.factors.stress * view.forces[member]) / scene.groups[scene.groupOf[member]].area;

// A colour for each member, and the key to them if they differ.
function palette(scene, view, choice) {
  if (view.utilizations && choice === "utilization") {
    const colours = view.utilizations.map((u) => (u === null ? UNCHECKED : u > 1 ? OVER_LIMIT : blend(USED, u)));
    const extras = [[OVER_LIMIT, "over 1"], [UNCHECKED, "unchecked"]].filter(([colour]) => colours.includes(colour));
    return { colours, key: { stops: USED, title: "utilisation", low: "0", high: "1", extras } };
  }
  if (view.forces) {
    const stresses = view.forces.map((_, i) => stressOf(scene, view, i));
    const peak = largest(stresses.map(Math.abs));
    const colours = stresses.map((stress) => blend(STRESSED, 0.5 + stress / (2 * peak || 1)));
    const title = `stress (${scene.units.stress}), tension positive`;
    return { colours, key: { stops: STRESSED, title, low: number(-peak, 4), high: number(peak, 4), extras: [] } };
  }
  return { colours: scene.members.map(() => PLAIN) };
}
