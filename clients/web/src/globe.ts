import { geoGraticule, geoOrthographic, geoPath } from "d3";
import { COLUMNS, columnOf, rowOf, type Texture } from "./texture";

const SIZE = 440;
const DEGREE = Math.PI / 180;
const TURN_DEG_PER_MS = 0.012;
const FRAME_MS = 40;
const GRATICULE = geoGraticule().step([30, 30])();
const KEY_STEPS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [0, 10],
  ArrowRight: [0, -10],
  ArrowUp: [-10, 0],
  ArrowDown: [10, 0],
};

/** The planet from outside. It turns by itself until it is dragged or steered by the arrow keys. */
export class Globe {
  private lat = 20;
  private lon = 30;
  private texture?: Texture;
  private turning = false;
  private inView = true;
  private frame = 0;
  private readonly image = new ImageData(SIZE, SIZE);
  /** For each pixel of the canvas, its index in a texture while longitude 0 faces us, or −1. */
  private readonly lookup = new Int32Array(SIZE * SIZE);
  private lookupLat = NaN;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly button: HTMLElement,
  ) {
    Object.assign(canvas, { width: SIZE, height: SIZE });
    button.addEventListener("click", () => this.setTurning(!this.turning));
    canvas.addEventListener("keydown", (event) => {
      const step = KEY_STEPS[event.key];
      if (!step) return;
      event.preventDefault();
      this.steer(...step);
    });
    canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      const degrees = 2 / DEGREE / canvas.clientWidth;
      this.steer(event.movementY * degrees, -event.movementX * degrees);
    });
    new IntersectionObserver((entries) => {
      this.inView = entries.at(-1)?.isIntersecting ?? true;
    }).observe(canvas);
    this.setTurning(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  show(texture?: Texture): void {
    this.texture = texture;
    this.draw();
  }

  private steer(northward: number, eastward: number): void {
    this.setTurning(false);
    this.lat = Math.min(Math.max(this.lat + northward, -90), 90);
    this.lon += eastward;
    this.draw();
  }

  private setTurning(turning: boolean): void {
    this.turning = turning;
    this.button.textContent = turning ? "Stop turning" : "Turn";
    cancelAnimationFrame(this.frame);
    let last = performance.now();
    const step = (now: number) => {
      this.frame = requestAnimationFrame(step);
      if (now - last < FRAME_MS || !this.inView || !this.texture) return;
      this.lon -= Math.min(now - last, 200) * TURN_DEG_PER_MS;
      last = now;
      this.draw();
    };
    if (turning) this.frame = requestAnimationFrame(step);
  }

  private updateLookup(): void {
    if (this.lookupLat === this.lat) return;
    this.lookupLat = this.lat;
    const [sin, cos] = [Math.sin(this.lat * DEGREE), Math.cos(this.lat * DEGREE)];
    for (let i = 0; i < this.lookup.length; i++) {
      const right = (2 * (i % SIZE) + 1) / SIZE - 1;
      const up = 1 - (2 * Math.floor(i / SIZE) + 1) / SIZE;
      const out = Math.sqrt(1 - right * right - up * up);
      const lat = Math.asin(Math.min(Math.max(up * cos + out * sin, -1), 1)) / DEGREE;
      const lon = Math.atan2(right, out * cos - up * sin) / DEGREE;
      this.lookup[i] = out >= 0 ? rowOf(lat) * COLUMNS + columnOf(lon) : -1;
    }
  }

  private draw(): void {
    const { texture, lookup } = this;
    const context = this.canvas.getContext("2d");
    context?.clearRect(0, 0, SIZE, SIZE);
    if (!context || !texture) return;
    this.updateLookup();
    const pixels = new Int32Array(this.image.data.buffer);
    const shift = columnOf(this.lon);
    for (let i = 0; i < pixels.length; i++) {
      if (lookup[i] < 0) continue;
      const column = lookup[i] % COLUMNS;
      pixels[i] = texture[lookup[i] - column + ((column + shift) % COLUMNS)];
    }
    context.putImageData(this.image, 0, 0);
    const projection = geoOrthographic()
      .scale(SIZE / 2)
      .translate([SIZE / 2, SIZE / 2])
      .rotate([-this.lon, -this.lat]);
    context.beginPath();
    geoPath(projection, context)(GRATICULE);
    context.strokeStyle = "#ffffff30";
    context.stroke();
  }
}
