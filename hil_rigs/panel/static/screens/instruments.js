// The live ends, as their faces, circuits or mechanisms.

import { card, told } from "../card.js";
import { Controls } from "../controls.js";
import { button, h, redraw } from "../dom.js";
import { order, state, timeAt } from "../link.js";

function seat(name) {
  const holder = state.seats[name];
  if (holder === state.hello.you) return button("Hand over", () => order("leave", { seat: name }));
  return holder ? "worked from another browser" : "";
}

export function instruments() {
  const ends = state.hello.ends.map((end, index) => {
    const corner = h("span.quiet");
    return { name: end.name, corner, card: card(end.name, () => timeAt(end.name), new Controls(end, index), corner) };
  });
  const log = ends.length === 1 && h(".log.scrolls");
  const beside = log && h("section.card", {}, h("h2", {}, "What has happened"), log);
  const element = h(".screen", {}, h(".columns", {}, ends.map((end) => end.card), beside));
  element.show = (side) => {
    for (const { name, corner, card } of ends) {
      const frame = state.ends[name];
      card.show(frame, side);
      redraw(corner, [state.seats[name], state.hello.you], () => seat(name));
      if (log) redraw(log, frame.events, () => frame.events.map(told).reverse());
    }
  };
  return element;
}
