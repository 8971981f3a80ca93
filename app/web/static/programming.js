// The logged amplitude above the signal's heatmap, on one date axis.
"use strict";

(() => {
  const [card, message, plots, target] = ["by-hour", "by-hour-message", "by-hour-plots", "heatmaps"].map((id) => document.getElementById(id));
  let latest = 0;

  function say(text, kind = "") {
    Object.assign(message, { textContent: text, className: `notice ${kind}`, hidden: !text });
    plots.hidden = Boolean(text);
  }

  async function read(path, hemisphere) {
    const reply = await fetch(`${card.dataset.home}/${path}?${new URLSearchParams({ hemisphere })}`), data = await reply.json();
    if (!reply.ok) throw new Error(data.detail);
    return data;
  }

  /** The signal's heatmap, with the amplitudes and a scale of their own in its place. */
  function amplitudeTrace(signal, calendar, { dates, amplitudes, step_ma, missing }) {
    const bytes = Uint8Array.from(atob(amplitudes), (c) => c.charCodeAt(0)), rowOf = new Map(dates.map((date, row) => [date, row]));
    const at = (date, slot) => {
      const steps = bytes[rowOf.get(date) * SLOTS + slot] ?? missing;
      return steps === missing ? null : steps * step_ma;
    };
    const highest = bytes.reduce((most, steps) => (steps === missing ? most : Math.max(most, steps)), 0) * step_ma;
    return {
      ...signal, z: signal.z.map((_, slot) => calendar.map((date) => at(date, slot))), zmin: 0, zmax: Math.max(highest, 1),
      colorscale: [[0, "#d9dde1"], [0.001, "#e9d9ee"], [0.5, "#a578bd"], [1, "#3c1560"]],
      colorbar: { ...signal.colorbar, tickvals: undefined, nticks: 4 },
      hovertemplate: "%{x|%-d %b %Y}, hour %{y:.1f}: %{z:.1f} mA<extra></extra>",
    };
  }

  function draw(chart, dose) {
    const { traces: [signal], axis } = heatmapPanel(chart, false);
    const panels = [
      { title: "Logged amplitude, mA (grey: off; white: not logged)", trace: amplitudeTrace(signal, calendarOf(chart), dose), domain: [0.55, 1] },
      { title: "Sensed power, z-score", trace: signal, domain: [0, 0.45] },
    ];
    const line = { color: INK, width: 1, dash: "dash" };
    const layout = {
      height: 440, margin: { l: 40, r: 40, t: 26, b: 44 }, font: FONT,
      xaxis: { type: "date", range: [chart.dates[0], shifted(chart.dates.at(-1), 1)], anchor: "y2", showgrid: false, ticks: "outside", tickcolor: "#b9c3cb" },
      shapes: chart.changes.map(({ date }) => ({ type: "line", x0: date, x1: date, yref: "paper", y0: 0, y1: 1, line })),
      annotations: panels.map(({ title, domain }) => ({
        text: title, showarrow: false, xref: "paper", yref: "paper", x: 0, xshift: -40, y: domain[1], yshift: 5,
        xanchor: "left", yanchor: "bottom", font: { color: INK }, bgcolor: "#fff",
      })),
    };
    const traces = panels.map(({ trace, domain }, index) => {
      const id = index ? index + 1 : "";
      layout[`yaxis${id}`] = { ...axis, domain, fixedrange: true, zeroline: false };
      return { ...trace, yaxis: `y${id}`, colorbar: { ...trace.colorbar, y: domain[0], len: domain[1] - domain[0] } };
    });
    target.style.height = `${layout.height}px`;
    return Plotly.react(target, traces, layout, { displayModeBar: false, responsive: true, doubleClick: "reset", showTips: false });
  }

  async function load() {
    const turn = ++latest, side = card.querySelector('[name="hemisphere"]:checked').value;
    card.ariaBusy = "true";
    try {
      const [chart, dose] = await Promise.all([read("chart.json", side), read("programming/amplitude.json", side)]);
      if (turn !== latest) return;
      say(chart.dates.length ? "" : `There are no samples from the ${side} side.`);
      if (chart.dates.length) await draw(chart, dose);
    } catch (error) {
      if (turn !== latest) return;
      say(`The plots could not be loaded. Reload the page to try again. (${error.message})`, "bad");
    }
    card.ariaBusy = "false";
  }

  // Plotly would take every touch for a zoom, and the page could not be scrolled.
  target.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
  card.addEventListener("change", load);
  document.addEventListener("live-change", load);
  load();
})();
