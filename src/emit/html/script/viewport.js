// Pan and zoom, by pointer, wheel, two fingers and keys.

const ZOOM_RANGE = { least: 0.05, most: 6 };
/** A small picture is enlarged no further than this to fill the room. */
const LARGEST_FIT = 1.6;
/** A pointer that moves less has clicked. */
const DRAG_PIXELS = 5;

export class Viewport {
  #x = 0;
  #y = 0;
  #scale = 1;
  /** Until the user moves the picture, it follows the size of its frame. */
  #fitted = true;
  /** @type {Map<number, PointerEvent>} */
  #pointers = new Map();
  #dragged = 0;

  /**
   * @param {HTMLElement} frame
   * @param {HTMLElement} canvas
   */
  constructor(frame, canvas) {
    this.frame = frame;
    this.canvas = canvas;
    new ResizeObserver(() => {
      if (this.#fitted) this.fit();
    }).observe(frame);
    frame.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : 30);
      this.zoom(Math.exp(-pixels / (event.ctrlKey ? 150 : 500)), event.clientX, event.clientY);
    });
    frame.addEventListener("pointerdown", (event) => {
      if (event.button === 0) this.#pointers.set(event.pointerId, event);
      this.#dragged = 0;
    });
    frame.addEventListener("pointermove", (event) => {
      this.#drag(event);
    });
    for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
      addEventListener(type, (event) => this.#pointers.delete(event.pointerId));
    }
    frame.addEventListener("keydown", (event) => {
      const way = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"].indexOf(event.key);
      if (way < 0 || event.altKey) return;
      event.preventDefault();
      const distance = way % 2 ? -60 : 60;
      this.#pan(way < 2 ? distance : 0, way < 2 ? 0 : distance);
    });
  }

  /**
   * @param {PointerEvent} event
   * @returns {void}
   */
  #drag(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return;
    const other = [...this.#pointers.values()].find((pointer) => pointer !== last);
    this.#pointers.set(event.pointerId, event);
    const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
    this.#dragged += Math.hypot(dx, dy);
    if (this.#dragged < DRAG_PIXELS) return;
    // From here on the click goes to the frame, so a drag that starts on a transition fires nothing.
    this.frame.setPointerCapture(event.pointerId);
    if (!other) {
      this.#pan(dx, dy);
      return;
    }
    /** @type {(pointer: PointerEvent) => number} */
    const spread = (it) => 1 + Math.hypot(it.clientX - other.clientX, it.clientY - other.clientY);
    this.zoom(spread(event) / spread(last), other.clientX, other.clientY);
  }

  /**
   * @param {number} dx
   * @param {number} dy
   * @returns {void}
   */
  #pan(dx, dy) {
    this.#x += dx;
    this.#y += dy;
    this.#fitted = false;
    this.canvas.style.transform = `translate(${this.#x}px, ${this.#y}px) scale(${this.#scale})`;
  }

  /**
   * Keeps a point of the window where it is: by default, the middle of the frame.
   * @param {number} factor
   * @param {number} [x]
   * @param {number} [y]
   * @returns {void}
   */
  zoom(factor, x, y) {
    const { left, top, width, height } = this.frame.getBoundingClientRect();
    const scale = Math.min(ZOOM_RANGE.most, Math.max(ZOOM_RANGE.least, this.#scale * factor));
    const shrink = 1 - scale / this.#scale;
    this.#scale = scale;
    this.#pan(
      ((x ?? left + width / 2) - left - this.#x) * shrink,
      ((y ?? top + height / 2) - top - this.#y) * shrink,
    );
  }

  /**
   * Shows all. Several pictures are set in rows of the width at which they come out largest.
   * @returns {void}
   */
  fit() {
    const [width, height] = [this.frame.clientWidth, this.frame.clientHeight];
    if (width === 0) return;
    /** @type {(row: string) => number} */
    const scaleWith = (row) => {
      this.canvas.style.width = row;
      const { scrollWidth, offsetHeight } = this.canvas;
      return Math.min(LARGEST_FIT, (width - 16) / scrollWidth, (height - 16) / offsetHeight);
    };
    scaleWith("min-content");
    const widest = this.canvas.offsetWidth;
    const stretches =
      this.canvas.children.length > 1 ? [0.6, 0.75, 0.9, 1.1, 1.4, 1.8, 2.4, 3.2] : [0];
    const rows = stretches.map((stretch) => `${Math.max(widest, stretch * width)}px`);
    const scales = rows.map(scaleWith);
    this.#scale = scaleWith(rows[scales.indexOf(Math.max(...scales))] ?? "");
    this.#x = (width - this.canvas.offsetWidth * this.#scale) / 2;
    this.#y = (height - this.canvas.offsetHeight * this.#scale) / 2;
    this.#pan(0, 0);
    this.#fitted = true;
  }
}
