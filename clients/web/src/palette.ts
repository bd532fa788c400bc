import type { Estimate, Fit, Surface } from "./messages";

/** Okabe and Ito's sky blue and orange, which stay apart under colour blindness. */
export const METHOD_COLOURS = { posterior: "#56b4e9", bvls: "#e69f00" };

/** Where the target has no surface to offer. */
export const NO_SURFACE = "#14181f";

const [TAN, GREEN, WHITE] = ["#e6c386", "#3f9b4b", "#f2f5f7"];
const BY_WORD: [RegExp, string][] = [
  [/(^|[^a-z])(veg|forest|grass)/i, GREEN],
  [/(^|[^a-z])(soil|sand|desert)/i, TAN],
  [/(^|[^a-z])(snow|ice)/i, WHITE],
];
const BY_ROLE: Record<string, string[] | undefined> = {
  ocean: ["#143d7a", "#2f8fc0"],
  land: [TAN, GREEN, "#b5602f", "#8a8478"],
};
const OTHERS = [
  ...[WHITE, "#cc79a7", "#56b4e9", "#f0e442", "#d55e00", "#7b5cc4"],
  ...["#00c2a8", "#882255", "#999933", "#ffaabb", "#667788", "#663311"],
];

/** For surfaces that were found, from the darkest up. They claim nothing about what those are. */
const FOUND = [
  ...["#33518a", "#d9a441", "#2fb5a0", "#cc79a7", "#56b4e9", "#d55e00"],
  ...["#7b5cc4", "#999933", "#882255", "#ffaabb", "#667788", "#663311"],
];

export interface MappedSurface extends Surface {
  colour: string;
}

/** The same colours as surface_colours in clients/export/palette.h gives the figures. */
export function mappedSurfaces(estimate: Estimate, fit: Fit): MappedSurface[] {
  if (fit.surfaces.length > 0) {
    return fit.surfaces.map(({ name }, i) => ({ name, role: "other", colour: FOUND[i] }));
  }
  const mapped: MappedSurface[] = [];
  for (const { name, role } of estimate.settings?.surface ?? []) {
    if (role === "cloud") continue;
    const natural = BY_WORD.filter(([word]) => word.test(name)).map(([, colour]) => colour);
    const taken = new Set(mapped.map(({ colour }) => colour));
    const free = [...natural, ...(BY_ROLE[role] ?? []), ...OTHERS].find((c) => !taken.has(c));
    mapped.push({ name, role, colour: free ?? WHITE });
  }
  return mapped;
}
