import type { Surface } from "./messages";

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

/** The same colours as surface_colours in clients/export/palette.h gives the figures. */
export function surfaceColours(surfaces: Surface[]): Map<string, string> {
  const colours = new Map<string, string>();
  for (const { name, role } of surfaces.filter((surface) => surface.role !== "cloud")) {
    const natural = BY_WORD.filter(([word]) => word.test(name)).map(([, colour]) => colour);
    const taken = new Set(colours.values());
    const free = [...natural, ...(BY_ROLE[role] ?? []), ...OTHERS].find((c) => !taken.has(c));
    colours.set(name, free ?? WHITE);
  }
  return colours;
}
