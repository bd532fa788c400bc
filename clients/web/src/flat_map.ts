import { geoGraticule, geoPath, select } from "d3";
import { geoHammer, geoHammerRaw } from "d3-geo-projection";
import { bearing, modulo } from "./format";
import { COLUMNS, columnOf, rowOf, ROWS, type Texture } from "./texture";

const [WIDTH, HEIGHT] = [1000, 500];
const SCALE = HEIGHT / 2 / Math.SQRT2;
const { invert } = geoHammerRaw(2, 2);
const PROJECTION = geoHammer()
  .scale(SCALE)
  .translate([WIDTH / 2, HEIGHT / 2]);

/** Latitude and longitude. */
export type Place = [number, number];

const KEY_STEPS: Record<string, Place | undefined> = {
  ArrowLeft: [0, -5],
  ArrowRight: [0, 5],
  ArrowUp: [5, 0],
  ArrowDown: [-5, 0],
};

/** The place at a point of the picture, if it is inside the outline. */
function placeAt(x: number, y: number): Place | undefined {
  const u = (x - WIDTH / 2) / SCALE;
  const v = (HEIGHT / 2 - y) / SCALE;
  if ((u * u) / 8 + (v * v) / 2 >= 1) return undefined;
  const radians = invert(u, v);
  return [(radians[1] * 180) / Math.PI, (radians[0] * 180) / Math.PI];
}

function drawGraticule(svg: SVGSVGElement): void {
  const root = select(svg).attr("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
  root.append("path").attr("d", geoPath(PROJECTION)(geoGraticule().step([30, 30])()));
  const label = (lon: number, lat: number, text: string) => {
    const [x, y] = PROJECTION([lon, lat]) ?? [0, 0];
    return root.append("text").attr("x", x).attr("y", y).text(text);
  };
  for (const lon of [-120, -60, 0, 60, 120]) {
    label(lon, 0, bearing(lon, "E", "W")).attr("class", "longitude").attr("dy", "1.1em");
  }
  for (const lat of [-60, -30, 30, 60]) {
    label(-180, lat, bearing(lat, "N", "S"))
      .attr("class", "latitude")
      .attr("dx", "-0.5em")
      .attr("dy", `${0.35 - lat / 130}em`);
  }
}

/** The whole planet in Hammer–Aitoff. The pointer, a tap or the arrow keys pick a place on it. */
export class FlatMap {
  place?: Place;
  private readonly marker: SVGCircleElement;
  /** For each pixel of the canvas, its index in a texture, or −1. */
  private readonly lookup = new Int32Array(WIDTH * HEIGHT).fill(-1);

  constructor(
    private readonly canvas: HTMLCanvasElement,
    graticule: SVGSVGElement,
    private readonly onPick: () => void,
  ) {
    Object.assign(canvas, { width: WIDTH, height: HEIGHT });
    drawGraticule(graticule);
    this.marker = select(graticule).append("circle").node() as SVGCircleElement;
    for (let y = 0; y < HEIGHT / 2; y++) this.fillRows(y);
    const point = ({ offsetX, offsetY }: PointerEvent) =>
      this.pick(
        placeAt((offsetX * WIDTH) / canvas.clientWidth, (offsetY * HEIGHT) / canvas.clientHeight),
      );
    canvas.addEventListener("pointermove", point);
    canvas.addEventListener("pointerdown", point);
    // A finger leaves as soon as it is lifted, and its reading has to stay.
    canvas.addEventListener("pointerleave", ({ pointerType }) => {
      if (pointerType === "mouse" && document.activeElement !== canvas) this.pick();
    });
    canvas.addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.pick();
      const step = KEY_STEPS[event.key];
      if (!step) return;
      event.preventDefault();
      const [lat, lon] = this.place ?? [0, 0];
      this.pick([Math.min(Math.max(lat + step[0], -90), 90), modulo(lon + step[1] + 180, 360) - 180]);
    });
  }

  private pick(place?: Place): void {
    this.place = place;
    const [x, y] = (place && PROJECTION([place[1], place[0]])) ?? [0, 0];
    select(this.marker)
      .attr("cx", x)
      .attr("cy", y)
      .attr("r", place ? 9 : 0);
    this.onPick();
  }

  /** Works out the western half of a northern row, and mirrors it both ways. */
  private fillRows(y: number): void {
    const { lookup } = this;
    const [top, bottom] = [y * WIDTH, (HEIGHT - 1 - y) * WIDTH];
    for (let x = WIDTH / 2 - 1; x >= 0; x--) {
      const place = placeAt(x + 0.5, y + 0.5);
      if (!place) return;
      const north = rowOf(place[0]) * COLUMNS;
      const south = (ROWS - 1) * COLUMNS - north;
      const west = columnOf(place[1]);
      lookup[top + x] = north + west;
      lookup[bottom + x] = south + west;
      lookup[top + WIDTH - 1 - x] = north + COLUMNS - 1 - west;
      lookup[bottom + WIDTH - 1 - x] = south + COLUMNS - 1 - west;
    }
  }

  draw(texture?: Texture): void {
    const image = new ImageData(WIDTH, HEIGHT);
    const pixels = new Int32Array(image.data.buffer);
    for (let i = 0; texture && i < pixels.length; i++) {
      if (this.lookup[i] >= 0) pixels[i] = texture[this.lookup[i]];
    }
    this.canvas.getContext("2d")?.putImageData(image, 0, 0);
  }
}
