declare module "d3-geo-projection" {
  import type { GeoProjection, GeoRawProjection } from "d3";
  export function geoHammer(): GeoProjection;
  export function geoHammerRaw(a: number, b: number): Required<Pick<GeoRawProjection, "invert">>;
}
