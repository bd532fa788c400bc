import { interpolateMagma, interpolateViridis, max } from "d3";
import { colourBar, keyEntry } from "./chart";
import { byId, Choice, fill, setText } from "./dom";
import { FlatMap } from "./flat_map";
import { bearing, measured } from "./format";
import { Globe } from "./globe";
import {
  type Estimate,
  type Fit,
  METHOD_NAMES,
  type Method,
  type Surface,
  type SurfaceMap,
} from "./messages";
import { surfaceColours } from "./palette";
import { compositePaint, makeTexture, type Paint, pixelAt, scalePaint } from "./texture";

/** No surface can have this name. */
const COMPOSITE = "";

interface Picture {
  paint: Paint;
  description: string;
  key: Element[];
}

function composite(map: SurfaceMap, surfaces: Surface[]): Picture {
  const colours = [...surfaceColours(surfaces)];
  const key = colours.map(([name, colour]) => keyEntry("swatch", name, colour));
  return { paint: compositePaint(map, surfaces), description: "colour composite", key };
}

function layerPicture(map: SurfaceMap, name: string, errors: boolean): Picture {
  const values = map.layers[name]?.[errors ? "error" : "value"] ?? [];
  const high = (errors && max(values.filter((_, pixel) => map.seen[pixel]))) || 1;
  const interpolate = errors ? interpolateMagma : interpolateViridis;
  const description = `${errors ? "1σ error of the " : ""}${name} fraction`;
  const label = description.length > 44 ? `${description.slice(0, 43)}…` : description;
  const bar = colourBar({ type: "linear", domain: [0, high], interpolate }, { label, ticks: 5 });
  return { paint: scalePaint(values, high, interpolate), description, key: [bar] };
}

/** The flat map and the globe, with their controls and key. */
export class MapCard {
  private readonly flat = new FlatMap(byId("flat"), byId("graticule"), (at) => this.readOut(at));
  private readonly globe = new Globe(byId("globe"), byId("turn"));
  private readonly layer = new Choice<string>(byId("layer"), () => this.redraw());
  private readonly errors = new Choice<boolean>(byId("quantity"), () => this.redraw());
  private readonly provisional = byId<HTMLInputElement>("provisional");
  private shown?: { estimate: Estimate; method?: Method };
  private map?: SurfaceMap;
  private layerNames: string[] = [];

  constructor() {
    this.provisional.addEventListener("change", () => this.redraw());
  }

  show(estimate: Estimate, method?: Method): void {
    this.shown = { estimate, method };
    this.redraw();
  }

  private redraw(): void {
    if (!this.shown) return;
    const { estimate, method } = this.shown;
    const fit = method && estimate[method];
    const surfaces = estimate.settings?.surface ?? [];
    this.layerNames = [...new Set(["land", ...surfaceColours(surfaces).keys()])];
    const layer = this.layer.offer([
      { value: COMPOSITE, label: "Composite" },
      ...this.layerNames.map((name) => ({ value: name, label: name })),
    ]);
    const hasErrors = Boolean(layer && fit?.map?.layers[layer]?.error.length);
    const errors = this.errors.offer([
      { value: false, label: "Value" },
      ...(hasErrors ? [{ value: true, label: "Error" }] : []),
    ]);

    const map = this.visibleMap(fit);
    const picture = map && (layer ? layerPicture(map, layer, !!errors) : composite(map, surfaces));
    const texture = picture && makeTexture(map, picture.paint);
    this.map = map;
    this.flat.draw(texture);
    this.globe.show(texture);
    const label =
      picture && method ? `${METHOD_NAMES[method]} map: ${picture.description}` : "No map";
    byId("flat").setAttribute("aria-label", label);
    byId("maps").dataset.showing = !map ? "nothing" : layer ? "layer" : "composite";
    fill(byId("map-key"), ...(picture?.key ?? []), picture && keyEntry("swatch unseen", "unseen"));
  }

  /** The map of an unconstrained fit is shown only on request, and marked. */
  private visibleMap(fit?: Fit): SurfaceMap | undefined {
    const map = fit?.map?.seen.length ? fit.map : undefined;
    const doubtful = map !== undefined && !fit?.constrained;
    const visible = doubtful && !this.provisional.checked ? undefined : map;
    byId("provisional-label").hidden = !doubtful;
    byId("stamp").hidden = !(doubtful && visible);
    setText(byId("no-map"), visible ? "" : fit?.constrained ? "No map" : "Not yet constrained");
    return visible;
  }

  private readOut(place?: [number, number]): void {
    const { map } = this;
    if (!place || !map) return setText(byId("readout"), "");
    const pixel = pixelAt(map, ...place);
    const values = this.layerNames.flatMap((name) => {
      const layer = map.layers[name];
      if (!layer || pixel === undefined) return [];
      const error = layer.error.at(pixel);
      return [`${name} ${measured(layer.value[pixel], error, 2)}`];
    });
    const where = `${bearing(place[0], "N", "S")} ${bearing(place[1], "E", "W")}`;
    setText(byId("readout"), [where, ...(pixel === undefined ? ["unseen"] : values)].join(" · "));
  }
}
