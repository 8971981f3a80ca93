// An EEG's spectra: a line for each channel, and their median. The page may replace them at any time.
"use strict";

// A filter's stop band may lie hundreds of dB down, and would flatten the rest.
const MAX_SPAN_DB = 80;

function median(values) {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function drawSpectra() {
  const target = document.querySelector(".spectra");
  if (!target || target.layout) return;
  const { frequencies_hz: x, power_db } = JSON.parse(target.dataset.spectra), noisy = JSON.parse(target.dataset.noisy);
  const trace = (name, y, line) => ({ x, y, name, line, mode: "lines", hovertemplate: "%{fullData.name}: %{x:.1f} Hz, %{y:.1f} dB<extra></extra>" });
  const channels = Object.values(power_db), middle = x.map((_, i) => median(channels.map((each) => each[i])));
  const traces = Object.entries(power_db).map(([name, y]) =>
    trace(name.replaceAll("&", "&amp;").replaceAll("<", "&lt;"), y, // Plotly reads tags in names.
      noisy.includes(name) ? { color: "#b86a00", width: 1, dash: "dash" } : { color: "#9dbfd1", width: 1 }));
  traces.push(trace("Median", middle, { color: "#1b5a7a", width: 2.5 }));
  const lowest = Math.max(Math.min(...channels.map((each) => Math.min(...each))), Math.max(...middle) - MAX_SPAN_DB);
  const highest = Math.max(...channels.map((each) => Math.max(...each)));
  Plotly.react(target, traces, {
    xaxis: { title: { text: "Frequency (Hz)" }, range: [0, x.at(-1)], fixedrange: true },
    yaxis: { title: { text: "Power (dB re 1 µV²/Hz)" }, range: [lowest - 3, highest + 3], fixedrange: true, zeroline: false },
    font: { family: getComputedStyle(document.body).fontFamily, color: "#586773" },
    margin: { l: 56, r: 12, t: 10, b: 44 }, showlegend: false, hovermode: "closest",
  }, { displayModeBar: false, responsive: true });
}

document.addEventListener("live-change", drawSpectra);
drawSpectra();
