// A canvas that follows its width, the screen's density and the colour scheme, with a tip under the pointer.
import { el } from "./dom.js";
import { clamp } from "./format.js";

export const CRANE_COLOURS = Array.from({ length: 8 }, (_, n) => `crane${n}`);
const COLOURS = ["card", "line", "faint", "ink", "muted", "work", "second", "third", "light", "waiting", "stock", ...CRANE_COLOURS];
const DARK = matchMedia("(prefers-color-scheme: dark)");

/** `height(width)` sizes it, `draw(pen, width, height, colours)` paints it, `describe(x, y)` gives a tip's lines. */
export function surface({ label, height, draw, describe }) {
  const canvas = el("canvas", { role: "img", "aria-label": label });
  const tip = el("div", { class: "tip", role: "tooltip", hidden: true });
  const element = el("div", { class: "surface" }, canvas, tip);
  let pending = false;

  function paint() {
    pending = false;
    if (!element.isConnected) DARK.removeEventListener("change", redraw);
    const width = element.clientWidth;
    if (!width) return;
    DARK.addEventListener("change", redraw);
    const tall = Math.ceil(height(width));
    const size = [width, tall].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    canvas.style.height = `${tall}px`;
    const pen = canvas.getContext("2d");
    const style = getComputedStyle(canvas);
    pen.save();
    pen.clearRect(0, 0, ...size);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    pen.textBaseline = "middle";
    draw(pen, width, tall, Object.fromEntries(COLOURS.map((name) => [name, style.getPropertyValue(`--${name}`)])));
    pen.restore();
  }

  function redraw() {
    if (!pending) requestAnimationFrame(paint);
    pending = true;
  }

  function point({ offsetX: x, offsetY: y }) {
    const lines = canvas.style.height && describe(x, y);
    tip.hidden = !lines;
    if (!lines) return;
    tip.textContent = lines.filter(Boolean).join("\n");
    const above = y - tip.offsetHeight - 14;
    tip.style.left = `${clamp(x - tip.offsetWidth / 2, 0, element.clientWidth - tip.offsetWidth)}px`;
    tip.style.top = `${above < -40 ? y + 20 : above}px`;
  }

  const hideTip = () => (tip.hidden = true);
  canvas.addEventListener("pointermove", point);
  canvas.addEventListener("pointerdown", point);
  canvas.addEventListener("pointercancel", hideTip);
  // A finger leaves as it lifts, which is just when its owner starts to read.
  canvas.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && hideTip());
  new ResizeObserver(redraw).observe(element);
  return { element, canvas, redraw, hideTip };
}

export function write(pen, text, x, y, colour, align = "left", room = Infinity) {
  let shown = text;
  for (let kept = Math.min(text.length, 60); kept > 0 && room < Infinity && pen.measureText(shown).width > room; kept--) {
    shown = `${text.slice(0, kept)}…`;
  }
  pen.fillStyle = colour;
  pen.textAlign = align;
  pen.fillText(shown, x, y);
}

export function fill(pen, colour, ...rectangle) {
  pen.fillStyle = colour;
  pen.fillRect(...rectangle);
}
