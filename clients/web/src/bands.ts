// A spectrum of many channels is shown as a few groups of neighbours.
import { mean } from "d3";
import type { Estimate, Layer } from "./messages";

/** As many as the estimate's photometry has. */
const MOST_GROUPS = 8;

export interface BandGroup {
  /** The band's name, or "first–last". */
  name: string;
  bands: string[];
  wavelengths?: string;
}

/** The same groups as band_groups in core/folding/band_groups.h makes. */
export function bandGroups({ settings }: Estimate): BandGroup[] {
  const bands = [...(settings?.band ?? [])];
  if (bands.length > MOST_GROUPS && bands.every((band) => band.center_um !== undefined)) {
    bands.sort((a, b) => (a.center_um ?? 0) - (b.center_um ?? 0));
  }
  const count = Math.min(bands.length, MOST_GROUPS);
  return Array.from({ length: count }, (_, index) => {
    const members = bands.filter((_, k) => Math.floor((k * count) / bands.length) === index);
    const ends = members.length > 1 ? [members[0], members[members.length - 1]] : members;
    const centres = ends.flatMap((band) => band.center_um ?? []);
    const rounded = centres.map((centre) => Number(centre.toPrecision(4)));
    return {
      name: ends.map((band) => band.name).join("–"),
      bands: members.map((band) => band.name),
      wavelengths: centres.length === ends.length ? `${rounded.join("–")} µm` : undefined,
    };
  });
}

export function groupTitle({ name, wavelengths }: BandGroup): string {
  return wavelengths ? `${name} · ${wavelengths}` : name;
}

/** The bands' mean. Its error is the mean of theirs, which is the most that it can be. */
export function meanLayer(layers: Record<string, Layer>, bands: string[]): Layer | undefined {
  const members = bands.flatMap((band) => layers[band] ?? []);
  if (members.length < 2) return members.at(0);
  const average = (key: keyof Layer) =>
    members[0][key].map((_, i) => mean(members, (layer) => layer[key][i]) ?? NaN);
  return { value: average("value"), error: average("error") };
}
