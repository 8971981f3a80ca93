// The Device tab's plots: spectra, and readings over time. Each is drawn when it is first shown.
"use strict";

(() => {
  const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b8860b", "#56b4e9", "#1d2933", "#7b4fa3", "#8b99a5"];
  const DASHES = ["solid", "dash", "dashdot"], FAULT = "#9c1f1f";

  function draw(target) {
    const { lines, unit, top, top_hz, band_hz, faults = [], legend = true } = JSON.parse(target.dataset.plot);
    const spectra = top_hz !== undefined;
    const traces = lines.map(({ name, colour, x, y, faint, dash = 0 }) => ({
      x, y, name: label(name), mode: spectra ? "lines" : "lines+markers", legendgroup: `${colour} ${dash}`,
      showlegend: !faint, opacity: faint ? 0.6 : 1,
      line: { color: COLOURS[colour % COLOURS.length], width: faint ? 1 : 1.8, dash: faint ? "dot" : DASHES[dash % DASHES.length] },
      hovertemplate: `%{fullData.name}: ${spectra ? "%{y:.2f} µV at %{x:.1f} Hz" : "%{y:,.0f} on %{x|%-d %b %Y}"}<extra></extra>`,
    }));
    const upright = (x0, x1, more) => ({ x0, x1, yref: "paper", y0: 0, y1: 1, layer: "below", ...more });
    const shapes = faults.map((x) => upright(x, x, { type: "line", line: { color: FAULT, width: 1.5, dash: "dash" } }));
    if (band_hz) shapes.push(upright(...band_hz, { fillcolor: GRID, line: { width: 0 } }));
    Plotly.react(target, traces, {
      xaxis: spectra
        ? { title: { text: "Frequency (Hz)" }, range: [0, top_hz], fixedrange: true, showgrid: false }
        : { type: "date", tickformat: "%-d %b<br>%Y", nticks: 6, fixedrange: true, gridcolor: GRID },
      yaxis: { title: { text: unit }, rangemode: "tozero", fixedrange: true, gridcolor: GRID, ...(top && { range: [0, top] }) },
      annotations: faults.map((x) => ({ x, y: 0, yref: "paper", yanchor: "bottom", xanchor: "right", text: "Fault", font: { color: FAULT }, showarrow: false })),
      shapes, font: FONT, showlegend: legend, hovermode: "closest", margin: { l: 56, r: 16, t: 10, b: 44 },
      legend: { orientation: "h", y: 1.02, yanchor: "bottom", tracegroupgap: 0 },
    }, { displayModeBar: false, responsive: true });
  }

  function drawShown() {
    for (const target of document.querySelectorAll("[data-plot]")) {
      if (!target.layout && !target.closest("details:not([open])")) draw(target);
    }
  }

  document.addEventListener("toggle", drawShown, true);
  drawShown();
})();
