// The fields of proto/palemap/v1 that the page reads, as their JSON has them.

export interface Surface {
  name: string;
  role: string;
}

export interface Settings {
  epoch?: number;
  geometry: string;
  planet?: { obliquity_deg?: number; spin_period_search_hours: number[] };
  orbit?: { period_days?: number };
  stack?: { orbit_bins?: number };
  band: { name: string; center_um?: number }[];
  surface: Surface[];
}

export interface Layer {
  value: number[];
  error: number[];
}

export type Layers = Record<string, Layer | undefined>;

export interface SurfaceMap {
  lat_deg: number[];
  lon_deg: number[];
  seen: boolean[];
  layers: Layers;
  healpix_nside: number;
  sectors: number;
  ring_edges_lat_deg: number[];
}

export interface Credible {
  low_68: number;
  high_68: number;
  low_95: number;
  high_95: number;
}

export interface Axis {
  obliquity_deg: number;
  theta_s_deg: number;
}

export interface Finding {
  summary: string;
  log_bayes_factor?: number;
  map?: SurfaceMap;
}

export interface OrbitFit {
  exact: boolean;
  elements: { key: string; given: number; given_error: number; value: number; error: number }[];
}

export interface LongitudeMap {
  lon_deg: number[];
  layers: Layers;
}

export interface Fit extends Partial<Axis> {
  constrained: boolean;
  reason: string;
  warnings: string[];
  obliquity_error_deg?: number;
  theta_s_error_deg?: number;
  obliquity_interval_deg?: Credible;
  theta_s_interval_deg?: Credible;
  modes: (Axis & { probability: number })[];
  axis_surface?: { obliquity_deg: number[]; theta_s_deg: number[]; delta_chi2: number[] };
  chi2?: number;
  dof?: number;
  reduced_chi2?: number;
  map?: SurfaceMap;
  predicted_land: number[];
  land_residual: number[];
  predicted_light_curves: { band: string; albedo: number[] }[];
  bootstrap_resamples: number;
  unique?: boolean;
  eic?: Axis;
  albedo?: SurfaceMap;
  surfaces: { name: string; albedo: number[]; albedo_error: number[] }[];
  surfaces_note: string;
  glint?: Finding;
  seasons?: Finding;
  weather?: Finding & { time_scale_days?: number; time_scale_error_days?: number };
  orbit?: OrbitFit;
  longitude_map?: LongitudeMap;
}

export interface Epoch {
  orbit: number;
  orbit_bin: number;
  time: number;
  spin_phase: number;
  land?: number;
  land_error?: number;
  cloud?: number;
}

export interface LightCurve {
  band: string;
  epoch: number[];
  albedo: number[];
  error: number[];
}

export interface Photometry {
  band: string;
  time: number[];
  albedo: number[];
  error: number[];
}

export interface SpinSearch {
  searching: boolean;
  reason: string;
  period_hours?: number;
  error_hours?: number;
  apparent_period_hours?: number;
  apparent_error_hours?: number;
  periodogram?: { period_hours: number[]; power: number[] };
}

/** In a history, the lists that grow with the epochs and the pixels are empty or absent. */
export interface Estimate {
  target: string;
  revision: number;
  cause: string;
  exposures: number;
  phases_complete: number;
  time?: number;
  epochs: Epoch[];
  light_curves: LightCurve[];
  bvls?: Fit;
  posterior?: Fit;
  spin_search?: SpinSearch;
  photometry: Photometry[];
  radius_earth?: number;
  radius_error_earth?: number;
  outliers: unknown[];
  warnings: string[];
  settings?: Settings;
  version: string;
}

/** Counts of 64 bits come as strings. A saved page has no ingest counts. */
export interface TargetStatus {
  name: string;
  exposures: string;
  accepted?: string;
  duplicates?: string;
  refused?: string;
  orbits?: number;
  revision: number;
  searching?: boolean;
  solve_error?: string;
}

export interface Status {
  version: string;
  targets: TargetStatus[];
  storage_error: string;
  uptime_s: number;
}

export type Method = "posterior" | "bvls";

export const METHOD_NAMES = { posterior: "Posterior", bvls: "BVLS" };

/** The fits that were run, the posterior first. */
export function fitsOf(estimate: Estimate): { method: Method; fit: Fit }[] {
  return (["posterior", "bvls"] as const).flatMap((method) => {
    const fit = estimate[method];
    return fit ? [{ method, fit }] : [];
  });
}

export function axisIsFitted({ settings }: Estimate): boolean {
  return settings?.geometry !== "per_exposure" && settings?.planet?.obliquity_deg === undefined;
}
