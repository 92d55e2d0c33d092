// The rows on the screen, and what the user can do. Users' text is only ever set as textContent.

const element = id => document.getElementById(id);
const [scroller, canvas, tip, axis, filter] = ["scroller", "canvas", "tip", "axis", "filter"].map(element);
const laneHeight = 24;

let shown = []; // the rows that pass the filter
let tops = [0]; // where each starts on the sheet, and where the last ends
let drawn = []; // the lanes on the screen, with their marks

function create(tag, text, style = {}) {
  const node = document.createElement(tag);
  node.textContent = text;
  Object.assign(node.style, style);
  return node;
}

// applyFilter keeps the rows that have each word of the filter in their label or their predicate.
function applyFilter() {
  const words = filter.value.toLowerCase().split(/\s+/);
  shown = data.rows.filter(row => {
    row.searched ??= `${row.label} ${row.predicate}`.toLowerCase();
    return words.every(word => row.searched.includes(word));
  });
  tops = [0];
  for (const row of shown) tops.push(tops.at(-1) + row.lanes.length * laneHeight);
  const all = `${data.rows.length} ${data.rows.length === 1 ? "row" : "rows"}`;
  element("count").textContent = shown.length < data.rows.length ? `${shown.length} of ${all}` : all;
  element("sheet").style.height = tops.at(-1) + "px";
  scroller.scrollTop = 0;
  draw();
}

// prepareCanvas fits the canvas and the view to the window, and returns a pen for the cleared canvas.
function prepareCanvas(width, height) {
  const labelWidth = Math.min(20 + Math.max(data.columns, 3 * data.zone.length) * charWidth, 0.4 * width);
  view.left = labelWidth + gutter;
  view.width = Math.max(width - view.left - gutter - 8, 1);
  element("labels").style.width = labelWidth + "px";
  element("screen").style.height = height + "px";
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineWidth = 1.4;
  return pen;
}

function drawAxis(pen, height) {
  const nodes = [create("b", data.zone)];
  let date = "";
  for (const notch of notches(view.lo, view.hi, view.perTick)) {
    const x = view.place(notch.time);
    if (x < view.left - 1 || x > view.left + view.width + 1) continue;
    const lines = notch.date === date ? [notch.label] : [notch.date, notch.label];
    const half = (Math.max(...lines.map(line => line.length)) * charWidth) / 2;
    nodes.push(create("span", lines.join("\n"), { left: clamp(x, half, axis.clientWidth - half) + "px" }));
    pen.fillRect(Math.round(x), 0, 1, height);
    date = notch.date;
  }
  axis.replaceChildren(...nodes);
}

function draw() {
  const width = scroller.clientWidth, height = scroller.clientHeight, top = scroller.scrollTop;
  const pen = prepareCanvas(width, height), theme = getComputedStyle(document.documentElement);
  const colour = name => theme.getPropertyValue("--" + name);
  const first = Math.max(search(tops, Math.floor(top) + 1, 0) - 1, 0);
  const end = Math.min(search(tops, top + height, first), shown.length);

  pen.fillStyle = colour("stripe");
  for (let i = first + (first % 2); i < end; i += 2) pen.fillRect(0, tops[i] - top, width, tops[i + 1] - tops[i]);
  pen.fillStyle = colour("grid");
  drawAxis(pen, height);

  const labels = [], paper = colour("paper");
  drawn = [];
  for (let i = first; i < end; i++) {
    const row = shown[i], label = create("div", row.label, { top: tops[i] - top + "px" });
    label.title = row.label;
    labels.push(label);
    pen.fillStyle = pen.strokeStyle = colour("c" + row.colour);
    row.lanes.forEach((lane, n) => {
      const y = tops[i] - top + (n + 0.5) * laneHeight, marks = marksOf(lane);
      for (const mark of marks) drawMark(pen, mark, lane.windows, y, paper);
      drawn.push({ row, lane, y, marks });
    });
  }
  element("labels").replaceChildren(...labels);
  tip.hidden = true;
}

// pointedAt returns the mark that is nearest to the pointer, if any is near, with its row and lane.
function pointedAt(event) {
  const x = event.clientX, y = event.clientY - canvas.getBoundingClientRect().top;
  const line = drawn.find(d => Math.abs(d.y - y) <= laneHeight / 2);
  let nearest = null, least = 8;
  for (const mark of line?.marks ?? []) {
    const distance = Math.max(mark.left - x, x - mark.right);
    if (distance < least) [nearest, least] = [mark, distance];
  }
  return nearest && { ...line, mark: nearest };
}

// nearestIn returns a span of a crowd that is at x, or else the next.
function nearestIn(lane, crowd, x) {
  const i = search(lane.reach, clamp(view.timeAt(x), crowd.lo, crowd.hi), 0);
  return markOf(lane.starts[i], lane.ends[i], 1);
}

function hover(event) {
  const found = pointedAt(event);
  tip.hidden = !found;
  if (!found) return;
  const { row, lane, mark } = found, lines = [row.label, describe(mark, lane.windows)];
  if (mark.count > 1) lines.push("here: " + describe(nearestIn(lane, mark, event.clientX), lane.windows));
  tip.replaceChildren(...lines.map(line => create("div", line)));
  tip.style.left = tip.style.top = "0";
  const below = event.clientY + 16, above = event.clientY - 8 - tip.offsetHeight;
  tip.style.left = Math.max(Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 4), 0) + "px";
  tip.style.top = (below + tip.offsetHeight < innerHeight ? below : above) + "px";
}

function zoom(factor, x = view.left + view.width / 2) {
  view.zoom(factor, clamp(x, view.left, view.left + view.width));
  draw();
}

function pan(pixels) {
  view.pan(pixels);
  draw();
}

function reset() {
  view.showTimes(BigInt(data.lo), BigInt(data.hi));
  draw();
}

// wheel leaves a plain turn over the rows to the browser, which scrolls them. A pinch comes as Ctrl+wheel.
function wheel(event) {
  const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
  if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan((event.deltaX || event.deltaY) * pixels);
  else if (event.ctrlKey || event.metaKey || event.currentTarget === axis) zoom(2 ** clamp((event.deltaY * pixels) / 100, -1, 1), event.clientX);
  else return;
  event.preventDefault();
}

const keys = new Map([
  ["+", () => zoom(0.5)], ["=", () => zoom(0.5)], ["-", () => zoom(2)], ["0", reset], ["/", () => filter.focus()],
  ["ArrowLeft", () => pan(-view.width / 8)], ["ArrowRight", () => pan(view.width / 8)],
]);

let dragged = null; // the last event of a drag

canvas.addEventListener("pointerdown", event => { dragged = event.button === 0 ? event : null; });
for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => { dragged = null; });
addEventListener("pointermove", event => {
  if (!dragged) return event.target === canvas ? hover(event) : void (tip.hidden = true);
  scroller.scrollTop += dragged.clientY - event.clientY;
  pan(dragged.clientX - event.clientX);
  dragged = event;
});
canvas.addEventListener("mousedown", event => { event.preventDefault(); scroller.focus(); }); // a drag selects no text
canvas.addEventListener("pointerleave", () => { tip.hidden = true; });
canvas.addEventListener("dblclick", event => zoom(event.shiftKey ? 4 : 0.25, event.clientX));
for (const target of [scroller, axis]) target.addEventListener("wheel", wheel, { passive: false });
addEventListener("keydown", event => {
  if (event.target === filter || event.ctrlKey || event.metaKey || event.altKey || !keys.has(event.key)) return;
  event.preventDefault();
  keys.get(event.key)();
});
scroller.addEventListener("scroll", draw);
filter.addEventListener("input", applyFilter);
element("in").addEventListener("click", () => zoom(0.5));
element("out").addEventListener("click", () => zoom(2));
element("reset").addEventListener("click", reset);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
new ResizeObserver(draw).observe(scroller);

reset();
applyFilter();
scroller.focus();
