// An end's Train Signal Register, and the commands that write in it.

import { told } from "../card.js";
import { h, options, redraw } from "../dom.js";
import { order, state } from "../link.js";

const ELSEWHERE = "key press release bell lss home turn track insert lss-key siding-key reset ask cancel test wait fault mend status".split(" ");

export function register() {
  const { ends } = state.hello;
  const end = h("select", { "aria-label": "Station", hidden: ends.length < 2 }, options(ends.map(({ name }) => [name, name])));
  const commands = Object.entries(ends[0].commands).filter(([name]) => !ELSEWHERE.includes(name));
  const verb = h("select", { "aria-label": "Entry" }, options(commands.map(([name]) => [name, name])));
  const words = h("input.grow", { "aria-label": "Details", maxLength: 500 }), help = h("p.quiet"), said = h(".said", { role: "status" });
  const [print, csv] = ["Print", "CSV"].map((label) => h("a.button", { target: "_blank" }, label));
  const book = h("iframe", { title: "Train Signal Register", onload: () => {
    book.contentDocument.documentElement.style.zoom = parseFloat(getComputedStyle(book).fontSize) / 16;
    book.contentWindow.scrollTo(0, 1e9);
  } });
  const onsubmit = (event) => {
    event.preventDefault();
    order("command", { end: end.value, text: `${verb.value} ${words.value}` });
    words.select();
  };
  const element = h(".screen", {}, book, h("form.row", { onsubmit }, end, verb, words, h("button.primary", {}, "Enter"), print, csv), help, said);
  let shown;
  element.show = end.onchange = verb.onchange = () => {
    const address = (form) => `api/register.${form}?end=${encodeURIComponent(end.value)}`;
    const { usage, help: about } = ends[0].commands[verb.value], { events } = state.ends[end.value], last = events.at(-1);
    [print.href, csv.href, help.textContent] = [address("html"), address("csv"), `${usage}: ${about}`];
    redraw(said, events, () => events.map(told).reverse());
    if (shown !== (shown = `${end.value} ${last?.number}`)) book.contentWindow.location.replace(`${address("html")}&latest`);
  };
  return element;
}
