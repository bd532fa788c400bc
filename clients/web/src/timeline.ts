import { byId, setText } from "./dom";
import { count, date } from "./format";
import type { Estimate } from "./messages";

const STEP_MS = 350;
const CAUSES: Record<string, string | undefined> = {
  late_data: "late data",
  replacement: "after a replacement",
  retraction: "after a retraction",
  target_changed: "target corrected",
  errors: "errors added",
};

export function describeRevision(estimate: Estimate): string {
  return [
    estimate.revision > 0 && `Revision ${estimate.revision}`,
    count(estimate.phases_complete, "phase"),
    count(estimate.exposures, "exposure"),
    estimate.time !== undefined && date(estimate.time),
    CAUSES[estimate.cause],
  ]
    .filter(Boolean)
    .join(" · ");
}

/** The slider over a target's revisions. At its right end it follows new ones. */
export class Timeline {
  private readonly slider = byId<HTMLInputElement>("revision");
  private readonly play = byId<HTMLButtonElement>("play");
  private readonly latest = byId<HTMLButtonElement>("latest");
  private history: Estimate[] = [];
  /** The number of the revision that the reader has picked. */
  private held?: number;
  private playback?: object;

  /** `onChange` settles once the revision has been drawn. */
  constructor(private readonly onChange: () => Promise<void>) {
    const seek = (index: number) => {
      this.playback = undefined;
      void this.moveTo(index);
    };
    this.slider.addEventListener("input", () => seek(this.slider.valueAsNumber));
    this.latest.addEventListener("click", () => seek(Infinity));
    this.play.addEventListener("click", () => (this.playback ? seek(this.index) : void this.run()));
  }

  get current(): Estimate | undefined {
    return this.history[this.index];
  }

  setHistory(history: Estimate[]): void {
    this.history = history;
    if (history.length === 0) this.held = this.playback = undefined;
    this.draw();
  }

  /** If the held revision has been deleted, the next one that is left stands for it. */
  private get index(): number {
    const found = this.history.findIndex(({ revision }) => revision >= (this.held ?? Infinity));
    return found < 0 ? this.history.length - 1 : found;
  }

  private moveTo(index: number): Promise<void> {
    this.held = index < this.history.length - 1 ? this.history[index].revision : undefined;
    if (this.held === undefined) this.playback = undefined;
    this.draw();
    return this.onChange();
  }

  private async run(): Promise<void> {
    const playback = (this.playback = {});
    while (this.playback === playback) {
      const pause = new Promise((resolve) => setTimeout(resolve, STEP_MS));
      await Promise.all([this.moveTo(this.held === undefined ? 0 : this.index + 1), pause]);
    }
  }

  private draw(): void {
    byId("timeline").hidden = this.history.length < 2;
    this.slider.max = String(this.history.length - 1);
    this.slider.value = String(this.index);
    this.slider.setAttribute("aria-valuetext", this.current ? describeRevision(this.current) : "");
    setText(this.play, this.playback ? "Pause" : "Replay");
    this.latest.setAttribute("aria-pressed", String(this.held === undefined));
  }
}
