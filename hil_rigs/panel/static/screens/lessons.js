// The demonstrations, a step at a time. They have a virtual pair of their own.

import { card } from "../card.js";
import { button, h, options, redraw } from "../dom.js";
import { order, state } from "../link.js";

const SIDES = [["face", "Face"], ["circuit", "Circuit"], ["mechanism", "Mechanism"]];
const SPEEDS = [[1, "Real speed"], [0.25, "Slow"], [4, "Fast"]];

function caption({ step, steps, text, difference }) {
  const found = Object.entries(difference).map(([reading, [sound, broken]]) =>
    h("b", {}, ` ${reading.replace("-", " ")}: ${sound} when sound, ${broken} when broken.`));
  return [h("span.quiet", {}, `${step} of ${steps} `), text, ...found];
}

export function lessons() {
  const side = h("select", { "aria-label": "Show" }, options(SIDES)), speed = h("select", { "aria-label": "Speed" }, options(SPEEDS));
  const open = (name, step = 1) => order("lesson", { name, step, speed: Number(speed.value) });
  const move = (by) => open(state.lesson.name, state.lesson.step + by);
  const back = button("Back", () => move(-1)), next = button("Next", () => move(1), ".primary");
  const title = h("b.grow.quiet"), text = h("p.caption", { role: "status" });
  const cards = ["A", "B"].map((name) => card(name, () => state.lesson?.ends[name].now));
  const menu = h(".screen.scrolls", {}, Object.entries(state.hello.lessons).map(([name, about]) =>
    h(".row", {}, button(about, () => open(name), ".grow"))));
  const stage = h(".screen", {},
    h(".row", {}, button("All", () => open("")), title, side, speed, back, button("Again", () => move(0)), next),
    text, h(".columns", {}, cards));
  const element = h(".screen", {}, menu, stage);
  speed.onchange = () => move(0);
  element.show = side.onchange = () => {
    const { lesson } = state;
    [menu.hidden, stage.hidden] = [Boolean(lesson), !lesson];
    if (!lesson) return;
    title.textContent = lesson.title;
    [back.disabled, next.disabled] = [lesson.step === 1, lesson.step === lesson.steps];
    redraw(text, [lesson.name, lesson.step, lesson.difference], () => caption(lesson));
    cards.forEach((each, n) => each.show(lesson.ends["AB"[n]], side.value));
  };
  return element;
}
