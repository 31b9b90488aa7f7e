// Draws a report's scene on a canvas, with a depth buffer of its own so that it needs no WebGL.
"use strict";

/**
 * @typedef {Object} Layer
 * @property {"surface"|"dots"|"marks"|"lines"} kind
 * @property {string} name
 * @property {string} colour
 * @property {number[]} points x y z for each, within about ±1
 * @property {number[]} [corners] Three point numbers for each triangle
 * @property {number[]} [values] From 0 to 1 for each point; they replace the colour
 * @property {string[]} [labels]
 * @property {boolean} hidden
 */

/** @type {{layers: Layer[], view: number[], stills: {title: string, view: number[], without: string}[]}} */
const scene = JSON.parse(document.getElementById("scene").textContent);
const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById("view"));
const context = canvas.getContext("2d");
const { width, height } = canvas;
const image = context.createImageData(width, height);
const depths = new Float32Array(width * height);
const RAMP = [[68, 90, 160], [45, 150, 170], [120, 200, 120], [250, 225, 90]];
let rotation = scene.view.slice();
let zoom = 1;

/** @param {number} value @returns {number[]} */
function rampColour(value) {
  const place = Math.min(Math.max(value, 0), 0.9999) * (RAMP.length - 1);
  const [low, high] = RAMP.slice(Math.floor(place));
  return low.map((channel, k) => channel + (place % 1) * (high[k] - channel));
}

/** @param {Layer} layer @param {number} point @returns {number[]} */
function colourOf(layer, point) {
  if (layer.values) return rampColour(layer.values[point]);
  return [1, 3, 5].map((at) => parseInt(layer.colour.slice(at, at + 2), 16));
}

/** Pixels right, pixels down, and depth in pixels. @param {number[]} points @returns {number[][]} */
function project(points) {
  const scale = 0.48 * zoom * Math.min(width, height);
  const projected = [];
  for (let i = 0; i < points.length; i += 3) {
    const along = (row) =>
      scale * (rotation[row] * points[i] + rotation[row + 1] * points[i + 1] + rotation[row + 2] * points[i + 2]);
    projected.push([width / 2 + along(0), height / 2 - along(3), -along(6)]);
  }
  return projected;
}

/** @param {number} x @param {number} y @param {number} depth @param {number[]} colour */
function plot(x, y, depth, colour) {
  const pixel = y * width + x;
  if (x < 0 || x >= width || !(depth < depths[pixel])) return;
  depths[pixel] = depth;
  image.data[4 * pixel] = colour[0];
  image.data[4 * pixel + 1] = colour[1];
  image.data[4 * pixel + 2] = colour[2];
  image.data[4 * pixel + 3] = 255;
}

/** @param {number[]} a @param {number[]} b @param {number[]} c @param {number[]} colour */
function fillTriangle(a, b, c, colour) {
  const u = [b[0] - a[0], b[1] - a[1], b[2] - a[2]];
  const v = [c[0] - a[0], c[1] - a[1], c[2] - a[2]];
  const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
  if (normal[2] === 0) return;
  const light = Math.abs(0.3 * normal[0] + 0.4 * normal[1] + 0.866 * normal[2]) / Math.hypot(...normal);
  const shaded = colour.map((channel) => channel * (0.45 + 0.6 * light));
  const right = Math.min(Math.max(a[0], b[0], c[0]), width - 1);
  const bottom = Math.min(Math.max(a[1], b[1], c[1]), height - 1);
  for (let y = Math.max(Math.ceil(Math.min(a[1], b[1], c[1])), 0); y <= bottom; y++) {
    for (let x = Math.max(Math.ceil(Math.min(a[0], b[0], c[0])), 0); x <= right; x++) {
      const s = ((x - a[0]) * v[1] - (y - a[1]) * v[0]) / normal[2];
      const t = ((y - a[1]) * u[0] - (x - a[0]) * u[1]) / normal[2];
      if (s >= -1e-6 && t >= -1e-6 && s + t <= 1 + 1e-6) plot(x, y, a[2] + s * u[2] + t * v[2], shaded);
    }
  }
}

/** @param {Layer} layer */
function drawSolid(layer) {
  const at = project(layer.points);
  const corners = layer.corners || [];
  for (let i = 0; i < corners.length; i += 3) {
    const colours = corners.slice(i, i + 3).map((corner) => colourOf(layer, corner));
    const mean = [0, 1, 2].map((k) => (colours[0][k] + colours[1][k] + colours[2][k]) / 3);
    fillTriangle(at[corners[i]], at[corners[i + 1]], at[corners[i + 2]], mean);
  }
  if (layer.kind !== "dots") return;
  at.forEach(([x, y, depth], i) => {
    const colour = colourOf(layer, i);
    for (let k = 0; k < 9; k++) plot(Math.round(x) + (k % 3) - 1, Math.round(y) + Math.floor(k / 3) - 1, depth, colour);
  });
}

/** What lies behind the surface shows faintly. @param {Layer} layer */
function drawOverlay(layer) {
  const at = project(layer.points);
  const radius = at.length > 100 ? 4 : 7;
  context.fillStyle = layer.colour;
  at.forEach(([trueX, trueY, depth], i) => {
    // A stray may lie anywhere, so a labelled mark stops at the edge of the view.
    const x = layer.labels ? Math.min(Math.max(trueX, 10), width - 90) : trueX;
    const y = layer.labels ? Math.min(Math.max(trueY, 30), height - 10) : trueY;
    context.globalAlpha = depth > depths[Math.round(y) * width + Math.round(x)] + 20 * zoom ? 0.3 : 1;
    context.beginPath();
    if (layer.kind === "lines") {
      if (i % 2 === 0) return;
      context.moveTo(at[i - 1][0], at[i - 1][1]);
      context.lineTo(x, y);
    } else {
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    }
    context.strokeStyle = layer.kind === "lines" ? layer.colour : "white";
    context.lineWidth = layer.kind === "lines" ? Math.ceil(radius / 2) : radius / 4;
    context.stroke();
    if (!layer.labels) return;
    context.globalAlpha = 1;
    context.font = "600 20px sans-serif";
    context.lineWidth = 4;
    context.strokeText(layer.labels[i], x + 11, y - 8);
    context.fillText(layer.labels[i], x + 11, y - 8);
  });
}

function draw() {
  const shown = scene.layers.filter((layer) => !layer.hidden);
  const isSolid = (layer) => layer.kind === "surface" || layer.kind === "dots";
  image.data.fill(0);
  depths.fill(Infinity);
  shown.filter(isSolid).forEach(drawSolid);
  context.putImageData(image, 0, 0);
  shown.filter((layer) => !isSolid(layer)).forEach(drawOverlay);
}

/** Turns the view about the screen's vertical, then its horizontal. @param {number} right @param {number} down */
function turn(right, down) {
  for (const [row, angle] of [[0, right], [3, -down]]) {
    for (let k = 0; k < 3; k++) {
      const [side, front] = [rotation[row + k], rotation[6 + k]];
      rotation[row + k] = Math.cos(angle) * side + Math.sin(angle) * front;
      rotation[6 + k] = Math.cos(angle) * front - Math.sin(angle) * side;
    }
  }
  draw();
}

/** One checkbox for all the layers of a name. */
function addSwitches() {
  for (const name of new Set(scene.layers.map((layer) => layer.name))) {
    const layers = scene.layers.filter((layer) => layer.name === name);
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: !layers[0].hidden });
    box.style.accentColor = layers[0].colour;
    box.addEventListener("change", () => {
      for (const layer of layers) layer.hidden = !box.checked;
      draw();
    });
    const label = document.createElement("label");
    label.append(box, name);
    document.getElementById("layers").append(label);
  }
}

function addStills() {
  const hidden = scene.layers.map((layer) => layer.hidden);
  for (const { title, view, without } of scene.stills) {
    rotation = view;
    for (const layer of scene.layers) layer.hidden = layer.name === without;
    draw();
    const still = Object.assign(document.createElement("canvas"), { width, height });
    still.getContext("2d").drawImage(canvas, 0, 0);
    const frame = document.createElement("div");
    frame.append(title, still);
    document.getElementById("stills").append(frame);
  }
  rotation = scene.view.slice();
  scene.layers.forEach((layer, i) => (layer.hidden = hidden[i]));
}

/** @type {PointerEvent?} */
let grip = null;
canvas.addEventListener("pointerdown", (event) => (grip = event));
window.addEventListener("pointerup", () => (grip = null));
window.addEventListener("pointermove", (event) => {
  if (!grip) return;
  turn((event.clientX - grip.clientX) / 120, (event.clientY - grip.clientY) / 120);
  grip = event;
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom = Math.min(Math.max(zoom * Math.exp(-event.deltaY / 600), 0.2), 30);
  draw();
});
canvas.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [-0.2, 0], ArrowRight: [0.2, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2] }[event.key];
  if (!step) return;
  event.preventDefault();
  turn(step[0], step[1]);
});
addSwitches();
addStills();
draw();
