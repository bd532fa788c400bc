import { drawAxisSurface, drawProgress, drawTraces } from "./axis_charts";
import { byId, Choice, setText } from "./dom";
import { showEarlyResults } from "./early_charts";
import { drawEpochs, LightCurves } from "./epoch_charts";
import { showFindings } from "./findings";
import { MapCard } from "./map_card";
import { applies, axisIsFitted, type Estimate, fitsOf, METHOD_NAMES, type Method } from "./messages";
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
    // A method that has nothing to draw is no choice, unless none has anything.
    const fits = fitsOf(estimate).filter(({ method }) => applies(estimate, method));
    const mapped = fits.filter(({ fit }) => fit.ground ?? fit.map ?? fit.albedo);
    const method = this.method.offer(
      (mapped.length > 0 ? mapped : fits).map(({ method }) => ({
        value: method,
        label: METHOD_NAMES[method],
      })),
    );
    this.root.classList.toggle("unmapped", mapped.length === 0);
    setText(byId("subtitle"), describeRevision(estimate));
    showResults(estimate);
    this.map.show(estimate, method);
    drawProgress(history, estimate);
    showFindings(estimate);
    showEarlyResults(estimate);
    const hasAxis =
      axisIsFitted(estimate) && fits.some(({ fit }) => fit.axis_surface ?? fit.constrained);
    byId("axis").hidden = !hasAxis;
    if (hasAxis) {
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
