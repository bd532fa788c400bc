// The words and colours of map_styles.json, which the figures and Python's plots read too.
import { interpolateRgb, piecewise } from "d3";
import { sentence } from "./format";
import styles from "./map_styles.json";
import { type Estimate, type Fit, isRelative } from "./messages";

/** Okabe and Ito's sky blue and orange, which stay apart under colour blindness. */
export const METHOD_COLOURS = { posterior: "#56b4e9", bvls: "#e69f00" };

export const FADED = styles.faded;

/** Where the target has no surface to offer. */
export const NO_SURFACE = styles.surfaces.none;

export type MapKind = keyof typeof styles.maps;
export type MapStyle = (typeof styles.maps)[MapKind];

function filled(text: string, blank: string, value: string): string {
  return text.replace(blank, () => value);
}

/** With `value` in the blank, if there is one. */
export function words(key: keyof typeof styles.words, value = ""): string {
  return filled(styles.words[key], "{}", value);
}

export function albedoName(estimate: Estimate): string {
  return words(isRelative(estimate) ? "relative_albedo" : "albedo");
}

export function apparentAlbedoName(estimate: Estimate): string {
  return words(isRelative(estimate) ? "relative_albedo" : "apparent_albedo");
}

export function mapStyle(kind: MapKind, estimate: Estimate, name = ""): MapStyle {
  const style = styles.maps[kind];
  const phrase = (text: string) => filled(text, "{albedo}", albedoName(estimate));
  const relative = isRelative(estimate) && phrase(style.unit) !== style.unit;
  return {
    ...style,
    title: filled(sentence(phrase(style.title)), "{name}", name),
    unit: filled(phrase(style.unit), "{name}", name),
    caveat: relative ? `${style.caveat} ${words("relative")}` : style.caveat,
  };
}

/** That of the map of another's errors. */
export function errorStyle({ title, unit }: MapStyle): MapStyle {
  const style = styles.maps.error;
  return {
    ...style,
    title: filled(style.title, "{name}", title),
    unit: filled(style.unit, "{name}", unit),
  };
}

export function rampOf(name: string): (position: number) => string {
  return piecewise(interpolateRgb, styles.ramps[name as keyof typeof styles.ramps]);
}

/** From blue to red. */
export function bandColour(index: number, count: number): string {
  return rampOf("bands")(index / Math.max(count - 1, 1));
}

export interface MappedSurface {
  name: string;
  role: string;
  colour: string;
}

/** Found surfaces go by their rank in brightness, and given ones by their name and role. */
export function mappedSurfaces(estimate: Estimate, fit: Fit): MappedSurface[] {
  const { by_word, by_role, others, found } = styles.surfaces;
  if (fit.surfaces.length > 0) {
    return fit.surfaces.map(({ name }, i) => ({
      name,
      role: "other",
      colour: found[i % found.length],
    }));
  }
  const mapped: MappedSurface[] = [];
  for (const { name, role } of estimate.settings?.surface ?? []) {
    if (role === "cloud") continue;
    const natural = by_word
      .filter((rule) => new RegExp(`(^|[^a-z])(${rule.words.join("|")})`, "i").test(name))
      .map(({ colour }) => colour);
    const wanted = [...natural, ...(role === "ocean" || role === "land" ? by_role[role] : []), ...others];
    const free = wanted.find((colour) => mapped.every((surface) => surface.colour !== colour));
    mapped.push({ name, role, colour: free ?? others[others.length - 1] });
  }
  return mapped;
}
