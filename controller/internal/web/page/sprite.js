// The things in a drawing, each on its way to where the picture wants it.

import { printable, set, svg } from "./dom.js";
import { widthOf } from "./labels.js";

const longestLabel = 28;

/** The shapes, for a radius of 1. */
const shapes = {
  router: "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
  lan: "M-.8-.3h1.6a.3.3 0 0 1 0 .6h-1.6a.3.3 0 0 1 0-.6",
  virtual: "M0-1 .87-.5v1L0 1l-.87-.5v-1z",
};

/** @param {API.Node} node */
export function describe(node) {
  const kind = { router: node.role ?? (node.zone_id ? "member" : "router"), lan: "LAN", virtual: "virtual node" }[node.kind];
  return [
    node.zone_id ? `${kind} of zone ${node.zone_name}` : kind,
    node.leader && "leader", node.software, node.alarmed && "has an alarm", node.error && "does not answer",
  ].filter(Boolean).join(", ");
}

export class NodeSprite {
  element = svg("g", { role: "button", tabindex: -1 });
  label = svg("text");
  #title = svg("title");
  #ring = svg("circle", { class: "ring" });
  #shape = svg("path", { class: "shape" });
  /** @type {Set<NodeSprite>} */
  neighbors = new Set();
  opacity = 0;
  present = true;
  labelWidth = 0;
  screen = { x: 0, y: 0 };
  radius = 0;

  /**
   * @param {API.Node} node
   * @param {API.Point} start
   */
  constructor(node, start) {
    this.node = node;
    this.at = { x: start.x, y: start.y };
    this.target = start;
    this.element.append(this.#title, svg("circle", { class: "reach", r: 11 }), this.#ring, this.#shape);
    this.element.dataset.id = node.id;
  }

  /**
   * @param {API.Node} node
   * @param {string} colour
   */
  update(node, colour) {
    this.node = node;
    const name = [...printable(node.name)];
    const text = name.length > longestLabel ? `${name.slice(0, longestLabel - 1).join("")}…` : name.join("");
    if (text !== this.label.textContent) [this.label.textContent, this.labelWidth] = [text, widthOf(text)];
    this.#title.textContent = printable(`${node.name}: ${describe(node)}`);
    const classes = [node.kind, colour, node.role === "edge" && "edge", node.leader && "leader", node.alarmed && "alarmed", node.error && "down"];
    set(this.element, { class: `node ${classes.filter(Boolean).join(" ")}` });
    set(this.label, { class: `label ${node.kind} ${colour}` });
    set(this.#shape, { d: shapes[node.kind] });
  }

  /**
   * Goes a share of the way that is left, and reports whether any is.
   * @param {number} share
   */
  step(share) {
    const [dx, dy] = [this.target.x - this.at.x, this.target.y - this.at.y];
    const fading = Number(this.present) - this.opacity;
    const moving = Math.hypot(dx, dy) > 0.5 || Math.abs(fading) > 0.02;
    this.at.x += dx * (moving ? share : 1);
    this.at.y += dy * (moving ? share : 1);
    this.opacity = moving ? this.opacity + fading * share * (this.present ? 1 : 0.7) : Number(this.present);
    return moving;
  }

  /**
   * @param {API.Point} screen
   * @param {number} radius
   */
  draw(screen, radius) {
    this.screen = screen;
    this.radius = radius;
    set(this.element, { transform: `translate(${screen.x.toFixed(1)} ${screen.y.toFixed(1)})`, opacity: this.opacity });
    set(this.#shape, { transform: `scale(${this.radius.toFixed(2)})` });
    set(this.#ring, { r: this.radius + 3.5 });
  }

  remove() {
    this.element.remove();
    this.label.remove();
  }
}

export class LinkSprite {
  element = svg("line");
  label = svg("text", { class: "metric" });
  opacity = 0;
  present = true;
  text = "";

  /**
   * @param {NodeSprite} from
   * @param {NodeSprite} to
   */
  constructor(from, to) {
    this.from = from;
    this.to = to;
  }

  /**
   * @param {API.Link} link
   * @param {string} colour
   */
  update(link, colour) {
    const reverse = link.reverse_metric;
    const metrics = [...new Set([link.metric, reverse ?? 0])].filter((m) => m > 0); // from a LAN it is always 0
    this.label.textContent = this.text = metrics.join("/") || "0";
    set(this.element, { class: `link ${colour} ${link.virtual ? "virtual" : reverse === null ? "one-way" : ""}` });
  }

  /** @param {number} share */
  step(share) {
    const fading = Number(this.present) - this.opacity;
    const moving = Math.abs(fading) > 0.02;
    this.opacity = moving ? this.opacity + fading * share * 0.8 : Number(this.present);
    return moving;
  }

  draw() {
    const [a, b] = [this.from.screen, this.to.screen];
    set(this.element, { x1: a.x, y1: a.y, x2: b.x, y2: b.y, "stroke-opacity": Math.min(this.opacity, this.from.opacity, this.to.opacity) });
  }

  remove() {
    this.element.remove();
    this.label.remove();
  }
}
