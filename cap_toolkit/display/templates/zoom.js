// Zooming and moving the map, by mouse, touch or keyboard. A point (x, y) of the map is drawn at scale * (x, y) + shift.
const CLOSEST = 100;
const SMALLEST_READABLE = 7; // pixels
const camera = { scale: 1, x: 0, y: 0 };

// Zoom by a factor about a point of the picture, and then shift. Some of the map always stays in the middle.
function moveCamera(factor, about = middle(), dx = 0, dy = 0) {
  const scale = Math.min(CLOSEST, Math.max(1, camera.scale * factor));
  for (const [axis, shift] of [["x", dx], ["y", dy]]) {
    const wanted = about[axis] - ((about[axis] - camera[axis]) * scale) / camera.scale + shift;
    const half = middle()[axis];
    camera[axis] = scale === 1 ? 0 : Math.min(half, Math.max(half - 2 * half * scale, wanted));
  }
  camera.scale = scale;
  byId("world").setAttribute("transform", `translate(${camera.x} ${camera.y}) scale(${scale})`);
  if (factor === 1) return;
  map.style.setProperty("--zoom", scale);
  map.classList.toggle("zoomed", scale > 1);
  map.classList.toggle("close", scale > 3); // names move from beside their cells into them
  if (byId("scale")) byId("scale").textContent = `${Number((byId("scale").dataset.km / scale).toPrecision(2))} km`;
  const pixels = scale * map.getScreenCTM().a;
  for (const name of map.querySelectorAll(".close-up")) {
    const size = name.getAttribute("font-size") * name.parentNode.transform.baseVal.getItem(1).matrix.a;
    name.setAttribute("display", size * pixels < SMALLEST_READABLE ? "none" : "inline");
  }
}

function middle() {
  return { x: map.viewBox.baseVal.width / 2, y: map.viewBox.baseVal.height / 2 };
}

function pointOf(event) {
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
}

function bringIntoView(cell) {
  const [dx, dy] = ["x", "y"].map((axis) => middle()[axis] - camera.scale * cell[axis] - camera[axis]);
  if (Math.abs(dx) > 0.9 * middle().x || Math.abs(dy) > 0.9 * middle().y) moveCamera(1, middle(), dx, dy);
}

// One pointer drags the map. With a second, the map also grows as the two part.
function followPointers() {
  const down = new Map();
  let travelled = 0; // pixels
  map.addEventListener("pointerdown", (event) => {
    travelled = 0;
    if (event.button !== 0) return;
    down.set(event.pointerId, event);
  });
  addEventListener("pointermove", (event) => {
    const last = down.get(event.pointerId);
    if (!last) return;
    down.set(event.pointerId, event);
    travelled += Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY);
    const [from, to] = [pointOf(last), pointOf(event)];
    const other = [...down.values()].filter((each) => each !== event).map(pointOf)[0];
    const reach = (point) => Math.max(1, Math.hypot(point.x - other.x, point.y - other.y));
    const about = other && { x: (from.x + other.x) / 2, y: (from.y + other.y) / 2 };
    moveCamera(other ? reach(to) / reach(from) : 1, about, (to.x - from.x) / down.size, (to.y - from.y) / down.size);
  });
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => down.delete(event.pointerId));
  map.addEventListener("click", (event) => travelled > 8 && event.stopPropagation()); // a drag chooses no cell
}

function startZoom() {
  const zoom = (factor) => {
    const { x, y } = cells[chosen] ?? {};
    moveCamera(factor, chosen === null ? middle() : { x: camera.scale * x + camera.x, y: camera.scale * y + camera.y });
  };
  for (const [id, factor] of [["zoom-in", 2], ["zoom-out", 1 / 2], ["zoom-reset", 0]]) {
    byId(id).addEventListener("click", () => zoom(factor));
  }
  map.addEventListener("keydown", (event) => {
    const factor = { "+": 2, "=": 2, "-": 1 / 2, 0: 0 }[event.key];
    if (factor !== undefined && !event.ctrlKey && !event.metaKey) zoom(factor);
  });
  map.addEventListener("dblclick", (event) => moveCamera(2, pointOf(event)));
  map.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // the wheel alone scrolls the page
    event.preventDefault();
    moveCamera(2 ** Math.max(-0.5, Math.min(0.5, -event.deltaY / 50)), pointOf(event));
  }, { passive: false });
  addEventListener("beforeprint", () => moveCamera(0));
  followPointers();
}
