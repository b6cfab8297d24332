// Every wired signal as it stands, for whoever is wiring the rig.

import { h, redraw, row, table } from "../dom.js";
import { state } from "../link.js";

function signal({ signal, direction, point, analogue, value, changes }) {
  const shown = value === null ? "—" : analogue ? value.toFixed(1) : value ? "ON" : "off";
  return row([signal, direction, point, shown, analogue ? "" : changes], value && !analogue ? ".on" : "");
}

export function io() {
  const element = h(".screen"), columns = element.appendChild(h(".columns"));
  const lists = state.hello.ends.map(({ name }) => {
    const list = h(".scrolls");
    columns.append(h("section.card", {}, h("h2", {}, `${name}: live I/O`), list));
    return [name, list];
  });
  element.show = () => {
    for (const [name, list] of lists) {
      redraw(list, state.io[name], () => table(["Signal", "Is an", "Point", "Now", "Changes"], state.io[name].map(signal)));
    }
  };
  return element;
}
