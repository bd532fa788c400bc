// What is known before there is a map: the photometry, the periodogram and the longitudes.
import * as Plot from "@observablehq/plot";
import { min, range } from "d3";
import { bandGroups, meanLayer } from "./bands";
import { chart, degrees, drawInto, keyEntry } from "./chart";
import { byId, fill, setText } from "./dom";
import { measured, modulo, sentence } from "./format";
import type { Estimate, LongitudeMap, Photometry, SpinSearch } from "./messages";
import { apparentAlbedoName, bandColour, METHOD_COLOURS, words } from "./styles";

interface Point {
  x: number;
  y: number;
  low: number;
  high: number;
}

function pointsOf(x: number[], y: number[], error: number[]): Point[] {
  return x.map((x, i) => ({ x, y: y[i], low: y[i] - error[i], high: y[i] + error[i] }));
}

function drawBandKey(id: string, shape: string, names: string[]): void {
  fill(byId(id), ...names.map((name, i) => keyEntry(shape, name, bandColour(i, names.length))));
}

/** The visits in time order. Beyond a few, or without long gaps, the log is one stretch. */
function stretchesOf(photometry: Photometry[]): [number, number][] {
  const times = photometry.flatMap(({ time }) => time).sort((a, b) => a - b);
  const whole: [number, number] = [times[0], times[times.length - 1]];
  const longGap = Math.max((whole[1] - whole[0]) / 20, 2);
  const starts = range(times.length).filter((i) => i === 0 || times[i] - times[i - 1] > longGap);
  if (starts.length > 8) return [whole];
  return starts.map((first, k) => [times[first], times[(starts.at(k + 1) ?? times.length) - 1]]);
}

function drawPhotometry(photometry: Photometry[], label: string): void {
  const origin = Math.floor(min(photometry, ({ time }) => min(time)) ?? 0);
  const bands = photometry.map(({ time, albedo, error }) =>
    pointsOf(
      time.map((date) => date - origin),
      albedo,
      error,
    ),
  );
  const values = bands
    .flat()
    .map(({ y }) => y)
    .sort((a, b) => a - b);
  // A few points near new phase, where the planet is faint, must not set the scale.
  const [low, high] = [0.01, 0.99].map((share) => values[Math.round(share * (values.length - 1))]);
  const margin = 0.25 * (high - low) || 0.01;
  const stretches = stretchesOf(photometry);
  drawInto("photometry", (width) => {
    const across = Math.max(Math.min(Math.floor(width / 300), stretches.length), 1);
    return stretches.map(([first, last]) =>
      chart(Math.floor(width / across), `${label} against time`, {
        clip: true,
        marginLeft: 56,
        x: {
          label: `Days since JD ${origin}`,
          domain: [first - origin, last - origin],
          inset: 6,
          ticks: 4,
        },
        y: { label, domain: [low - margin, high + margin] },
        marks: bands.map((all, i) => {
          const points = all.filter(({ x }) => x >= first - origin && x <= last - origin);
          const colour = bandColour(i, bands.length);
          return [
            Plot.ruleX(points, {
              x: "x",
              y1: "low",
              y2: "high",
              stroke: colour,
              strokeOpacity: 0.3,
            }),
            Plot.dot(points, { x: "x", y: "y", r: 1.6, fill: colour }),
          ];
        }),
      }),
    );
  });
  drawBandKey(
    "photometry-key",
    "dot",
    photometry.map(({ band }) => band),
  );
}

function drawPeriodogram(spin: SpinSearch, periods: number[], power: number[]): void {
  const period = spin.apparent_period_hours;
  const found = period === undefined ? [] : [period];
  const text = found.map(
    (hours) => `apparent period ${measured(hours, spin.apparent_error_hours, 2)} h`,
  );
  setText(byId("apparent-period"), text.at(0) ?? "no period stands out");
  drawInto("periodogram", (width) => [
    chart(width, "How well each trial period fits", {
      marginLeft: 56,
      x: {
        label: "Trial period (hours)",
        type: "log",
        ticks: Math.floor(width / 60),
        tickFormat: "~g",
      },
      y: { label: "Power", tickFormat: "~s" },
      marks: [
        Plot.ruleX(found, { stroke: METHOD_COLOURS.bvls, strokeDasharray: "3 3" }),
        Plot.line(periods, {
          x: periods,
          y: power,
          sort: periods,
          stroke: METHOD_COLOURS.posterior,
        }),
      ],
    }),
  ]);
}

function drawLongitudes(estimate: Estimate, { lon_deg, layers }: LongitudeMap, label: string) {
  const eastward = lon_deg.map((lon) => modulo(lon + 180, 360) - 180);
  const curves = bandGroups(estimate).flatMap(({ name, bands }) => {
    const layer = meanLayer(layers, bands);
    if (!layer) return [];
    return [
      { name, points: pointsOf(eastward, layer.value, layer.error).sort((a, b) => a.x - b.x) },
    ];
  });
  drawInto("longitudes", (width) => [
    chart(width, `${label} against longitude`, {
      marginLeft: 56,
      marginRight: 16,
      x: {
        label: "Longitude that faces the observer",
        domain: [-180, 180],
        ticks: range(-180, 181, 90),
        tickFormat: degrees,
      },
      y: { label },
      marks: curves.map(({ points }, i) => {
        const colour = bandColour(i, curves.length);
        return [
          Plot.areaY(points, { x: "x", y1: "low", y2: "high", fill: colour, fillOpacity: 0.2 }),
          Plot.line(points, { x: "x", y: "y", stroke: colour }),
        ];
      }),
    }),
  ]);
  drawBandKey(
    "longitudes-key",
    "line",
    curves.map(({ name }) => name),
  );
  setText(byId("longitudes-note"), words("longitudes"));
}

export function showEarlyResults(estimate: Estimate): void {
  const spin = estimate.spin_search;
  const photometry = estimate.photometry.filter(({ time }) => time.length > 0);
  const longitudes = estimate.posterior?.longitude_map;
  const present = { photometry: photometry.length, periodogram: spin?.periodogram, longitudes };
  // The cards share a row, so each must have its place before any is drawn to its width.
  for (const [id, content] of Object.entries(present)) {
    byId(`${id}-card`).hidden = !content;
    if (!content) fill(byId(id));
  }
  byId("early").hidden = !spin?.periodogram && !longitudes;
  const label = sentence(apparentAlbedoName(estimate));
  if (photometry.length > 0) drawPhotometry(photometry, label);
  if (spin?.periodogram)
    drawPeriodogram(spin, spin.periodogram.period_hours, spin.periodogram.power);
  if (longitudes) drawLongitudes(estimate, longitudes, label);
}
