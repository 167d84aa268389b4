// The signs on a map: how the system works, the wind, the traffic of the hour, and the result of a working day that is over.

import { h, setText } from "./dom.js";

export class Signs {
  constructor() {
    [this.arrow, this.windText, this.lamp, this.trafficText] = [h("i.arrow", {}, "↓"), h("span"), h("i.lamp"), h("span")];
    [this.wind, this.traffic] = [h("div.sign", {}, this.arrow, this.windText), h("div.sign", {}, this.lamp, this.trafficText)];
    [this.sentence, this.waterCredit] = [h("p.sentence"), h("p.water-credit")];
    this.conditions = h("div.signs", {}, this.sentence, this.wind, this.traffic, this.waterCredit);
    this.outcome = h("div.outcome", { role: "status", hidden: "" });
  }

  show(day) {
    setText(this.sentence, day.sentence);
    setText(this.waterCredit, day.streets.waterCredit);
    [this.wind.hidden, this.traffic.hidden] = [!day.wind, !day.traffic];
    if (day.wind) {
      this.arrow.style.rotate = `${day.wind.from}deg`;
      setText(this.windText, day.wind.text);
    }
    this.outcome.replaceChildren(...day.outcome.map(([figure, label]) => h("div", {}, h("strong", {}, figure), h("span", {}, label))));
  }

  update(day, time) {
    this.outcome.hidden = !day.outcome.length || time < day.minutes;
    if (!day.traffic) return;
    const spell = day.spellAt(time);
    const more = day.traffic.percents[spell];
    setText(this.trafficText, day.traffic.texts[spell]);
    this.lamp.style.background = more > 10 ? "var(--dr-alarm)" : more > 0 ? "var(--dr-stage-tp)" : "var(--dr-done)";
  }
}
