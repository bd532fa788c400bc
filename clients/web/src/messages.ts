// The daemon's messages, as generate.sh makes them of the .proto files, and what follows from them.
import type { Estimate, Fit } from "../generated/palemap/v1/estimate";
import type { TargetStatus } from "../generated/palemap/v1/service";

export type * from "../generated/palemap/v1/estimate";
export type { Map as SurfaceMap } from "../generated/palemap/v1/estimate";
export type { HistoryReply, Status } from "../generated/palemap/v1/service";
export type { Surface } from "../generated/palemap/v1/target";

/** A saved page knows only a part of a target's status. */
export type Listing = Pick<TargetStatus, "name" | "exposures" | "revision"> & Partial<TargetStatus>;

export type Method = "posterior" | "bvls";

export const METHOD_NAMES = { posterior: "Posterior", bvls: "BVLS" };

/** The fits that were run, the posterior first. */
export function fitsOf(estimate: Estimate): { method: Method; fit: Fit }[] {
  return (["posterior", "bvls"] as const).flatMap((method) => {
    const fit = estimate[method];
    return fit ? [{ method, fit }] : [];
  });
}

export function isRelative({ settings }: Estimate): boolean {
  return settings?.flux_unit === "relative";
}

/** False where BVLS declines the target, however many data there are. */
export function applies(estimate: Estimate, method: Method): boolean {
  const { settings, bvls } = estimate;
  if (method === "posterior" || bvls?.constrained) return true;
  return Boolean(settings?.surface.length) && settings?.geometry !== "vectors" && !isRelative(estimate);
}

export function axisIsFitted({ settings }: Estimate): boolean {
  return settings?.geometry !== "per_exposure" && settings?.planet?.obliquity_deg === undefined;
}
