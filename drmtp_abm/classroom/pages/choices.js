// A control for each key that the challenge lets a team change.

import { h, iconButton, setText } from "./dom.js";

const wordsOf = (option) => String(option ?? "none").replaceAll("_", " ");

/** Gives the element, and a function that makes it show a value. */
export function control({ label, options, hints }, onValue) {
  const make = options.every((option) => typeof option === "number") ? stepper : menu;
  const { element, show } = make(label, options, onValue);
  const hint = h("small");
  return {
    element: h("div.choice", {}, h("span", {}, label, hint), element),
    show(value) {
      show(value);
      setText(hint, hints[options.indexOf(value)] ?? "");
    },
  };
}

function stepper(label, given, onValue) {
  const options = [...given].sort((a, b) => a - b);
  let at = 0;
  const less = iconButton("minus", `${label}: fewer`, () => onValue(options[at - 1]));
  const more = iconButton("plus", `${label}: more`, () => onValue(options[at + 1]));
  const output = h("output", { "aria-label": label });
  const show = (value) => {
    at = options.indexOf(value);
    [less.disabled, more.disabled] = [at === 0, at === options.length - 1];
    setText(output, String(value));
  };
  return { element: h("span.stepper", {}, less, output, more), show };
}

function menu(label, options, onValue) {
  const onchange = () => onValue(options[element.selectedIndex]);
  const element = h("select", { "aria-label": label, onchange }, ...options.map((option) => h("option", {}, wordsOf(option))));
  return { element, show: (value) => (element.selectedIndex = options.indexOf(value)) };
}
