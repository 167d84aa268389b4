// The teacher's page, for the projector: the way in, the standings, every design, and races.

import { ask, byId, follow, insist, say, takeFragment } from "./ask.js";
import { h, iconButton, setText } from "./dom.js";
import { countText } from "./numbers.js";
import { drawScatter } from "./scatter.js";
import { Screen } from "./screen.js";
import { figure, money, PAR, showStandings } from "./standings.js";

const RACE_SPEED = 600;

takeFragment();
const [rules, maps] = await Promise.all([insist("rules"), insist("streets")]);
const screen = new Screen(byId("map"), rules.look, maps);
const menus = [byId("left"), byId("right")];
let state = null;
let picked = []; // the entries that the teacher has chosen to race; otherwise it is the best two

function show(next) {
  if (next.phase !== state?.phase) picked = [];
  state = next;
  showStandings(rules, state);
  setText(byId("address"), state.address);
  byId("alone").hidden = !/^https?:\/\/(127\.|localhost[:/]|\[::1\])/.test(state.address);
  byId("brief").hidden = state.phase !== "before";
  setText(byId("code"), state.code);
  setText(byId("round"), state.phase === "open" ? `Close round ${state.round}` : `Open round ${state.round + 1}`);
  byId("round").disabled = state.phase === "scoring";
  byId("joining").checked = state.joining;
  setText(byId("count"), countText(state.teams.length, "team"));
  byId("teams").replaceChildren(...state.teams.map(teamItem));
  showMenus();
  showChart();
}

function teamItem({ id, name }) {
  const remove = () => confirm(`Remove ${name} and its entries from the class?`) && change("teacher/remove", { team: id });
  return h("li", {}, h("bdi", {}, name), iconButton("close", `Remove ${name}`, remove));
}

function showMenus() {
  const counting = [...state.rows].sort((a, b) => (a.team === PAR) - (b.team === PAR)).map((row) => row.entry);
  const others = state.designs.map((design) => design.entry).filter((entry) => !counting.includes(entry));
  const option = (entry) => {
    const { name, mean } = state.designs.find((design) => design.entry === entry);
    return h("option", { value: entry }, counting.includes(entry) ? name : `${name}, ${figure(mean, rules.goal)}`);
  };
  menus.forEach((menu, side) => {
    if (menu === document.activeElement && menu.options.length) return; // it may be open
    menu.replaceChildren(...counting.map(option), ...(others.length ? [h("optgroup", { label: "Other entries" }, ...others.map(option))] : []));
    menu.value = [...counting, ...others].includes(picked[side]) ? picked[side] : (counting[side] ?? counting[0]);
  });
  byId("race").disabled = state.designs.length < 2;
}

function showChart() {
  drawScatter(byId("chart"), state, rules.goal, (entry) => {
    picked = [Number(menus[1].value), entry];
    showMenus();
  });
}

async function race() {
  const [left, right] = menus.map((menu) => Number(menu.value));
  const policies = [left, right].map((entry) => h("p", {}, state.designs.find((design) => design.entry === entry)?.policies ?? ""));
  setText(byId("race"), "Wait…");
  try {
    const scene = await ask("teacher/race", { left, right });
    setText(byId("day"), state.phase === "open" ? "The first practice day" : "The first day of the final");
    byId("policies").replaceChildren(...policies);
    byId("stage").showModal();
    screen.show(scene);
    screen.player.clock.setSpeed(RACE_SPEED);
    screen.player.clock.seek(0);
    screen.player.clock.play(true);
    screen.player.panes[0].canvas.focus();
  } catch (error) {
    say(error.message);
  }
  setText(byId("race"), "Race");
}

setText(byId("title"), rules.title);
setText(byId("brief"), `${rules.brief} The budget is ${money(rules.budget)} USD a day.`);
const change = follow("teacher/state", show);
byId("round").onclick = (event) => {
  const open = state.phase !== "open";
  if (event.detail > 1) return; // a double click would close the round that it opened
  const missing = state.teams.filter((team) => !team.entered).map((team) => team.name).join(", ");
  const question = "Close the round, and score each team's best design on new days?";
  if (open || confirm(missing ? `${question}\n\nThese teams have no entry in this round: ${missing}` : question)) change("teacher/round", { open });
};
byId("joining").onchange = (event) => change("teacher/joining", { open: event.target.checked });
menus.forEach((menu, side) => (menu.onchange = () => (picked[side] = Number(menu.value))));
byId("race").onclick = race;
byId("qr").onclick = ({ currentTarget: qr }) => qr.setAttribute("aria-pressed", qr.getAttribute("aria-pressed") === "false");
byId("back").onclick = () => byId("stage").close();
byId("problem").onclick = () => say();
new ResizeObserver(() => state && showChart()).observe(byId("chart"));
