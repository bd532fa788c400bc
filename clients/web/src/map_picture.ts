// One layer in a style: its colours, its scale and its caption.
import { max, median } from "d3";
import { colourBar, keyEntry } from "./chart";
import { element } from "./dom";
import type { Layer, SurfaceMap } from "./messages";
import { FADED, type MapStyle, rampOf, words } from "./styles";
import { type Paint, scalePaint } from "./texture";

export interface Picture {
  paint: Paint;
  title: string;
  key: Element[];
  caption: string;
  /** What is read out for a pixel. */
  readings: [string, Layer | undefined][];
}

/** The largest magnitude that is seen. */
export function reachOf(map: SurfaceMap, values: number[]): number {
  return max(values, (value, pixel) => (map.seen[pixel] ? Math.abs(value) : 0)) || 1;
}

/** The style's caveat, then how far to trust these values. */
function captionOf(style: MapStyle, map: SurfaceMap, { value, error }: Layer): string {
  const seen = map.seen.flatMap((isSeen, pixel) => (isSeen ? [pixel] : []));
  const twoDigits = (number: number) => String(Number(number.toPrecision(2)));
  const percent = (pixels: number[]) => twoDigits((100 * pixels.length) / seen.length);
  const typical = median(seen, (pixel) => error.at(pixel));
  const significant = seen.filter((pixel) => Math.abs(value[pixel]) > 2 * error[pixel]);
  const negative = style.range === "positive" ? seen.filter((pixel) => value[pixel] < 0) : [];
  return [
    style.caveat,
    typical !== undefined && words("typical_error", twoDigits(typical)),
    typical !== undefined && style.fade > 0 && words("significant", percent(significant)),
    negative.length > 0 && words("negative", percent(negative)),
  ]
    .filter(Boolean)
    .join(" ");
}

function scaleKey(style: MapStyle, domain: [number, number]): Element {
  const bar = colourBar(
    { type: "linear", domain, interpolate: rampOf(style.ramp) },
    { ticks: 5, width: 280, height: 30, marginTop: 0, marginLeft: 14, marginRight: 14 },
  );
  const ends = element("div", "ends", element("span", "", style.low), element("span", "", style.high));
  return element("div", "scale", ends, bar, element("span", "", style.unit));
}

/** `reach` is the top of the scale, where the layer itself is not to set it. */
export function pictureOf(
  style: MapStyle,
  map: SurfaceMap,
  layer: Layer,
  reach = reachOf(map, layer.value),
): Omit<Picture, "readings"> {
  const high = style.range === "fraction" ? 1 : reach;
  const domain: [number, number] = [style.range === "signed" ? -high : 0, high];
  const negative = style.range === "positive" && layer.value.some((v, i) => v < 0 && map.seen[i]);
  return {
    paint: scalePaint(layer, domain, style),
    title: style.title,
    key: [scaleKey(style, domain), ...(negative ? [keyEntry("swatch", "below 0", FADED)] : [])],
    caption: captionOf(style, map, layer),
  };
}
