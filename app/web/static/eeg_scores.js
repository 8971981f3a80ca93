// The timeline's panels of EEG scores, one for each model in use.
"use strict";

const eegScores = (data) => data.eeg.flatMap(({ scores }) => scores);

/** No model is ever certain, so rounding may not say that it is. */
const chanceText = (value) => (value > 0.99 ? "over 99%" : value < 0.01 ? "under 1%" : `${Math.round(100 * value)}%`);

function eegPanel(data, model) {
  const text = (score) => [
    `EEG of ${dayText(score.date)}${score.simulated ? ", simulated" : ""}.`,
    `${Object.entries(score.probabilities).map(([name, value]) => `${name} ${chanceText(value)}`).join(", ")}.`,
    score.caution ?? "",
  ].join(" ");
  const traces = model.classes.flatMap((name, index) => {
    const [symbol, color] = SCALE_STYLES[index % SCALE_STYLES.length], heightOf = (score) => score.probabilities[name];
    const points = {
      meta: "eeg", x: model.scores.map(({ date }) => noon(date)), y: model.scores.map(heightOf), customdata: model.scores.map(({ id }) => id),
      name: `EEG: ${label(name)}`, showlegend: true, mode: "markers", hoverinfo: "text", hovertext: model.scores.map((score) => label(text(score))),
      marker: { symbol: model.scores.map(({ caution }) => (caution ? `${symbol}-open` : symbol)), color, size: 9, line: { color, width: 1.5 } },
    };
    return [points, pinned(data, model.scores, heightOf, text, color)];
  });
  const short = (words) => label(words.length > 14 ? `${words.slice(0, 13)}…` : words);
  const simulated = model.scores.some((score) => score.simulated) ? ["(simulated)"] : [];
  const what = model.classes.length > 1 ? "EEG score" : `EEG: ${short(model.classes[0])}`;
  const axis = { range: [-0.12, 1.12], tickvals: [0, 0.5, 1], tickformat: ".0%" };
  return { title: [`${what},`, short(model.name), ...simulated].join("<br>"), height: 64, axis, traces };
}

const eegPanels = (data) => data.eeg.filter(({ scores }) => scores.length).map((model) => eegPanel(data, model));

/** What goes under the timeline: each model's standing, and what could not be drawn. */
function eegNote(data) {
  const sentences = data.eeg.flatMap(({ name, standing, scores, n_undated }) => [
    scores.length && `EEG model ${name}: ${standing}`,
    ...new Set(scores.map(({ caution }) => caution && `Hollow marks: ${caution}`)),
    n_undated && `Scores of ${name} that are not drawn, for want of a date: ${n_undated}.`,
  ]);
  return sentences.filter(Boolean).join(" ");
}
