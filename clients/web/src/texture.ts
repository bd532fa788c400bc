// A map of either grid, resampled to equal steps of latitude and longitude.
import { bisectLeft, range, rgb } from "d3";
import { modulo } from "./format";
import type { Layer, SurfaceMap } from "./messages";
import { FADED, type MappedSurface, type MapStyle, NO_SURFACE, rampOf } from "./styles";

export const COLUMNS = 1024;
export const ROWS = 512;

/** RGBA, row by row from the north and east from longitude 0. Transparent where unseen. */
export type Texture = Int32Array;

/** Up to three numbers for each pixel of a map, and the colour of a place that lies between. */
export interface Paint {
  channels: ArrayLike<number>[];
  colour: (first: number, second: number, third: number) => number;
}

/** Pixels of one latitude: pixel `first + stride · i` lies at `lon + 360° · i / count`. */
interface Ring {
  first: number;
  stride: number;
  count: number;
  lon: number;
}

function pack(red: number, green: number, blue: number): number {
  return (255 << 24) | ((blue + 0.5) << 16) | ((green + 0.5) << 8) | (red + 0.5);
}

function mix(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

function clamped(share: number): number {
  return Math.min(Math.max(share, 0), 1);
}

export function rowOf(lat: number): number {
  return Math.min(Math.max(Math.floor(((90 - lat) / 180) * ROWS), 0), ROWS - 1);
}

export function columnOf(lon: number): number {
  return Math.floor(modulo(lon / 360, 1) * COLUMNS) % COLUMNS;
}

/** Fades what is not significant, and greys what cannot be negative but is. */
export function scalePaint(layer: Layer, [low, high]: [number, number], style: MapStyle): Paint {
  const ramp = rampOf(style.ramp);
  const colours = range(257).map((i) => rgb(ramp(i / 256)));
  const faded = rgb(FADED);
  const least = style.range === "positive" ? 0 : -Infinity;
  return {
    channels: layer.error.length > 0 ? [layer.value, layer.error] : [layer.value],
    colour(value, error) {
      if (!(value >= least)) return pack(faded.r, faded.g, faded.b);
      const { r, g, b } = colours[Math.round(256 * clamped((value - low) / (high - low)))];
      const share = error > 0 ? style.fade * clamped(2 - Math.abs(value) / error) : 0;
      return pack(mix(r, faded.r, share), mix(g, faded.g, share), mix(b, faded.b, share));
    },
  };
}

/** Mixes colours as docs/exports.md describes, and as map_colours does for the figures. */
export function compositePaint(map: SurfaceMap, surfaces: MappedSurface[]): Paint {
  const layers = surfaces.map(({ name, role, colour }) => ({
    role,
    cover: map.layers[name]?.value,
    colour: rgb(colour),
  }));
  const land = layers.filter(({ role }) => role === "land");
  const rest = layers.filter(({ role }) => role !== "land");
  const ocean = layers.find(({ role }) => role === "ocean")?.colour;
  const backdrop = rgb(NO_SURFACE);
  const channel = (key: "r" | "g" | "b") => {
    // In proportion to their cover, or evenly where none has any.
    const blend = (group: typeof layers, pixel: number) => {
      const result = { level: backdrop[key], total: 0 };
      for (const { cover, colour } of group) {
        const weight = Math.max(cover?.[pixel] ?? 0, 0) + 1e-9;
        result.total += weight;
        result.level = mix(result.level, colour[key], weight / result.total);
      }
      return result;
    };
    return Float32Array.from(map.seen, (_, pixel) => {
      const ground = blend(land, pixel);
      const other = blend(rest, pixel);
      const share = clamped(map.layers.land?.value[pixel] ?? ground.total);
      const shortfall = 1 - share - other.total;
      if (ocean && shortfall > 0) {
        other.level = mix(other.level, ocean[key], shortfall / (1 - share));
      }
      return mix(other.level, ground.level, share);
    });
  };
  return { channels: [channel("r"), channel("g"), channel("b")], colour: pack };
}

/** For a latitude, the rings that it is drawn from and their weights. */
function ringFinder(map: SurfaceMap): (lat: number) => [Ring, number][] {
  if (map.healpix_nside === 0) {
    const edges = map.ring_edges_lat_deg;
    const [stride, count] = [edges.length - 1, map.sectors];
    return (lat) => {
      const first = edges.findIndex((edge) => edge <= lat) - 1;
      return first < 0 ? [] : [[{ first, stride, count, lon: 180 / count }, 1]];
    };
  }
  const rings: Ring[] = [];
  for (let i = 1, first = 0, side = map.healpix_nside; i < 4 * side; i++) {
    const count = 4 * Math.min(i, side, 4 * side - i);
    rings.push({ first, stride: 1, count, lon: map.lon_deg[first] });
    first += count;
  }
  const southward = rings.map(({ first }) => -map.lat_deg[first]);
  return (lat) => {
    const below = bisectLeft(southward, -lat);
    if (below === 0 || below === rings.length) return [[rings[Math.max(below - 1, 0)], 1]];
    const share = (-lat - southward[below - 1]) / (southward[below] - southward[below - 1]);
    return [
      [rings[below - 1], 1 - share],
      [rings[below], share],
    ];
  };
}

/** The seen pixel that stands for a place, if there is one. */
export function pixelAt(map: SurfaceMap, lat: number, lon: number): number | undefined {
  const ring = ringFinder(map)(lat).find(([, weight]) => weight >= 0.5)?.[0];
  if (!ring) return undefined;
  const step = modulo(Math.round(((lon - ring.lon) / 360) * ring.count), ring.count);
  const pixel = ring.first + ring.stride * step;
  return map.seen[pixel] ? pixel : undefined;
}

/** Four numbers for each place: the weight of what is seen there, then channels weighted by it. */
type Weighted = Float32Array;

function weigh(map: SurfaceMap, { channels }: Paint): Weighted {
  const pixels = new Float32Array(4 * map.seen.length);
  map.seen.forEach((seen, pixel) => {
    if (seen) pixels.set([1, ...channels.map((values) => values[pixel])], 4 * pixel);
  });
  return pixels;
}

function spread(pixels: Weighted, { first, stride, count, lon }: Ring, smooth: boolean): Weighted {
  const line = new Float32Array(4 * COLUMNS);
  for (let column = 0; column < COLUMNS; column++) {
    const place = ((column + 0.5) / COLUMNS - lon / 360 + 1) * count;
    const step = Math.floor(place);
    const share = smooth ? place - step : Math.round(place - step);
    const west = 4 * (first + stride * (step % count));
    const east = 4 * (first + stride * ((step + 1) % count));
    for (let i = 0; i < 4; i++) {
      line[4 * column + i] = pixels[west + i] * (1 - share) + pixels[east + i] * share;
    }
  }
  return line;
}

function paintRow(row: Texture, north: Weighted, south: Weighted, share: number, paint: Paint) {
  for (let column = 0, i = 0; column < COLUMNS; column++, i += 4) {
    const seen = north[i] * share + south[i] * (1 - share);
    if (seen < 0.5) continue;
    const a = share / seen;
    const b = (1 - share) / seen;
    row[column] = paint.colour(
      north[i + 1] * a + south[i + 1] * b,
      north[i + 2] * a + south[i + 2] * b,
      north[i + 3] * a + south[i + 3] * b,
    );
  }
}

/** HEALPix maps hold smooth fields and are interpolated; the sector grid keeps its edges. */
export function makeTexture(map: SurfaceMap, paint: Paint): Texture {
  const texture = new Int32Array(COLUMNS * ROWS);
  const ringsAt = ringFinder(map);
  const pixels = weigh(map, paint);
  const lines = new Map<number, Weighted>();
  const lineOf = (ring: Ring) => {
    const line = lines.get(ring.first) ?? spread(pixels, ring, map.healpix_nside > 0);
    lines.set(ring.first, line);
    return line;
  };
  for (let row = 0; row < ROWS; row++) {
    const rings = ringsAt(90 - ((row + 0.5) * 180) / ROWS);
    if (rings.length === 0) continue;
    const [[north, share], [south]] = [rings[0], rings[rings.length - 1]];
    paintRow(texture.subarray(row * COLUMNS), lineOf(north), lineOf(south), share, paint);
  }
  return texture;
}
