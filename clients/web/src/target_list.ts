import { byId, element, fill } from "./dom";
import { count, modulo } from "./format";
import type { Listing } from "./messages";

function describe(target: Listing): (HTMLElement | false)[] {
  const orbits = Math.max(target.orbits ?? 0, 0);
  const ring = element("span", "orbit");
  ring.style.setProperty("--turn", `${modulo(orbits, 1)}turn`);
  ring.classList.toggle("lapped", orbits >= 1);
  const progress =
    target.orbits === undefined
      ? Number(target.exposures) === 0 && "not yet observed"
      : `${Math.floor(100 * modulo(orbits, 1))} % of orbit ${Math.floor(orbits) + 1}`;
  const tally = (["accepted", "duplicates", "refused"] as const).flatMap((key) => {
    const n = Number(target[key]);
    if (Number.isNaN(n)) return [];
    const text = key === "duplicates" ? count(n, "duplicate") : `${n.toLocaleString("en")} ${key}`;
    return [element("span", key === "refused" && n > 0 ? "caution" : "", text)];
  });
  const ingest = element("span", "detail tally", ...tally);
  ingest.title = "Since the daemon started";
  return [
    ring,
    element("b", "name", target.name),
    progress !== false && element("span", "detail", progress),
    element("span", "detail", count(target.exposures, "exposure")),
    tally.length > 0 && ingest,
    Boolean(target.searching) && element("span", "detail caution", "searching for the spin"),
    Boolean(target.solve_error) && element("span", "detail caution", "the last solve failed"),
  ];
}

/** Links stay in place from one update to the next, so that they keep the keyboard's focus. */
export class TargetList {
  private readonly links = new Map<string, HTMLAnchorElement>();
  private readonly drawn = new WeakMap<HTMLElement, string>();

  show(targets: Listing[], selected?: string): void {
    const root = byId("targets");
    for (const [name, link] of this.links) {
      if (targets.some((target) => target.name === name)) continue;
      link.remove();
      this.links.delete(name);
    }
    targets.forEach((target, i) => {
      const link = this.links.get(target.name) ?? element("a", "target");
      this.links.set(target.name, link);
      link.href = `#${new URLSearchParams({ target: target.name })}`;
      link.setAttribute("aria-current", String(target.name === selected));
      const key = JSON.stringify({ ...target, estimate_age_s: undefined });
      if (this.drawn.get(link) !== key) fill(link, ...describe(target));
      this.drawn.set(link, key);
      if (root.children[i] !== link) root.insertBefore(link, root.children[i] ?? null);
    });
  }
}
