// The view, and the marks of a lane in it. The work goes by the pixels, not by the spans.

// The view is counted in parts of a tick, so that it moves smoothly at any zoom and any distance from zero.
const parts = 1n << 16n, halfPoint = isDense ? 0n : parts / 2n;
const gutter = 16, grain = 2, halfBar = 6, arrow = 9;
const leastRinged = 14; // the ring of an open end would hide a narrower bar

const view = {
  start: 0n, length: 1n, // in parts
  left: 0, width: 1, // in pixels

  show(start, length) {
    const edge = limit * parts + halfPoint;
    this.length = clamp(length, 4n * parts, 2n * edge);
    this.start = clamp(start, -edge, edge - this.length);
  },
  showTimes(lo, hi) { this.show(lo * parts - halfPoint, (hi - lo) * parts + 2n * halfPoint); },
  partsIn(pixels) { return BigInt(Math.round((pixels / this.width) * Number(this.length))); },
  pan(pixels) { this.show(this.start + this.partsIn(pixels), this.length); },
  // zoom multiplies the length by factor, and keeps the time at x in its place.
  zoom(factor, x) {
    const fixed = this.start + this.partsIn(x - this.left);
    this.show(this.start, BigInt(Math.round(Number(this.length) * factor)));
    this.show(fixed - this.partsIn(x - this.left), this.length);
  },

  get perTick() { return (this.width * Number(parts)) / Number(this.length); },
  get lo() { return floorDiv(this.start + halfPoint, parts); },
  get hi() { return -floorDiv(halfPoint - this.start - this.length, parts); },
  place(t, shift = 0n) { return this.left + (Number(t * parts + shift - this.start) / Number(this.length)) * this.width; },
  timeAt(x) { return floorDiv(this.start + this.partsIn(x - this.left) + halfPoint, parts); },
};

// decode gives a lane its starts, its ends, and for each span the latest end so far.
function decode(lane) {
  if (lane.starts) return;
  const numbers = lane.spans === "" ? [] : lane.spans.split(" "), count = numbers.length / 2;
  const [starts, ends, reach] = [0, 1, 2].map(() => new BigInt64Array(count));
  for (let i = 0; i < count; i++) {
    starts[i] = (i > 0 ? starts[i - 1] : 0n) + BigInt("0x" + numbers[2 * i]);
    ends[i] = starts[i] + BigInt("0x" + numbers[2 * i + 1]);
    reach[i] = i > 0 && reach[i - 1] > ends[i] ? reach[i - 1] : ends[i];
  }
  Object.assign(lane, { starts, ends, reach, spans: null });
}

// search returns the first index from i on at which sorted is t or more. It is quick if that is near.
function search(sorted, t, i) {
  let end = i;
  for (let stride = 1; end < sorted.length && sorted[end] < t; stride *= 2) [i, end] = [end + 1, end + stride];
  for (end = Math.min(end, sorted.length); i < end; ) {
    const middle = (i + end) >>> 1;
    if (sorted[middle] < t) i = middle + 1;
    else end = middle;
  }
  return i;
}

function markOf(lo, hi, count) {
  const left = view.place(startValue(lo), -halfPoint), right = view.place(endValue(hi), halfPoint);
  const ending = (t, beyond) => (!finite(t) ? "infinite" : beyond ? "cut" : isOpen(t) ? "open" : "closed");
  const edge = view.left + view.width, start = ending(lo, left < view.left - 0.5), end = ending(hi, right > edge + 0.5);
  return { lo, hi, count, start, end, left: Math.max(left, view.left), right: Math.min(right, edge), isPoint: lo === hi && !isOpen(lo) };
}

// marksOf returns what is in view of a lane. Spans that overlap make a crowd, and so do fine ones that are close.
function marksOf(lane) {
  decode(lane);
  const { starts, ends, reach } = lane, marks = [], lo = view.lo, hi = view.hi;
  const fine = view.partsIn(grain) / parts - (isDense ? 0n : 1n);
  let lastIsFine = false;
  for (let i = search(reach, lo, 0), next; i < starts.length && starts[i] <= hi; i = next) {
    const isFine = ends[i] - starts[i] < fine, last = marks.at(-1);
    next = Math.max(i + 1, search(starts, ends[i] + 1n, i), isFine ? search(reach, starts[i] + fine, i) : 0);
    if (last && (starts[i] <= last.hi || (isFine && lastIsFine && starts[i] - last.hi < fine))) {
      last.hi = reach[next - 1];
      last.count += next - i;
    } else {
      marks.push({ lo: starts[i], hi: reach[next - 1], count: next - i });
      lastIsFine = isFine;
    }
  }
  return marks.map(m => markOf(m.lo, m.hi, m.count));
}

// describe returns the annotation that a mark stands for.
function describe(mark, isWindow) {
  if (mark.count > 1) return `${mark.count} ${isWindow ? "windows" : "periods"} in ${formatSpan(mark.lo, mark.hi)}`;
  if (mark.isPoint) return "at " + formatTime(mark.lo);
  return (isWindow ? "in " : "th ") + formatSpan(mark.lo, mark.hi);
}

function drawCircle(pen, x, y) {
  pen.beginPath();
  pen.arc(x, y, 4.5, 0, 2 * Math.PI);
  pen.fill();
}

function drawMark(pen, mark, isWindow, y, paper) {
  if (mark.isPoint) return drawCircle(pen, (mark.left + mark.right) / 2, y);
  const goesOn = ending => ending === "cut" || ending === "infinite";
  // A hair is left free on each side, so that the least gap shows.
  let x0 = goesOn(mark.start) ? mark.left - gutter + arrow : mark.left + 0.5;
  let x1 = goesOn(mark.end) ? mark.right + gutter - arrow : mark.right - 0.5;
  const least = isWindow || mark.count > 1 ? halfBar : grain;
  if (x1 - x0 < least) [x0, x1] = [(x0 + x1 - least) / 2, (x0 + x1 + least) / 2];
  pen.globalAlpha = mark.count > 1 ? 0.55 : isWindow ? 0.13 : 1;
  pen.fillRect(x0, y - halfBar, x1 - x0, 2 * halfBar);
  pen.globalAlpha = 1;
  if (isWindow) {
    pen.setLineDash([4, 2.5]);
    pen.strokeRect(x0, y - halfBar, x1 - x0, 2 * halfBar);
    pen.setLineDash([]);
  }
  if (mark.start !== "open" || x1 - x0 >= leastRinged) drawEnding(pen, mark.start, x0, y, -1, paper);
  if (mark.end !== "open" || x1 - x0 >= leastRinged) drawEnding(pen, mark.end, x1, y, 1, paper);
}

function drawEnding(pen, ending, x, y, outwards, paper) {
  if (ending === "closed") return;
  pen.save();
  if (ending === "open") {
    pen.fillStyle = paper;
    drawCircle(pen, x + outwards / 2, y);
    pen.stroke();
  } else if (ending === "cut") {
    pen.globalAlpha = 0.55;
    for (const distance of [3, 7]) pen.fillRect(x + distance * outwards - 1, y - halfBar, 2, 2 * halfBar);
  } else {
    pen.fill(new Path2D(`M${x - 2 * outwards} ${y - arrow}v${2 * arrow}L${x + arrow * outwards} ${y}z`));
  }
  pen.restore();
}

