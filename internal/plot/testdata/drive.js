// What the tests do to a page, as a user would, and what they read from it.

const seen = [];
const see = value => seen.push(String(value));
const texts = selector => [...document.querySelectorAll(selector)].map(node => node.textContent);
const byId = id => document.getElementById(id);
const axisText = () => texts("#axis span").join(" ").replaceAll("\n", "/");
const firstLabel = () => texts("#labels div")[0];

// spot returns the place of the label of a notch, at the height of a lane on the screen.
function spot(label, lane) {
  const box = [...document.querySelectorAll("#axis span")].find(node => node.textContent === label).getBoundingClientRect();
  return { clientX: (box.left + box.right) / 2, clientY: byId("canvas").getBoundingClientRect().top + 24 * lane + 12 };
}

function fire(kind, type, options) {
  byId("canvas").dispatchEvent(new kind(type, { bubbles: true, cancelable: true, ...options }));
}

function tipAt(place) {
  fire(PointerEvent, "pointermove", place);
  return byId("tip").hidden ? "no tip" : texts("#tip div").join(" | ");
}

function colourAt({ clientX, clientY }) {
  const pixel = byId("canvas").getContext("2d").getImageData(clientX, clientY - byId("canvas").getBoundingClientRect().top, 1, 1);
  return "#" + [...pixel.data].map(n => n.toString(16).padStart(2, "0")).join("");
}

function drag(from, to) {
  fire(PointerEvent, "pointerdown", from);
  fire(PointerEvent, "pointermove", to);
  fire(PointerEvent, "pointerup", to);
}

function type(text) {
  byId("filter").value = text;
  byId("filter").dispatchEvent(new Event("input"));
}

function scrollRows(top) {
  byId("scroller").scrollTop = top;
  byId("scroller").dispatchEvent(new Event("scroll"));
}

function drive(steps) {
  try {
    steps();
  } catch (error) {
    see(error.stack);
  }
  document.body.textContent = `SEEN(${encodeURIComponent(seen.join("\n"))})SEEN`;
}
