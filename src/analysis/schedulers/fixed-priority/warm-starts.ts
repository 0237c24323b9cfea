import { add, type Int, sub } from "../../../core/arithmetic/int.ts";

/**
 * Lets each first job's search start from what those above it found (Sjödin and Hansson 1998).
 *
 * Call a search's γ, plus the work that its hp releases at time 0, its initial work. A task below another, with x more
 * initial work, has an interference window that is at least x longer. Blocking can make the initial work fall, hence
 * the stack. Tasks must be recorded from the top down, and only those that are strictly above all that follow.
 */
export class WarmStarts {
  private readonly known: { initialWork: Int; window: Int }[] = [];

  /** A lower bound on the interference window of the next first job. */
  leastWindow(initialWork: Int): Int {
    const { known } = this;
    while (known.length > 0 && known[known.length - 1].initialWork > initialWork) known.pop();
    if (known.length === 0) return initialWork;
    const above = known[known.length - 1];
    return add(above.window, sub(initialWork, above.initialWork));
  }

  record(initialWork: Int, window: Int): void {
    this.known.push({ initialWork, window });
  }
}
