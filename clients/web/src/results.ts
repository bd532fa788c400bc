// The numbers, each with the warnings that qualify it.
import { arc, create } from "d3";
import { byId, element, fill } from "./dom";
import { count, decimalsFor, measured, sentence } from "./format";
import {
  axisIsFitted,
  type Credible,
  type Estimate,
  type Fit,
  fitsOf,
  METHOD_NAMES,
  type Method,
} from "./messages";
import { METHOD_COLOURS } from "./palette";

const warning = (text: string) => element("p", "warning", sentence(text));
const detail = (text: string) => element("p", "detail", text);

function angle(name: "obliquity" | "theta_s", fit: Fit): HTMLElement | undefined {
  const [value, error] = [fit[`${name}_deg`], fit[`${name}_error_deg`]];
  const interval: Credible | undefined = fit[`${name}_interval_deg`];
  if (value === undefined) return undefined;
  const degrees = (x: number) => `${x.toFixed(decimalsFor(error, 1))}°`.replace("-", "−");
  return element(
    "div",
    `angle ${name}`,
    name === "obliquity" ? element("dt", "", "ζ") : element("dt", "", "Θ", element("sub", "", "s")),
    element(
      "dd",
      "value",
      element("b", "", degrees(value)),
      error !== undefined && ` ± ${degrees(error)}`,
    ),
    interval &&
      element("dd", "detail", `95 %: ${degrees(interval.low_95)} to ${degrees(interval.high_95)}`),
  );
}

/** The axis against the orbit's normal, with a wedge for its 1σ error. */
function tiltSketch({ obliquity_deg: tilt, obliquity_error_deg: error = 0 }: Fit) {
  if (tilt === undefined) return undefined;
  const svg = create("svg").attr("viewBox", "-32 -32 64 64").attr("aria-hidden", true);
  const half = (error * Math.PI) / 180;
  const wedge = arc()({ innerRadius: 0, outerRadius: 30, startAngle: -half, endAngle: half });
  svg.append("path").attr("class", "orbit-frame").attr("d", "M-32 0H32M0 0V-32");
  const planet = svg.append("g").attr("transform", `rotate(${tilt})`);
  planet.append("path").attr("class", "wedge").attr("d", wedge);
  planet.append("path").attr("d", "M0 22V-30m-3 5l3-5l3 5");
  planet.append("circle").attr("r", 14);
  planet.append("path").attr("d", "M-14 0a14 4 0 0 0 28 0");
  return svg.node() ?? undefined;
}

function axisNotes(estimate: Estimate, fit: Fit): (HTMLElement | false | undefined)[] {
  if (fit.obliquity_deg === undefined) return [detail("The log gives the geometry: no axis.")];
  if (!axisIsFitted(estimate)) return [detail("The target holds this axis fixed.")];
  const axis = (a: { obliquity_deg: number; theta_s_deg: number }) =>
    `ζ ${a.obliquity_deg.toFixed(1)}°, Θs ${a.theta_s_deg.toFixed(0)}°`;
  const modes = fit.modes.map((mode) => `${axis(mode)} (${Math.round(100 * mode.probability)} %)`);
  return [
    fit.obliquity_error_deg === undefined && detail("Errors were not computed for this revision."),
    modes.length > 1 && detail(`Modes: ${modes.join("; ")}`),
    fit.eic && detail(`By the EIC: ${axis(fit.eic)}`),
  ];
}

function fitCard(estimate: Estimate, method: Method, fit: Fit): HTMLElement {
  const quality = fit.constrained && fit.reduced_chi2 !== undefined;
  const card = element(
    "section",
    "card fit",
    element(
      "header",
      "",
      element("h3", "", METHOD_NAMES[method]),
      quality && detail(`χ²/dof ${fit.reduced_chi2?.toFixed(2)}`),
    ),
    ...(fit.constrained
      ? [
          tiltSketch(fit),
          element("dl", "", angle("obliquity", fit), angle("theta_s", fit)),
          ...axisNotes(estimate, fit),
          fit.unique === false && detail("Other maps within the bounds fit as well."),
        ]
      : [element("p", "pending", "Not yet constrained"), detail(sentence(fit.reason))]),
    ...fit.warnings.map(warning),
  );
  card.id = `fit-${method}`;
  card.style.setProperty("--method", METHOD_COLOURS[method]);
  return card;
}

function sharedNotes(estimate: Estimate): HTMLElement[] {
  const { spin_search: spin, radius_earth: radius, outliers } = estimate;
  const notes = estimate.warnings.map(warning);
  if (spin?.searching) {
    notes.push(warning(`Still searching for the spin period: ${spin.reason}`));
  } else if (spin?.period_hours !== undefined) {
    notes.push(detail(`Spin period ${measured(spin.period_hours, spin.error_hours, 3)} h`));
  }
  if (spin?.apparent_period_hours !== undefined) {
    const hours = measured(spin.apparent_period_hours, spin.apparent_error_hours, 2);
    notes.push(detail(`The light curve repeats every ${hours} h`));
  }
  if (radius !== undefined) {
    notes.push(detail(`Radius ${measured(radius, estimate.radius_error_earth, 2)} Earth radii`));
  }
  if (outliers.length > 0) notes.push(detail(`${count(outliers.length, "outlier")} left out`));
  return notes;
}

export function showResults(estimate: Estimate): void {
  const notes = sharedNotes(estimate);
  fill(
    byId("results"),
    ...fitsOf(estimate).map(({ method, fit }) => fitCard(estimate, method, fit)),
    notes.length > 0 && element("section", "card notes", ...notes),
  );
}
