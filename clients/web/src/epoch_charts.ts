// The data beside the model: light curves, land area, residuals and cloud cover.
import * as Plot from "@observablehq/plot";
import { group, groups, sum } from "d3";
import { bandGroups, groupTitle } from "./bands";
import { chart, DATA_COLOUR, drawInto, keyEntry, methodEntry } from "./chart";
import { byId, element, fill } from "./dom";
import { date, sentence } from "./format";
import type { Epoch, Estimate, Fit, Method } from "./messages";
import { apparentAlbedoName, METHOD_COLOURS } from "./styles";

/** NaN stands for what is absent. */
interface Point {
  x: number;
  bin: number;
  value: number;
  error: number;
  model: number;
}

/** Orbital bins are counted on from one orbit to the next. */
function binOf(estimate: Estimate, epoch: Epoch): number {
  return epoch.orbit * (estimate.settings?.stack?.orbit_bins ?? 23) + epoch.orbit_bin;
}

function dataAndModel(points: Point[], method: Method | undefined, radius: number): Plot.Markish {
  return [
    Plot.ruleX(points, {
      x: "x",
      y1: (p: Point) => p.value - p.error,
      y2: (p: Point) => p.value + p.error,
      stroke: DATA_COLOUR,
      strokeOpacity: radius > 2 ? 0.55 : 0.2,
    }),
    Plot.dot(points, { x: "x", y: "value", r: radius, fill: DATA_COLOUR }),
    method &&
      Plot.line(points, {
        x: "x",
        y: "model",
        z: "bin",
        sort: "x",
        stroke: METHOD_COLOURS[method],
      }),
  ];
}

function drawKey(id: string, estimate: Estimate, method?: Method): void {
  const fit = method && estimate[method];
  const hasModel = fit && fit.predicted_light_curves.length + fit.predicted_land.length > 0;
  const suffix = fit?.constrained ? " model" : " model (not constrained)";
  const data = keyEntry("dot", "data ± 1σ", DATA_COLOUR);
  fill(byId(id), data, method && hasModel && methodEntry(method, suffix));
}

/** One orbital bin at a time: the latest, until the reader picks one. */
export class LightCurves {
  private readonly picker = byId<HTMLSelectElement>("bin");
  private wanted?: number;
  private redraw = () => {};

  constructor() {
    this.picker.addEventListener("change", () => {
      const latest = this.picker.selectedIndex === this.picker.length - 1;
      this.wanted = latest ? undefined : Number(this.picker.value);
      this.redraw();
    });
  }

  show(estimate: Estimate, method?: Method): void {
    const bins = group(estimate.epochs, (epoch) => binOf(estimate, epoch));
    const order = [...bins].sort(([a], [b]) => a - b);
    const options = order.map(
      ([bin, [{ time }]]) => new Option(`${bin} · ${date(time)}`, `${bin}`),
    );
    fill(this.picker, ...options);
    byId("curves-card").hidden = options.length === 0;
    this.picker.disabled = options.length < 2;
    drawKey("curves-key", estimate, method);
    this.redraw = () => {
      const bin = bins.has(this.wanted ?? NaN) ? this.wanted : order.at(-1)?.[0];
      this.picker.value = `${bin}`;
      drawInto("curves", (width) =>
        bin === undefined ? [] : curveCharts(estimate, method, bin, width),
      );
    };
    this.redraw();
  }
}

/** The group's weighted mean at each epoch of the bin, and the same mean of the model. */
function curvePoints(
  estimate: Estimate,
  fit: Fit | undefined,
  bands: string[],
  bin: number,
): Point[] {
  const measurements = estimate.light_curves
    .filter(({ band }) => bands.includes(band))
    .flatMap(({ band, epoch, albedo, error }) => {
      const model = fit?.predicted_light_curves.find((curve) => curve.band === band)?.albedo;
      return epoch.flatMap((index, i) => {
        if (binOf(estimate, estimate.epochs[index]) !== bin) return [];
        return [{ index, value: albedo[i], weight: error[i] ** -2, model: model?.[index] ?? NaN }];
      });
    });
  return groups(measurements, ({ index }) => index).map(([index, members]) => {
    const weight = sum(members, (member) => member.weight);
    const mean = (key: "value" | "model") =>
      members.reduce((total, member) => total + member.weight * member[key], 0) / weight;
    const x = estimate.epochs[index].spin_phase;
    return { x, bin, value: mean("value"), error: weight ** -0.5, model: mean("model") };
  });
}

function curveCharts(estimate: Estimate, method: Method | undefined, bin: number, width: number) {
  const panels = bandGroups(estimate);
  const rows = Math.ceil(panels.length / Math.max(Math.floor(width / 230), 1));
  const across = Math.ceil(panels.length / rows);
  return panels.map((bandGroup) => {
    const points = curvePoints(estimate, method && estimate[method], bandGroup.bands, bin);
    const panel = element(
      "div",
      "",
      element("h4", "", groupTitle(bandGroup)),
      points.length === 0
        ? element("p", "empty", "Not measured in this bin")
        : chart(Math.floor(width / across), `Light curve in ${bandGroup.name}`, {
            height: 170,
            marginLeft: 62,
            x: { label: "Spin phase (turns)", domain: [0, 1], ticks: 4 },
            y: { label: sentence(apparentAlbedoName(estimate)), labelOffset: 52, ticks: 4 },
            marks: [dataAndModel(points, method, 2.2)],
          }),
    );
    panel.style.width = `${Math.floor(width / across)}px`;
    return panel;
  });
}

export function drawEpochs(estimate: Estimate, method?: Method): void {
  const fit = method && estimate[method];
  const points = estimate.epochs.map((epoch, i) => {
    const bin = binOf(estimate, epoch);
    const [value, error] = [epoch.land ?? NaN, epoch.land_error ?? NaN];
    const model = fit?.predicted_land[i] ?? NaN;
    const residual = Number.isNaN(value) ? NaN : (fit?.land_residual[i] ?? (value - model) / error);
    return { x: bin + epoch.spin_phase, bin, value, error, model, residual, cloud: epoch.cloud };
  });
  const hasLand = points.some(({ value }) => !Number.isNaN(value));
  const residuals = points.filter(({ residual }) => Number.isFinite(residual));
  const first = points.reduce((least, { bin }) => Math.min(least, bin), Infinity);
  const end = points.reduce((most, { bin }) => Math.max(most, bin + 1), -Infinity);
  const x = { label: "Orbital bin + spin phase (turns)", domain: [first, end] };
  const reach = residuals.reduce((most, { residual }) => Math.max(most, Math.abs(residual)), 3);

  // Areas exist only where the target gives its surfaces.
  byId("epochs-card").hidden = points.length === 0 || !estimate.settings?.surface.length;
  drawKey("epochs-key", estimate, method);
  drawInto("epochs", (width) => {
    const radius = width / points.length > 8 ? 2.2 : width > 600 ? 1.3 : 0.9;
    const charts = [
      hasLand &&
        chart(width, "Land area of each epoch, with the model", {
          x,
          y: { label: "Land area (fraction)" },
          marks: [dataAndModel(points, method, radius)],
        }),
      method &&
        residuals.length > 0 &&
        chart(width, "Residuals of the land area", {
          height: 130,
          x,
          y: { label: "Residual (σ)", domain: [-reach, reach], ticks: 4 },
          marks: [
            Plot.ruleY([0], { strokeOpacity: 0.5 }),
            Plot.dot(residuals, { x: "x", y: "residual", r: radius, fill: METHOD_COLOURS[method] }),
          ],
        }),
      points.some(({ cloud }) => cloud !== undefined) &&
        chart(width, "Cloud cover of each epoch", {
          height: 150,
          x,
          y: { label: "Cloud cover (fraction)", domain: [0, 1] },
          marks: [Plot.dot(points, { x: "x", y: "cloud", r: radius, fill: DATA_COLOUR })],
        }),
    ].filter((drawn) => drawn instanceof Element);
    return charts.length > 0 ? charts : "These bands cannot separate the surfaces";
  });
}
