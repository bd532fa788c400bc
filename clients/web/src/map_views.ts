// The maps that a fit offers.
import { max } from "d3";
import { bandGroups, meanLayer } from "./bands";
import { keyEntry } from "./chart";
import { sentence } from "./format";
import { type Picture, pictureOf, reachOf } from "./map_picture";
import type { Estimate, Fit, Layer, SurfaceMap } from "./messages";
import {
  albedoName,
  errorStyle,
  type MapKind,
  mappedSurfaces,
  type MapStyle,
  mapStyle,
} from "./styles";
import { compositePaint } from "./texture";

export interface MapLayer {
  label: string;
  hasErrors?: boolean;
  followsSeason?: boolean;
  picture(errors: boolean, seasonDeg: number): Picture;
}

export interface MapView {
  label: string;
  map: SurfaceMap;
  layers: MapLayer[];
}

function errorPicture(style: MapStyle, map: SurfaceMap, errors: number[]) {
  return pictureOf(errorStyle(style), map, { value: errors, error: [] });
}

/** None if the map lacks it. */
function layerOf(
  label: string,
  style: MapStyle,
  map: SurfaceMap,
  layer: Layer | undefined,
  readings: Picture["readings"] = [[label, layer]],
): MapLayer[] {
  if (!layer) return [];
  const picture = (errors: boolean) => ({
    ...(errors ? errorPicture(style, map, layer.error) : pictureOf(style, map, layer)),
    readings,
  });
  return [{ label, hasErrors: layer.error.length > 0, picture }];
}

function groundLayers(map: SurfaceMap, estimate: Estimate, fit: Fit): MapLayer[] {
  const style = mapStyle("ground", estimate);
  const caveat = `${sentence(fit.ground_note)} ${style.caveat}`;
  return layerOf("ground", { ...style, caveat }, map, map.layers.land);
}

function coverLayers(map: SurfaceMap, estimate: Estimate, fit: Fit): MapLayer[] {
  const surfaces = mappedSurfaces(estimate, fit);
  const names = [...new Set(["land", ...surfaces.map(({ name }) => name)])];
  const readings: Picture["readings"] = names.map((name) => [name, map.layers[name]]);
  const style = mapStyle(fit.surfaces.length > 0 ? "found_surfaces" : "given_surfaces", estimate);
  const errors = surfaces.map(({ name }) => map.layers[name]?.error ?? []);
  const largestErrors = () => map.seen.map((_, pixel) => max(errors, (each) => each[pixel]) ?? 0);
  const composite = () => ({
    paint: compositePaint(map, surfaces),
    title: style.title,
    key: surfaces.map(({ name, colour }) => keyEntry("swatch", name, colour)),
    caption: style.caveat,
  });
  return [
    {
      label: "Composite",
      hasErrors: errors.some((each) => each.length > 0),
      picture: (wantsErrors) => ({
        ...(wantsErrors ? errorPicture(style, map, largestErrors()) : composite()),
        readings,
      }),
    },
    ...readings.flatMap(([name, layer]) => {
      const own = mapStyle(name === "land" ? "land" : "cover", estimate, name);
      return layerOf(name, own, map, layer, readings);
    }),
  ];
}

function albedoLayers(map: SurfaceMap, estimate: Estimate): MapLayer[] {
  return bandGroups(estimate).flatMap(({ name, bands, wavelengths }) => {
    const grouped = bands.length > 1;
    const style = mapStyle(grouped ? "mean_albedo" : "albedo", estimate, name);
    return layerOf(grouped ? (wavelengths ?? name) : name, style, map, meanLayer(map.layers, bands));
  });
}

/** The scales hold for the whole year, so that a change of colour is a change on the planet. */
function seasonLayers(map: SurfaceMap, estimate: Estimate): MapLayer[] {
  const { mean, cosine, sine, amplitude, winter_minus_summer } = map.layers;
  if (!mean || !cosine || !sine) return [];
  const swing = cosine.value.map((value, pixel) => Math.hypot(value, sine.value[pixel]));
  const playing = (label: string, kind: MapKind, shareOfMean: number): MapLayer => ({
    label,
    followsSeason: true,
    picture(_, seasonDeg) {
      const angle = (seasonDeg * Math.PI) / 180;
      const weights = [shareOfMean, Math.cos(angle), Math.sin(angle)];
      const sum = (key: keyof Layer, [a, b, c]: number[]) =>
        mean[key].map((level, i) => a * level + b * cosine[key][i] + c * sine[key][i]);
      // The sum of the errors is the most that the error of the sum can be.
      const layer = { value: sum("value", weights), error: sum("error", weights.map(Math.abs)) };
      const highest = swing.map((size, pixel) => shareOfMean * mean.value[pixel] + size);
      const style = mapStyle(kind, estimate, `${seasonDeg}° after northern midsummer`);
      return {
        ...pictureOf(style, map, layer, reachOf(map, highest)),
        readings: [[label.toLowerCase(), layer]],
      };
    },
  });
  const difference = mapStyle("winter_minus_summer", estimate);
  return [
    playing(sentence(albedoName(estimate)), "season", 1),
    playing("Change", "season_change", 0),
    ...layerOf("Amplitude", mapStyle("amplitude", estimate), map, amplitude),
    ...layerOf("Winter − summer", difference, map, winter_minus_summer),
  ];
}

/** Those that the fit has, the ground first. */
export function mapViews(estimate: Estimate, fit?: Fit): MapView[] {
  if (!fit) return [];
  const view = (
    label: string,
    map: SurfaceMap | undefined,
    layers: (map: SurfaceMap, estimate: Estimate, fit: Fit) => MapLayer[],
  ) => (map?.seen.length ? [{ label, map, layers: layers(map, estimate, fit) }] : []);
  const only = (kind: "glint" | "cloud") => (map: SurfaceMap) =>
    layerOf(kind, mapStyle(kind, estimate), map, map.layers[kind]);
  return [
    ...view("Ground", fit.ground, groundLayers),
    ...view("Surfaces", fit.map, coverLayers),
    ...view(sentence(albedoName(estimate)), fit.albedo, albedoLayers),
    ...view("Sea", fit.glint?.map, only("glint")),
    ...view("Seasons", fit.seasons?.map, seasonLayers),
    ...view("Clouds", fit.weather?.map, only("cloud")),
  ].filter(({ layers }) => layers.length > 0);
}
