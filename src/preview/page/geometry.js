// Tracing lines, arcs and cubics in screen pixels. A canvas keeps only 32-bit numbers, so everything is
// mapped and cut down to the view here, in 64 bits, and stays true at any zoom.

/** A segment is five numbers of a flat list: x0, y0, x1, y1 and its bulge. */
export const STRIDE = 5;
/** Anything longer than this, in pixels, is halved until its visible part is left. */
export const LONGEST_PIXELS = 4000;
/** An arc that sags less than this, in pixels, looks straight. */
const FLAT_PIXELS = 0.05;
/** A move shorter than this, in pixels, is drawn as part of the next. */
const SHORTEST_PIXELS = 0.8;

/** @typedef {{x: number, y: number, scale: number, width: number, height: number}} View x and y are its middle, in mm. */

/** @type {(view: View, x: number) => number} */
export const screenX = (view, x) => (x - view.x) * view.scale + view.width / 2;
/** @type {(view: View, y: number) => number} */
export const screenY = (view, y) => (view.y - y) * view.scale + view.height / 2;

/** Collects what is in view as one path. */
export class Tracer {
  /** @param {View} view @param {number} margin How far outside the view a stroke may still show, in pixels. */
  constructor(view, margin = 4) {
    this.view = view;
    this.margin = margin;
    this.path = new Path2D();
    this.penX = this.penY = NaN;
  }

  /** @type {(left: number, top: number, right: number, bottom: number) => boolean} */
  misses(left, top, right, bottom) {
    const { margin, view } = this;
    return right < -margin || bottom < -margin || left > view.width + margin || top > view.height + margin;
  }

  /** Puts the pen at a start. Answers false if the move is too short to add anything. @type {(x0: number, y0: number, x1: number, y1: number) => boolean} */
  begin(x0, y0, x1, y1) {
    const isNear = Math.abs(x0 - this.penX) + Math.abs(y0 - this.penY) < SHORTEST_PIXELS;
    if (isNear && Math.abs(x1 - this.penX) + Math.abs(y1 - this.penY) < SHORTEST_PIXELS) return false;
    if (!isNear) this.path.moveTo(x0, y0);
    this.penX = x1;
    this.penY = y1;
    return true;
  }

  /** @type {(list: number[], index: number) => void} */
  segment(list, index) {
    const { view } = this, at = index * STRIDE;
    this.arc(screenX(view, list[at]), screenY(view, list[at + 1]), screenX(view, list[at + 2]), screenY(view, list[at + 3]), list[at + 4]);
  }

  /** @type {(x0: number, y0: number, x1: number, y1: number, bulge: number) => void} */
  arc(x0, y0, x1, y1, bulge) {
    const dx = x1 - x0, dy = y1 - y0, chord = Math.sqrt(dx * dx + dy * dy), sag = Math.abs(bulge) * chord / 2;
    if (this.misses(Math.min(x0, x1) - sag, Math.min(y0, y1) - sag, Math.max(x0, x1) + sag, Math.max(y0, y1) + sag)) return;
    const radius = chord * (1 + bulge * bulge) / (4 * Math.abs(bulge));
    if (chord > LONGEST_PIXELS || (sag > FLAT_PIXELS && radius > LONGEST_PIXELS)) {
      const x = (x0 + x1 - dy * bulge) / 2, y = (y0 + y1 + dx * bulge) / 2, half = bulge / (1 + Math.sqrt(1 + bulge * bulge));
      this.arc(x0, y0, x, y, half);
      this.arc(x, y, x1, y1, half);
    } else if (this.begin(x0, y0, x1, y1)) {
      if (sag <= FLAT_PIXELS || chord < 3) return this.path.lineTo(x1 + (chord ? 0 : 0.01), y1);
      const rise = (1 / bulge - bulge) / 4, x = (x0 + x1) / 2 + dy * rise, y = (y0 + y1) / 2 - dx * rise;
      this.path.arc(x, y, radius, Math.atan2(y0 - y, x0 - x), Math.atan2(y1 - y, x1 - x), bulge > 0);
    }
  }

  /** @type {(xs: number[], ys: number[]) => void} The four control points, in pixels. */
  cubic(xs, ys) {
    const left = Math.min(...xs), right = Math.max(...xs), top = Math.min(...ys), bottom = Math.max(...ys);
    if (this.misses(left, top, right, bottom)) return;
    const extent = right - left + bottom - top;
    if (extent > LONGEST_PIXELS) {
      const [firstXs, secondXs] = halves(xs), [firstYs, secondYs] = halves(ys);
      this.cubic(firstXs, firstYs);
      this.cubic(secondXs, secondYs);
    } else if (extent < 3) {
      if (this.begin(xs[0], ys[0], xs[3], ys[3])) this.path.lineTo(xs[3], ys[3]);
    } else {
      this.begin(xs[0], ys[0], Infinity, Infinity);
      this.path.bezierCurveTo(xs[1], ys[1], xs[2], ys[2], this.penX = xs[3], this.penY = ys[3]);
    }
  }
}

/** @type {(values: number[]) => number[][]} One coordinate of a cubic's two halves. */
function halves([a, b, c, d]) {
  const middle = (a + 3 * b + 3 * c + d) / 8;
  return [[a, (a + b) / 2, (a + 2 * b + c) / 4, middle], [middle, (b + 2 * c + d) / 4, (c + d) / 2, d]];
}

/** @type {(list: number[], index: number, x: number, y: number) => number} The distance from a point to a segment, in mm. */
export function distanceTo(list, index, x, y) {
  const at = index * STRIDE, x0 = list[at], y0 = list[at + 1], dx = list[at + 2] - x0, dy = list[at + 3] - y0, bulge = list[at + 4];
  const chord = Math.sqrt(dx * dx + dy * dy), toEnds = Math.min(Math.hypot(x - x0, y - y0), Math.hypot(x - x0 - dx, y - y0 - dy));
  if (!chord) return toEnds;
  // In the frame of the chord's middle, folded onto its far half.
  const along = Math.abs(((x - x0) * dx + (y - y0) * dy) / chord - chord / 2), across = (dx * (y - y0) - dy * (x - x0)) / chord;
  if ((along - chord / 2) * (1 - bulge * bulge) + across * 2 * bulge > 0) return toEnds;
  const curvature = 4 * bulge / (chord * (1 + bulge * bulge)), height = across + bulge * chord / 2;
  const power = 2 * height - curvature * (along * along + height * height);
  return Math.abs(power / (1 + Math.sqrt(Math.max(0, 1 - curvature * power))));
}


/** @type {(list: number[], index: number, share: number) => number[]} The first `share` of a segment, as a segment. */
export function firstPart(list, index, share) {
  const [x0, y0, x1, y1, bulge] = list.slice(index * STRIDE, (index + 1) * STRIDE), half = 2 * Math.atan(bulge);
  // The part's chord is the whole chord, shortened, and turned towards the direction in which the arc starts.
  const scale = half ? Math.sin(share * half) / Math.sin(half) : share, turn = (share - 1) * half;
  const [cos, sin, dx, dy] = [scale * Math.cos(turn), scale * Math.sin(turn), x1 - x0, y1 - y0];
  return [x0, y0, x0 + dx * cos - dy * sin, y0 + dx * sin + dy * cos, Math.tan(share * half / 2)];
}
