import { byId, setText } from "./dom";

const STEP_DEG = 5;
const STEP_MS = 90;
const SEASONS = ["summer", "autumn", "winter", "spring"];

/** The slider over the planet's year, in degrees of its orbit from northern summer solstice. */
export class Year {
  private readonly root = byId("year");
  private readonly slider = byId<HTMLInputElement>("season");
  private readonly button = byId("play-year");
  private timer?: number;

  constructor(private readonly onChange: () => void) {
    this.slider.addEventListener("input", () => {
      this.stop();
      onChange();
    });
    this.button.addEventListener("click", () => (this.timer ? this.stop() : this.step()));
    this.describe();
  }

  get degrees(): number {
    return this.slider.valueAsNumber;
  }

  setVisible(visible: boolean): void {
    this.root.hidden = !visible;
    if (!visible) this.stop();
  }

  private step(): void {
    this.timer = setTimeout(() => this.step(), STEP_MS);
    this.slider.value = String((this.degrees + STEP_DEG) % 360);
    this.describe();
    if (!document.hidden) this.onChange();
  }

  private stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.describe();
  }

  private describe(): void {
    const text = `${this.degrees}° · northern ${SEASONS[Math.floor(this.degrees / 90)]}`;
    setText(byId("season-name"), text);
    this.slider.setAttribute("aria-valuetext", text);
    setText(this.button, this.timer ? "Pause" : "Play the year");
  }
}
