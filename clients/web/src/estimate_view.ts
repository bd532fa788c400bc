import { drawAxisSurface, drawTraces } from "./axis_charts";
import { byId, Choice, setText } from "./dom";
import { drawEpochs, LightCurves } from "./epoch_charts";
import { MapCard } from "./map_card";
import { axisIsFitted, type Estimate, fitsOf, METHOD_NAMES, type Method } from "./messages";
import { showResults } from "./results";
import { describeRevision } from "./timeline";

/** Everything that is drawn from one revision. */
export class EstimateView {
  private readonly root = byId("estimate");
  private readonly method = new Choice<Method>(byId("method"), () => this.redraw());
  private readonly map = new MapCard();
  private readonly curves = new LightCurves();
  private shown?: { estimate: Estimate; history: Estimate[] };
  private width = 0;

  constructor() {
    addEventListener("resize", () => this.root.clientWidth !== this.width && this.redraw());
  }

  show(estimate: Estimate, history: Estimate[]): void {
    if (estimate === this.shown?.estimate && history === this.shown.history) return;
    this.shown = { estimate, history };
    this.root.hidden = false;
    this.redraw();
  }

  clear(): void {
    this.shown = undefined;
    this.root.hidden = true;
    delete this.root.dataset.revision;
    setText(byId("subtitle"), "");
  }

  private redraw(): void {
    if (!this.shown) return;
    const { estimate, history } = this.shown;
    const method = this.method.offer(
      fitsOf(estimate).map(({ method }) => ({ value: method, label: METHOD_NAMES[method] })),
    );
    setText(byId("subtitle"), describeRevision(estimate));
    showResults(estimate);
    this.map.show(estimate, method);
    byId("axis").hidden = !axisIsFitted(estimate);
    if (axisIsFitted(estimate)) {
      drawTraces(history, estimate);
      drawAxisSurface(method, method && estimate[method]);
    }
    this.curves.show(estimate, method);
    drawEpochs(estimate, method);
    this.width = this.root.clientWidth;
    this.root.dataset.revision = String(estimate.revision);
    if (performance.getEntriesByName("drawn").length === 0) {
      requestAnimationFrame(() => setTimeout(() => performance.mark("drawn")));
    }
  }
}
