// What the charts share.
import * as Plot from "@observablehq/plot";
import { byId, element, fill } from "./dom";
import { METHOD_NAMES, type Method } from "./messages";
import { METHOD_COLOURS } from "./styles";

export const DATA_COLOUR = "#c9d4e3";

const STYLE = { background: "none", fontFamily: "inherit", fontSize: "11px", overflow: "visible" };
const AXIS = { labelAnchor: "center", labelArrow: "none", tickSize: 4 } as const;

/** Fills the element's width. `label` describes the chart to those who cannot see it. */
export function chart(width: number, label: string, options: Plot.PlotOptions): Element {
  const drawn = Plot.plot({
    width,
    height: 200,
    marginTop: 8,
    marginRight: 10,
    marginBottom: 36,
    marginLeft: 50,
    style: STYLE,
    ariaLabel: label,
    ...options,
    x: { ...AXIS, ...options.x },
    y: { ...AXIS, grid: true, ticks: 5, ...options.y },
  });
  drawn.setAttribute("role", "img");
  return drawn;
}

/** Replaces what the element holds with charts of its width, or with the reason there are none. */
export function drawInto(id: string, draw: (width: number) => Element[] | string): void {
  const root = byId(id);
  const drawn = draw(Math.max(root.clientWidth, 200));
  if (typeof drawn === "string") fill(root, element("p", "empty", drawn));
  else fill(root, ...drawn);
}

export function colourBar(color: Plot.ScaleOptions, options: Plot.LegendOptions): Element {
  return Plot.legend({ color, height: 44, marginTop: 16, style: STYLE, ...options });
}

export function keyEntry(shape: string, label: string, colour = ""): HTMLElement {
  const mark = element("i", shape);
  mark.style.color = colour;
  return element("span", "entry", mark, label);
}

export function methodEntry(method: Method, suffix = ""): HTMLElement {
  return keyEntry("line", METHOD_NAMES[method] + suffix, METHOD_COLOURS[method]);
}

export function degrees(value: number): string {
  return `${Number(value.toFixed(3))}°`.replace("-", "−");
}
