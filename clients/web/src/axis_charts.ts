// ζ and Θs against phase, and the surface over both.
import * as Plot from "@observablehq/plot";
import { extent, format, interpolateYlGnBu, max, range, ticks } from "d3";
import { chart, colourBar, degrees, drawInto, keyEntry, methodEntry } from "./chart";
import { byId, fill } from "./dom";
import { modulo } from "./format";
import { applies, type Estimate, type Fit, fitsOf, METHOD_NAMES, type Method } from "./messages";
import { METHOD_COLOURS } from "./styles";

type Angle = "obliquity" | "theta_s";

const NEEDED_PROBABILITY = 0.9;
const LABELS = { obliquity: "Obliquity ζ", theta_s: "Season Θs" };

/** NaN where there is nothing to show, which breaks lines and bands. */
function pointOf(estimate: Estimate, method: Method, angle: Angle, near: number) {
  const fit = estimate[method]?.constrained ? estimate[method] : undefined;
  const value = fit?.[`${angle}_deg`] ?? NaN;
  const error = fit?.[`${angle}_error_deg`] ?? NaN;
  const interval = fit?.[`${angle}_interval_deg`];
  const turns = angle === "theta_s" ? 360 * Math.round((near - value) / 360) : 0;
  return {
    phase: estimate.phases_complete + (method === "bvls" ? 0.06 : -0.06), // Keeps the bars apart.
    value: value + turns,
    low: (interval?.low_68 ?? value - error) + turns,
    high: (interval?.high_68 ?? value + error) + turns,
    low95: (interval?.low_95 ?? NaN) + turns,
    high95: (interval?.high_95 ?? NaN) + turns,
  };
}

/** The last revision of each phase stands for it, unless the reader has picked another. */
function byPhase(history: Estimate[], shown: Estimate): Estimate[] {
  const last = new Map([...history, shown].map((e) => [e.phases_complete, e]));
  return [...last.values()].sort((a, b) => a.phases_complete - b.phases_complete);
}

function phaseAxis(estimates: Estimate[]): Plot.ScaleOptions {
  const [first = 0, last = 0] = extent(estimates, (e) => e.phases_complete);
  return {
    label: "Phases completed",
    domain: [first - 0.5, last + 0.5],
    ticks: ticks(first, last, 5).filter(Number.isInteger),
    tickFormat: "d",
  };
}

/** Marks the phase that is shown, unless it is the latest. */
function cursor(estimates: Estimate[], shown: Estimate): Plot.Markish {
  const phases = shown === estimates.at(-1) ? [] : [shown.phases_complete];
  return Plot.ruleX(phases, { strokeOpacity: 0.6, strokeDasharray: "3 3" });
}

function trace(history: Estimate[], shown: Estimate, angle: Angle, width: number) {
  const estimates = byPhase(history, shown);
  const constrained = (e: Estimate) => fitsOf(e).filter(({ fit }) => fit.constrained);
  const near = estimates.flatMap(constrained).at(-1)?.fit[`${angle}_deg`];
  if (near === undefined) return "Not yet constrained";

  const series = (["bvls", "posterior"] as const).map((method) => ({
    colour: METHOD_COLOURS[method],
    symbol: method === "bvls" ? "diamond" : "circle",
    points: estimates.map((estimate) => pointOf(estimate, method, angle, near)),
  }));
  const all = series.flatMap(({ points }) => points);
  const [low = 0, high = 0] = extent(all.flatMap((p) => [p.value, p.low, p.high]));
  const margin = Math.max(0.15 * (high - low), 0.1);
  const [least, most] = angle === "obliquity" ? [0, 180] : [-Infinity, Infinity];
  const open = estimates.filter((e) => constrained(e).length === 0).map((e) => e.phases_complete);
  return [
    chart(width, `${LABELS[angle]} against the phases completed`, {
      clip: true,
      marginLeft: 56,
      x: phaseAxis(estimates),
      y: {
        label: LABELS[angle],
        domain: [Math.max(low - margin, least), Math.min(high + margin, most)],
        tickFormat: (value: number) => degrees(angle === "theta_s" ? modulo(value, 360) : value),
      },
      marks: [
        Plot.rectX(open, {
          x1: (phase: number) => phase - 0.5,
          x2: (phase: number) => phase + 0.5,
          fill: "#8b98ab",
          fillOpacity: 0.14,
          shapeRendering: "crispEdges",
        }),
        cursor(estimates, shown),
        series.map(({ colour, symbol, points }) => [
          Plot.areaY(points, { x: "phase", y1: "low95", y2: "high95", fill: colour, opacity: 0.1 }),
          Plot.areaY(points, { x: "phase", y1: "low", y2: "high", fill: colour, opacity: 0.22 }),
          Plot.ruleX(points, { x: "phase", y1: "low", y2: "high", stroke: colour, opacity: 0.6 }),
          Plot.line(points, { x: "phase", y: "value", stroke: colour }),
          Plot.dot(points, { x: "phase", y: "value", fill: colour, r: 2.6, symbol }),
        ]),
      ],
    }),
  ];
}

export function drawTraces(history: Estimate[], shown: Estimate): void {
  for (const angle of ["obliquity", "theta_s"] as const) {
    drawInto(`trace-${angle}`, (width) => trace(history, shown, angle, width));
    fill(
      byId(`trace-${angle}-key`),
      ...fitsOf(shown).flatMap(({ method }) => (applies(shown, method) ? methodEntry(method) : [])),
      keyEntry("swatch", "not yet constrained", "#3a475c"),
    );
  }
}

/** While there is no axis to quote: how the probability near the best one has grown. */
export function drawProgress(history: Estimate[], shown: Estimate): void {
  const { posterior } = shown;
  const pending = posterior?.axis_probability !== undefined && !posterior.constrained;
  byId("progress-card").hidden = !pending;
  if (!pending) return fill(byId("progress"));
  const estimates = byPhase(history, shown);
  const points = {
    x: (e: Estimate) => e.phases_complete,
    y: (e: Estimate) => e.posterior?.axis_probability ?? NaN,
  };
  drawInto("progress", (width) => [
    chart(width, "The probability near the best axis against the phases completed", {
      height: 150,
      x: phaseAxis(estimates),
      y: { label: "Probability", domain: [0, 1], tickFormat: "%" },
      marks: [
        Plot.ruleY([NEEDED_PROBABILITY], { stroke: METHOD_COLOURS.bvls, strokeDasharray: "3 3" }),
        cursor(estimates, shown),
        Plot.line(estimates, { ...points, stroke: METHOD_COLOURS.posterior }),
        Plot.dot(estimates, { ...points, fill: METHOD_COLOURS.posterior, r: 2.6 }),
      ],
    }),
  ]);
}

/** The outer edges of the cells round a regular grid of centres. */
function edges(centres: number[]): [number, number] {
  const [first, last] = [centres[0], centres[centres.length - 1]];
  const half = centres.length > 1 ? (last - first) / (centres.length - 1) / 2 : 0.5;
  return [first - half, last + half];
}

export function drawAxisSurface(method: Method | undefined, fit: Fit | undefined): void {
  const surface = fit?.axis_surface;
  if (!method || !fit || !surface?.delta_chi2.length) {
    fill(byId("surface-key"));
    return drawInto("surface", () => "This revision has no surface");
  }
  const label = `${METHOD_NAMES[method]}: ${method === "bvls" ? "Δχ²" : "−2 Δ ln evidence"}`;
  const top = Math.max(max(surface.delta_chi2) ?? 0, 10);
  const color: Plot.ScaleOptions = {
    type: "sqrt",
    domain: [0, top],
    interpolate: (t: number) => interpolateYlGnBu(t),
  };
  // Θs is periodic, so a column from each end is repeated beyond the other.
  const thetas = surface.theta_s_deg;
  const [count, rows] = [thetas.length, surface.obliquity_deg.length];
  const columns = count + 2;
  const values = range(rows * columns).map(
    (i) => surface.delta_chi2[Math.floor(i / columns) * count + modulo((i % columns) - 1, count)],
  );
  const [x1, x2] = [-1.5, count + 0.5].map((steps) => thetas[0] + (steps * 360) / count);
  const [y1, y2] = edges(surface.obliquity_deg);
  const best = !fit.constrained ? [] : fit.modes.length > 1 ? fit.modes : [fit];
  const mark = { x: "theta_s_deg", y: "obliquity_deg", r: 5, symbol: "plus" } as const;
  drawInto("surface", (width) => [
    chart(width, `${label} over ζ and Θs`, {
      height: 176,
      color,
      marginLeft: 56,
      marginRight: 14,
      x: { label: LABELS.theta_s, domain: [0, 360], ticks: range(0, 361, 90), tickFormat: degrees },
      y: {
        label: LABELS.obliquity,
        domain: [Math.max(y1, 0), Math.min(y2, 180)],
        grid: false,
        ticks: y1 <= 0 && y2 >= 180 ? range(0, 181, 45) : 5,
        tickFormat: degrees,
      },
      marks: [
        Plot.raster(values, { width: columns, height: rows, x1, x2, y1, y2, clip: true }),
        Plot.dot(best, { ...mark, stroke: "#0a0f18", strokeWidth: 4 }),
        Plot.dot(best, { ...mark, stroke: "#ffffff", strokeWidth: 1.5 }),
      ],
    }),
  ]);
  const levels = [0, 0.1, 0.4, 0.9].map((share) => Number((share * top).toPrecision(1)));
  const tickFormat = format("~s");
  fill(
    byId("surface-key"),
    colourBar(color, { label, ticks: levels.filter((level) => level <= top), tickFormat }),
  );
}
