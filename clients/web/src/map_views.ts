// The maps that a fit offers, and how each is coloured.
import { interpolateMagma, interpolateRdBu, interpolateViridis, max, min } from "d3";
import { type BandGroup, bandGroups, meanLayer } from "./bands";
import { colourBar, keyEntry } from "./chart";
import type { Estimate, Fit, Layer, SurfaceMap } from "./messages";
import { mappedSurfaces } from "./palette";
import { compositePaint, type Paint, scalePaint } from "./texture";

export interface Picture {
  paint: Paint;
  description: string;
  key: Element[];
  /** What is read out for a pixel. */
  readings: [string, Layer | undefined][];
}

export interface MapLayer {
  label: string;
  hasErrors?: boolean;
  /** Its colours stand for no scale, so the globe may be shaded. */
  composite?: boolean;
  followsSeason?: boolean;
  picture(errors: boolean, seasonDeg: number): Picture;
}

export interface MapView {
  label: string;
  map: SurfaceMap;
  layers: MapLayer[];
}

type Domain = [number, number];

const blueToRed = (t: number) => interpolateRdBu(1 - t);

function whereSeen(map: SurfaceMap, values: number[]): number[] {
  return values.filter((_, pixel) => map.seen[pixel]);
}

function reach(map: SurfaceMap, values: number[]): number {
  return max(whereSeen(map, values), Math.abs) || 1;
}

function scaled(values: number[], domain: Domain, description: string, ramp?: typeof blueToRed) {
  const interpolate = ramp ?? (domain[0] === -domain[1] ? blueToRed : interpolateViridis);
  const label = description.length > 44 ? `${description.slice(0, 43)}…` : description;
  const bar = colourBar({ type: "linear", domain, interpolate }, { label, ticks: 5 });
  return { paint: scalePaint(values, domain, interpolate), description, key: [bar] };
}

interface Quantity {
  label: string;
  description: string;
  layer: Layer | undefined;
  scale: "fraction" | "positive" | "signed";
  errorDescription?: string;
  readings?: Picture["readings"];
}

function layerOf(map: SurfaceMap, quantity: Quantity): MapLayer[] {
  const { label, description, layer, scale, readings = [[label, layer]] } = quantity;
  if (!layer) return [];
  const picture = (errors: boolean): Picture => {
    if (errors) {
      const text = quantity.errorDescription ?? `1σ error of the ${description}`;
      return {
        ...scaled(layer.error, [0, reach(map, layer.error)], text, interpolateMagma),
        readings,
      };
    }
    const high = scale === "fraction" ? 1 : reach(map, layer.value);
    return {
      ...scaled(layer.value, [scale === "signed" ? -high : 0, high], description),
      readings,
    };
  };
  return [{ label, hasErrors: layer.error.length > 0, picture }];
}

function coverLayers(map: SurfaceMap, estimate: Estimate, fit: Fit): MapLayer[] {
  const surfaces = mappedSurfaces(estimate, fit);
  const names = [...new Set(["land", ...surfaces.map(({ name }) => name)])];
  const readings: Picture["readings"] = names.map((name) => [name, map.layers[name]]);
  const composite = (): Picture => ({
    paint: compositePaint(map, surfaces),
    description: "colour composite",
    key: surfaces.map(({ name, colour }) => keyEntry("swatch", name, colour)),
    readings,
  });
  return [
    { label: "Composite", composite: true, picture: composite },
    ...readings.flatMap(([label, layer]) =>
      layerOf(map, { label, description: `${label} fraction`, layer, scale: "fraction", readings }),
    ),
  ];
}

function albedoLayers(map: SurfaceMap, groups: BandGroup[]): MapLayer[] {
  return groups.flatMap(({ name, bands, wavelengths }) =>
    layerOf(map, {
      label: bands.length > 1 ? (wavelengths ?? name) : name,
      description: `${bands.length > 1 ? "mean " : ""}albedo in ${name}`,
      errorDescription: bands.length > 1 ? `mean 1σ error in ${name}` : undefined,
      layer: meanLayer(map.layers, bands),
      scale: "positive",
    }),
  );
}

/** The scales hold for the whole year, so that a change of colour is a change on the planet. */
function seasonLayers(map: SurfaceMap): MapLayer[] {
  const { mean, cosine, sine, amplitude, winter_minus_summer } = map.layers;
  if (!mean || !cosine || !sine) return [];
  const swing = cosine.value.map((value, pixel) => Math.hypot(value, sine.value[pixel]));
  const extreme = (sign: number) =>
    whereSeen(
      map,
      mean.value.map((value, pixel) => value + sign * swing[pixel]),
    );
  const playing = (
    label: string,
    description: string,
    domain: Domain,
    share: number,
  ): MapLayer => ({
    label,
    followsSeason: true,
    picture(_, seasonDeg) {
      const angle = (seasonDeg * Math.PI) / 180;
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const value = mean.value.map(
        (m, i) => share * m + cosine.value[i] * cos + sine.value[i] * sin,
      );
      return {
        ...scaled(value, domain, description),
        readings: [[description, { value, error: [] }]],
      };
    },
  });
  const range: Domain = [Math.max(min(extreme(-1)) ?? 0, 0), max(extreme(1)) ?? 1];
  return [
    playing("Albedo", "albedo", range, 1),
    playing("Change", "albedo less its yearly mean", [-reach(map, swing), reach(map, swing)], 0),
    ...layerOf(map, {
      label: "Amplitude",
      description: "seasonal amplitude",
      layer: amplitude,
      scale: "positive",
    }),
    ...layerOf(map, {
      label: "Winter − summer",
      description: "albedo, northern winter less summer",
      errorDescription: "1σ error of winter less summer",
      layer: winter_minus_summer,
      scale: "signed",
    }),
  ];
}

/** Those that the fit has, the surfaces first. */
export function mapViews(estimate: Estimate, fit?: Fit): MapView[] {
  if (!fit) return [];
  const view = (
    label: string,
    map: SurfaceMap | undefined,
    layers: (map: SurfaceMap) => MapLayer[],
  ) => (map?.seen.length ? [{ label, map, layers: layers(map) }] : []);
  const signed = (label: string, description: string) => (map: SurfaceMap) =>
    layerOf(map, { label, description, layer: map.layers[label], scale: "signed" });
  return [
    ...view("Surfaces", fit.map, (map) => coverLayers(map, estimate, fit)),
    ...view("Albedo", fit.albedo, (map) => albedoLayers(map, bandGroups(estimate))),
    ...view("Sea", fit.glint?.map, signed("glint", "clear sea, less its mean")),
    ...view("Seasons", fit.seasons?.map, seasonLayers),
    ...view("Clouds", fit.weather?.map, signed("cloud", "cloud cover, less its mean")),
  ].filter(({ layers }) => layers.length > 0);
}
