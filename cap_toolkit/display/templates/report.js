// Choosing a cell: mark it and its neighbours everywhere, and list their channels in the panel.
// Choosing a channel: mark the cells that use it. The map's zoom is in zoom.js.
// Names reach the page only through textContent, so that they stay text.
"use strict";

const byId = (id) => document.getElementById(id);
const map = byId("map");
const chart = byId("chart"); // null if there is no plan
const chooser = byId("chooser");
const noun = byId("pairs").dataset.noun; // what the objective calls its value
const cells = readCells();
const usersOf = new Map(); // the cells' numbers, by channel
let chosen = null; // a cell's number

// Everything about a cell is in the page already, except for its neighbours.
function readCells() {
  const onMap = document.querySelectorAll("#map [data-cell]");
  const inChart = document.querySelectorAll("#chart [data-cell]");
  const found = Array.from(document.querySelectorAll("#plan tbody tr"), (row, number) => {
    const field = (selector) => row.querySelector(selector)?.textContent ?? "";
    const place = onMap[number].transform.baseVal.getItem(0).matrix;
    return {
      name: field("button"),
      field,
      channels: field(".channels").split(", ").filter(Boolean).map(Number),
      x: place.e,
      y: place.f,
      dot: onMap[number],
      chartRow: inChart[number],
      elements: [row, onMap[number], inChart[number]].filter(Boolean),
      neighbours: [],
    };
  });
  JSON.parse(byId("pairs").textContent).forEach((list, one) => {
    for (let k = 0; k < list.length; k += 3) {
      const [two, separation, share] = list.slice(k, k + 3);
      found[one].neighbours.push({ number: two, separation, share });
      found[two].neighbours.push({ number: one, separation, share });
    }
  });
  return found;
}

// Choose the cell with this number, or none if it is null.
function choose(number) {
  chosen = number;
  chooser.value = number ?? "";
  document.body.classList.toggle("has-choice", number !== null);
  byId("hint").hidden = number !== null;
  byId("clear").disabled = number === null;
  for (const marked of document.querySelectorAll(".chosen, .neighbour")) {
    marked.classList.remove("chosen", "neighbour");
  }
  byId("chosen-outline").setAttribute("visibility", "hidden");
  byId("chosen-pairs").removeAttribute("d");
  byId("summary").replaceChildren();
  byId("neighbours").replaceChildren();
  if (number !== null) {
    mark(cells[number]);
    bringIntoView(cells[number]);
    summarise(cells[number]);
    listNeighbours(cells[number]);
    byId("panel").scrollTop = 0;
  }
}

function mark(cell) {
  cell.elements.forEach((part) => part.classList.add("chosen"));
  const others = cell.neighbours.map(({ number }) => cells[number]);
  for (const other of others) {
    other.elements.forEach((part) => part.classList.add("neighbour"));
  }
  byId("chosen-pairs").setAttribute("d", others.map((other) => `M${cell.x},${cell.y} ${other.x},${other.y}`).join(""));
  byId("chosen-outline").setAttribute("transform", cell.dot.getAttribute("transform"));
  byId("chosen-outline").removeAttribute("visibility");
}

function summarise(cell) {
  const needs = `${amount(Number(cell.field(".demand")), "call")}, co-site separation ${cell.field(".cosite")}`;
  const remark = cell.field(".remark");
  const heading = /^\d/.test(cell.name) ? `Cell ${cell.name}` : cell.name;
  const summary = byId("summary");
  summary.append(element("h3", heading), element("p", remark ? `${needs}, ${remark}` : needs, "facts"));
  if (chart) {
    summary.append(strip(cell), element("p", `Channels: ${cell.field(".channels") || "none"}`, "channels"));
  }
  for (const [caption, selector] of [["Duplex partner", ".partner"], ["Fixed", ".fixed-channels"],
    ["Blocked here", ".blocked-channels"], ["Allowed", ".allowed-channels"],
    [noun[0].toUpperCase() + noun.slice(1), ".its-share"]]) {
    if (cell.field(selector)) summary.append(element("p", `${caption}: ${cell.field(selector)}`));
  }
}

function listNeighbours(cell) {
  const list = element("ul");
  const worstFirst = (a, b) => b.share - a.share || b.separation - a.separation || a.number - b.number;
  for (const neighbour of [...cell.neighbours].sort(worstFirst)) list.append(neighbourItem(cell, neighbour));
  byId("neighbours").append(element("h3", amount(cell.neighbours.length, "neighbour")));
  if (chart && cell.neighbours.length) {
    byId("neighbours").append(element("p", "The chosen cell's channels are in yellow.", "note"));
  }
  byId("neighbours").append(list);
}

function neighbourItem(cell, { number, separation, share }) {
  const other = cells[number];
  const nearest = nearestDistance(cell.channels, other.channels);
  const needs = `needs a separation of ${separation}${nearest === Infinity ? "" : `, has ${nearest}`}`;
  const words = [separation && needs, (share || !separation) && `${noun} ${share}`].filter(Boolean).join("; ");
  const item = element("li");
  item.append(cellButton(number), element("span", words, nearest < separation ? "distance too-near" : "distance"));
  if (chart) item.append(strip(other, cell), element("p", other.field(".channels") || "no channels", "channels"));
  return item;
}

function cellButton(number) {
  const button = element("button", cells[number].name);
  button.dataset.cell = number;
  return button;
}

// Mark and list the cells that use the channel in the menu, if it has one.
function showUsers() {
  const channel = byId("channel").value;
  const users = usersOf.get(channel) ?? [];
  map.classList.toggle("has-channel", channel !== "");
  cells.forEach((cell) => cell.dot.classList.remove("user"));
  byId("users").replaceChildren(channel && `${amount(users.length, "cell")} on channel ${channel}: `);
  for (const number of users) {
    cells[number].dot.classList.add("user");
    byId("users").append(cellButton(number), " ");
  }
}

function offerChannels() {
  cells.forEach((cell, number) => {
    for (const channel of new Set(cell.field(".channels").split(", ").filter(Boolean))) {
      if (!usersOf.has(channel)) usersOf.set(channel, []);
      usersOf.get(channel).push(number);
    }
  });
  for (const channel of [...usersOf.keys()].sort((a, b) => a - b)) {
    byId("channel").add(new Option(`channel ${channel} (${usersOf.get(channel).length})`, channel));
  }
  byId("channel").addEventListener("change", showUsers);
}

// The least distance between a channel of one rising list and a channel of another.
function nearestDistance(ours, theirs) {
  let nearest = Infinity;
  for (let i = 0, j = 0; i < ours.length && j < theirs.length; ) {
    nearest = Math.min(nearest, Math.abs(ours[i] - theirs[j]));
    if (ours[i] < theirs[j]) i += 1;
    else j += 1;
  }
  return nearest;
}

// A cell's row of the chart, squeezed into the panel, and over another cell's channels if one is given.
function strip(cell, behind) {
  const height = Number(chart.dataset.rowHeight);
  const picture = svgElement("svg", {
    class: "strip",
    viewBox: `0 ${-height / 2} ${chart.dataset.width} ${height}`,
    preserveAspectRatio: "none",
    "stroke-width": 0.7 * height,
    "aria-hidden": true,
  });
  const blocked = byId("blocked-everywhere").getAttribute("d");
  picture.append(svgElement("path", { class: "blocked", d: blocked, "stroke-width": height }));
  const guideMarks = behind?.chartRow.querySelector(".call");
  if (guideMarks) {
    const guide = svgElement("g", { class: "guide", "stroke-width": height });
    guide.append(guideMarks.cloneNode());
    picture.append(guide);
  }
  picture.append(cell.chartRow.querySelector(".marks").cloneNode(true));
  return picture;
}

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function svgElement(tag, attributes) {
  const made = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function amount(number, noun) {
  return number === 1 ? `1 ${noun}` : `${number} ${noun}s`;
}

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// The nearest cell in a direction. A step to the side counts double, so that the choice keeps its course.
function nextOnMap([dx, dy]) {
  const from = cells[chosen];
  let [best, leastCost] = [chosen, Infinity];
  cells.forEach(({ x, y }, number) => {
    const ahead = (x - from.x) * dx + (y - from.y) * dy;
    const aside = Math.abs((x - from.x) * dy - (y - from.y) * dx);
    if (ahead > 0 && ahead + 2 * aside < leastCost) [best, leastCost] = [number, ahead + 2 * aside];
  });
  return best;
}

function nextInChart([dx, dy]) {
  return Math.min(cells.length - 1, Math.max(0, chosen + dx + dy));
}

function followArrows(picture, next) {
  picture?.addEventListener("keydown", (event) => {
    if (event.key in ARROWS && !event.altKey && !event.metaKey) {
      event.preventDefault();
      choose(chosen === null ? 0 : next(ARROWS[event.key]));
    }
  });
}

function start() {
  cells.forEach((cell, number) => chooser.add(new Option(cell.name, number)));
  chooser.addEventListener("change", () => choose(chooser.value === "" ? null : Number(chooser.value)));
  byId("clear").addEventListener("click", () => choose(null));
  document.addEventListener("click", (event) => {
    const target = event.target.closest("[data-cell]");
    if (!target) return;
    const inPanel = byId("panel").contains(target);
    choose(Number(target.dataset.cell));
    if (inPanel) chooser.focus({ preventScroll: true }); // the button that had the focus has gone
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    choose(null);
    byId("channel").value = "";
    showUsers();
  });
  offerChannels();
  startZoom();
  followArrows(map, nextOnMap);
  followArrows(chart, nextInChart);
  choose(null);
  for (const id of ["panel", "controls", "zoom-hint"]) byId(id).hidden = false;
}

if (cells.length) addEventListener("DOMContentLoaded", start);
