import { keyEntry } from "./chart";
import { byId, Choice, fill, setText } from "./dom";
import { FlatMap } from "./flat_map";
import { bearing, measured } from "./format";
import { Globe } from "./globe";
import type { Picture } from "./map_picture";
import { type MapView, mapViews } from "./map_views";
import { type Estimate, METHOD_NAMES, type Method, type SurfaceMap } from "./messages";
import { makeTexture, pixelAt } from "./texture";
import { Year } from "./year";

/** The flat map and the globe, with their controls and key. */
export class MapCard {
  private readonly flat = new FlatMap(byId("flat"), byId("graticule"), () => this.readOut());
  private readonly globe = new Globe(byId("globe"), byId("turn"));
  private readonly view = new Choice<string>(byId("view"), () => this.redraw());
  private readonly layer = new Choice<string>(byId("layer"), () => this.redraw());
  private readonly errors = new Choice<boolean>(byId("quantity"), () => this.redraw());
  private readonly year = new Year(() => this.redraw());
  private readonly provisional = byId<HTMLInputElement>("provisional");
  private shown?: { views: MapView[]; constrained: boolean; method?: Method };
  private drawn?: { map: SurfaceMap; picture: Picture };

  constructor() {
    this.provisional.addEventListener("change", () => this.redraw());
  }

  show(estimate: Estimate, method?: Method): void {
    const fit = method && estimate[method];
    this.shown = { views: mapViews(estimate, fit), constrained: fit?.constrained ?? false, method };
    this.redraw();
  }

  private redraw(): void {
    if (!this.shown) return;
    const { views, constrained, method } = this.shown;
    // The map of an unconstrained fit is shown only on request, and marked.
    const doubtful = views.length > 0 && !constrained;
    const view = pick(this.view, doubtful && !this.provisional.checked ? [] : views);
    const layer = pick(this.layer, view?.layers ?? []);
    const errors = this.errors.offer([
      { value: false, label: "Value" },
      ...(layer?.hasErrors ? [{ value: true, label: "Error" }] : []),
    ]);
    this.year.setVisible(layer?.followsSeason ?? false);
    byId("provisional-label").hidden = !doubtful;
    byId("stamp").hidden = !(doubtful && view);
    setText(byId("no-map"), view ? "" : constrained ? "No map" : "Not yet constrained");

    const picture = layer?.picture(errors ?? false, this.year.degrees);
    this.drawn = view && picture && { map: view.map, picture };
    const texture = view && picture && makeTexture(view.map, picture.paint);
    this.flat.draw(texture);
    this.globe.show(texture);
    const label =
      picture && method ? `${METHOD_NAMES[method]} map: ${picture.title}` : "No map";
    byId("flat").setAttribute("aria-label", label);
    byId("maps").classList.toggle("blank", !picture);
    setText(byId("map-title"), picture?.title ?? "");
    setText(byId("caption"), picture?.caption ?? "");
    fill(byId("map-key"), ...(picture?.key ?? []), picture && keyEntry("swatch unseen", "unseen"));
    this.readOut();
  }

  private readOut(): void {
    const { place } = this.flat;
    if (!this.drawn) return setText(byId("readout"), "");
    if (!place) return setText(byId("readout"), "Point, tap or use the arrow keys to read the map.");
    const pixel = pixelAt(this.drawn.map, ...place);
    const values = this.drawn.picture.readings.flatMap(([name, layer]) => {
      if (!layer || pixel === undefined) return [];
      return [`${name} ${measured(layer.value[pixel], layer.error.at(pixel), 2).replace("-", "−")}`];
    });
    const where = `${bearing(place[0], "N", "S")} ${bearing(place[1], "E", "W")}`;
    setText(byId("readout"), [where, ...(pixel === undefined ? ["unseen"] : values)].join(" · "));
  }
}

/** The item that the reader has chosen. Two of one label stay apart. */
function pick<T extends { label: string }>(choice: Choice<string>, items: T[]): T | undefined {
  const options = items.map(({ label }, i) => {
    const earlier = items.slice(0, i).filter((item) => item.label === label).length;
    return { label, value: `${earlier} ${label}` };
  });
  const chosen = choice.offer(options);
  return items.find((_, i) => options[i].value === chosen);
}
