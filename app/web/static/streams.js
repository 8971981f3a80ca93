// One recorded channel: its signal, spectrogram and amplitude. Each zoom asks for that stretch.
"use strict";

(() => {
  const [card, plot, notices] = ["stream", "stream-plot", "stream-notices"].map((id) => document.getElementById(id));
  const durationS = Number(card.dataset.duration), SHORTEST_S = 1, MAX_SPAN_DB = 60, GAP = "#d98324";
  const highestHz = () => Number(card.querySelector('[name="highest"]:checked').value);
  let range = [0, durationS], latest = 0, timer, colourRange;

  /** Down to each step's lowest sample and up to its highest, so that no spike is lost. */
  function signalTrace({ start_s, step_s, low_uv, high_uv }) {
    return {
      x: low_uv.flatMap((_, i) => [start_s + i * step_s, start_s + i * step_s]),
      y: low_uv.flatMap((low, i) => (i % 2 ? [high_uv[i], low] : [low, high_uv[i]])),
      meta: "signal", mode: "lines", line: { color: ACCENT, width: 1 },
      hovertemplate: "%{x:.2f} s: %{y:.1f} µV<extra></extra>",
    };
  }

  /** The outline keeps a gap in sight when it is narrower than a pixel. */
  const gapTrace = (gaps) => ({
    x: gaps.flatMap(([start, end]) => [start, start, end, end, null]), y: gaps.flatMap(() => [-1, 2, 2, -1, null]),
    meta: "gaps", yaxis: "y4", mode: "lines", fill: "toself", fillcolor: `${GAP}40`, line: { color: GAP, width: 1 }, hoverinfo: "skip",
  });

  function spectrogramTrace({ time_s, frequency_hz, power_db }, [bottom, top]) {
    // Set once, by the whole recording, so that a colour means the same at every zoom.
    const sorted = Float64Array.from(power_db.flat().filter((db) => db !== null)).sort();
    if (sorted.length) colourRange ??= [0.05, 0.995].map((share) => sorted[Math.floor(share * sorted.length)]);
    return {
      type: "heatmap", x: time_s, y: frequency_hz, z: power_db, transpose: true, yaxis: "y2",
      colorscale: "Viridis", zmin: colourRange && Math.max(colourRange[0], colourRange[1] - MAX_SPAN_DB), zmax: colourRange?.[1], hoverongaps: false,
      colorbar: { title: { text: "dB re 1 µV²/Hz", side: "right" }, thickness: 10, outlinewidth: 0, xpad: 4, y: bottom, yanchor: "bottom", len: top - bottom },
      hovertemplate: "%{x:.1f} s, %{y} Hz: %{z:.1f} dB<extra></extra>",
    };
  }

  function amplitudeTraces({ time_s, left_ma, right_ma }) {
    const sides = [["Left", left_ma, { color: ACCENT }], ["Right", right_ma, { color: "#7b4ea3", dash: "dot" }]];
    return sides.filter(([, values]) => values.some((ma) => ma !== null)).map(([name, values, line]) => ({
      x: time_s.flatMap((time, i) => [time, time_s[i + 1] ?? time]), y: values.flatMap((ma) => [ma, ma]),
      name, yaxis: "y3", mode: "lines", line, showlegend: true, hovertemplate: `${name}, %{x:.1f} s: %{y} mA<extra></extra>`,
    }));
  }

  function draw(view) {
    const amplitudes = amplitudeTraces(view.amplitude), logged = amplitudes.length > 0;
    const middle = logged ? [0.25, 0.64] : [0, 0.53];
    const axis = (text, domain, more) => ({ title: { text }, domain, fixedrange: true, gridcolor: GRID, zeroline: false, ...more });
    const traces = [signalTrace(view.signal), gapTrace(view.gaps_s), spectrogramTrace(view.spectrogram, middle)];
    const highestMa = Math.max(1, ...amplitudes.map(({ y }) => y.reduce((a, b) => Math.max(a, b))));
    return Plotly.react(plot, [...traces.map((each) => ({ ...each, showlegend: false })), ...amplitudes], {
      xaxis: { title: { text: "Seconds" }, range: [view.start_s, view.end_s], anchor: logged ? "y3" : "y2", showgrid: false, zeroline: false },
      yaxis: axis("Signal (µV)", [middle[1] + 0.04, 1]),
      yaxis2: axis("Frequency (Hz)", middle, { showgrid: false, range: [0, highestHz()] }),
      yaxis3: axis("Stimulation (mA)", [0, 0.18], { range: [-0.08 * highestMa, 1.15 * highestMa], visible: logged }),
      yaxis4: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
      legend: { orientation: "h", x: 0, y: 0.18, yanchor: "bottom" }, showlegend: logged,
      font: FONT, margin: { l: 52, r: 8, t: 14, b: 46 }, hovermode: "closest",
    }, { displayModeBar: false, responsive: true, doubleClick: false, showTips: false });
  }

  async function load() {
    const turn = ++latest, first = !plot.layout;
    try {
      const reply = await fetch(`${card.dataset.address}?start_s=${range[0]}&end_s=${range[1]}`), view = await reply.json();
      if (turn !== latest) return;
      if (!reply.ok) throw new Error(view.detail);
      notices.replaceChildren(...view.warnings.map((text) => element("p", text, "notice")));
      plot.hidden = false;
      await draw(view);
      if (first) plot.on("plotly_relayout", (event) => "xaxis.range[0]" in event && show(...plot.layout.xaxis.range));
    } catch (error) {
      if (turn !== latest) return;
      plot.hidden = true;
      notices.replaceChildren(element("p", `The signal could not be loaded. ${error.message}`, "notice bad"));
    }
    if (turn === latest) card.ariaBusy = "false";
  }

  /** After a pause, as each request reads the whole export again. */
  function show(from, to) {
    const length = Math.min(Math.max(to - from, SHORTEST_S), durationS);
    const start = Math.min(Math.max((from + to - length) / 2, 0), durationS - length);
    range = [start, start + length];
    card.ariaBusy = "true";
    latest++;
    clearTimeout(timer);
    timer = setTimeout(load, 200);
  }

  card.addEventListener("click", ({ target: { dataset: { move, scale } } }) => {
    if (!move && !scale) return;
    const length = range[1] - range[0], centre = range[0] + length * (0.5 + Number(move ?? 0));
    const half = Math.min(length * Number(scale ?? 1), durationS) / 2;
    show(centre - half, centre + half);
  });
  card.addEventListener("change", () => plot.layout && Plotly.relayout(plot, { "yaxis2.range": [0, highestHz()] }));
  // Plotly would take every touch for a zoom, and the page could not be scrolled.
  plot.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
  load();
})();
