/* exported Wipe */

/** Two pictures of `size` pixels under one divider, zoomed and moved together. */
class Wipe {
  #zoom = 1;
  /** The point of the picture at the middle of the frame, from 0 to 1 on each axis. */
  #centre = [0.5, 0.5];
  #divider = 0.5;

  constructor(frame, handle, size) {
    this.frame = frame;
    this.handle = handle;
    this.size = size;
    frame.addEventListener("pointerdown", (event) => this.#drag(event));
    handle.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -0.02, ArrowRight: 0.02, Home: -1, End: 1 }[event.key];
      if (step === undefined) return;
      event.preventDefault();
      this.#divider += step;
      this.#update();
    });
    // From the zoom buttons too, which have the focus once they are pressed.
    frame.parentElement.addEventListener("keydown", (event) => this.#pan(event));
    this.#update();
  }

  /** Centres on `region`, in pixels, if there is one. */
  zoomTo(zoom, region) {
    this.#zoom = zoom;
    if (region) {
      this.#centre = this.size.map((side, k) => (region.corner[k] + region.size[k] / 2) / side);
    }
    this.#update();
  }

  /** An arrow key moves a zoomed view by a tenth of the frame, unless a control has a use for it. */
  #pan(event) {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const isTaken = event.defaultPrevented || event.target.matches("select") || event.altKey || event.metaKey;
    if (!way || isTaken || this.#zoom === 1) return;
    event.preventDefault();
    this.#centre = this.#centre.map((at, k) => at + (0.1 * way[k]) / this.#zoom);
    this.#update();
  }

  #drag(start) {
    if (start.button !== 0) return;
    const box = this.frame.getBoundingClientRect();
    const [x, y] = this.#centre;
    const wipes = start.target === this.handle || this.#zoom === 1;
    const move = (event) => {
      if (wipes) {
        this.#divider = (event.clientX - box.left) / box.width;
      } else {
        this.#centre = [
          x - (event.clientX - start.clientX) / box.width / this.#zoom,
          y - (event.clientY - start.clientY) / box.height / this.#zoom,
        ];
      }
      this.#update();
    };
    this.frame.setPointerCapture(start.pointerId);
    this.frame.onpointermove = move;
    this.frame.onpointerup = this.frame.onpointercancel = () => (this.frame.onpointermove = null);
    move(start);
  }

  #update() {
    const clamp = (value, margin) => Math.min(Math.max(value, margin), 1 - margin);
    this.#divider = clamp(this.#divider, 0);
    this.#centre = this.#centre.map((at) => clamp(at, 0.5 / this.#zoom));
    const [left, top] = this.#centre.map((at) => 0.5 - at * this.#zoom);
    const shares = { divider: this.#divider, zoom: this.#zoom, left, top };
    for (const [name, share] of Object.entries(shares)) {
      this.frame.style.setProperty(`--${name}`, `${100 * share}%`);
    }
    this.frame.classList.toggle("zoomed", this.#zoom > 1);
    this.handle.setAttribute("aria-valuenow", Math.round(100 * this.#divider));
  }
}

