// The timeline: every panel on one time axis. Dates are the patient's own, handled as UTC.
"use strict";

const DAY_MS = 86400000, SLOTS = 144;
const INK = "#1d2933", MUTED = "#586773", ACCENT = "#1b5a7a", GRID = "#e8ecef";
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: MUTED };
const MEASURES = {
  predictability: "Predictability",
  cosinor_r2: "Cosinor R²",
  linear_ar_r2: "Linear AR R²",
  nonlinear_ar_r2: "Nonlinear AR R²",
  sample_entropy: "Sample entropy",
  stim_ma: "Amplitude, mA",
};
const SCALE_STYLES = [
  ["circle", INK, "dot"], ["square", "#7a6aa6", "dashdot"], ["triangle-up", "#2e7d5b", "dash"],
  ["triangle-down", "#b86a00", "longdash"], ["cross", MUTED, "longdashdot"],
];
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const shifted = (date, days) => new Date(Date.parse(date) + days * DAY_MS).toISOString().slice(0, 10);
const daysBetween = (from, to) => Math.round((Date.parse(to) - Date.parse(from)) / DAY_MS);
const decimals = (name) => (name === "sample_entropy" ? 3 : 2);
const noon = (date) => `${date} 12:00`;
const dayText = (date) => `${+date.slice(8, 10)} ${MONTHS[date.slice(5, 7) - 1]} ${date.slice(0, 4)}`;

/** Plotly reads tags in labels, so users' text is escaped, as well as wrapped. */
function label(text) {
  const lines = text.match(/\S.{0,59}(?=\s|$)|\S{60}/gu) ?? [];
  const entities = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };
  return lines.map((line) => line.replace(/[&<>]/g, (c) => entities[c])).join("<br>");
}

/** Rows of 144 z-scores from the server's signed bytes; null where there is none. */
function unpack(base64, step) {
  const bytes = Int8Array.from(atob(base64), (c) => c.charCodeAt(0));
  return Array.from({ length: bytes.length / SLOTS }, (_, day) =>
    Array.from(bytes.subarray(day * SLOTS, (day + 1) * SLOTS), (b) => (b === -128 ? null : b * step)));
}

/** The recording, with scores and notes from up to 90 days either side. */
function fullRange(data) {
  const first = data.dates[0], last = data.dates.at(-1);
  const near = [...data.scores, ...data.notes].map((each) => each.date)
    .filter((date) => date >= shifted(first, -90) && date <= shifted(last, 90));
  const dates = [first, last, ...near].sort();
  const margin = Math.ceil(daysBetween(dates[0], dates.at(-1)) / 150);
  return [shifted(dates[0], -margin), shifted(dates.at(-1), 1 + margin)];
}

function timelinePanels(data) {
  // A row for every calendar day, so that a gap shows as a gap.
  const first = data.dates[0], rowOf = new Map(data.dates.map((date, row) => [date, row]));
  const calendar = Array.from({ length: daysBetween(first, data.dates.at(-1)) + 1 }, (_, n) => shifted(first, n));
  const x = calendar.map(noon);
  const onCalendar = (values) => calendar.map((date) => values[rowOf.get(date)] ?? null);
  const series = (name, format, style) => ({
    x, y: onCalendar(data.series[name]), mode: "lines+markers",
    line: { color: ACCENT, width: 1 }, marker: { color: ACCENT, size: 3 },
    hovertemplate: `%{x|%-d %b %Y}: %{y:${format}}<extra></extra>`, ...style,
  });
  const metric = (name) => {
    const values = data.series[name].filter((value) => value !== null);
    const axis = { nticks: 4 }, traces = [series(name, `.${decimals(name)}f`)];
    // One day's R² of -20 would flatten the rest, so such days are marked at the floor instead.
    if (name.endsWith("r2")) Object.assign(axis, { dtick: 0.5, autorangeoptions: { include: [0, 0.5] } });
    if (name === "predictability") Object.assign(axis, { dtick: 0.4, autorangeoptions: { include: [0.4, 0.8] } });
    if (Math.min(...values) < -1) {
      const y = traces[0].y;
      Object.assign(axis, { range: [-1.15, 1], dtick: 1 });
      Object.assign(traces[0], {
        y: y.map((value) => value && Math.max(value, -1)), customdata: y,
        hovertemplate: "%{x|%-d %b %Y}: %{customdata:.2f}<extra></extra>",
        marker: { color: ACCENT, opacity: 1, size: y.map((v) => (v < -1 ? 8 : 3)), line: { width: 0 },
          symbol: y.map((v) => (v < -1 ? "triangle-down" : "circle")) },
      });
    }
    return { title: MEASURES[name], height: 58, axis, traces, empty: !values.length && (data.pending ? "Being computed" : "No values") };
  };
  const rows = unpack(data.heatmap, data.z_step);
  const heatmap = {
    type: "heatmap", x, y0: 1 / 12, dy: 1 / 6, zmin: -2, zmax: 3, hoverongaps: false,
    z: Array.from({ length: SLOTS }, (_, slot) => calendar.map((date) => rows[rowOf.get(date)]?.[slot] ?? null)),
    colorscale: [[0, "#0e2f47"], [0.3, "#27688c"], [0.55, "#7db4c2"], [0.8, "#ecd98c"], [1, "#f2a93b"]],
    colorbar: { thickness: 8, outlinewidth: 0, x: 1, xpad: 6, ypad: 0, yanchor: "bottom", tickvals: [-2, 0, 3] },
    hovertemplate: "%{x|%-d %b %Y}, hour %{y:.1f}: z %{z:.1f}<extra></extra>",
  };
  const intervals = calendar.map((date) => data.intervals[date] ?? [0, 0, ""]);
  const probability = {
    title: "Probability<br>of response", height: 84, level: 0.5,
    axis: { range: [-0.07, 1.07], tickvals: [0, 0.5, 1], tickformat: ".0%" },
    traces: [
      { type: "bar", x, base: intervals.map(([low]) => low), y: intervals.map(([low, high]) => high - low), width: DAY_MS,
        marker: { color: "#c9dde8", line: { width: 0 } }, name: "90% interval", showlegend: true, hoverinfo: "skip" },
      series("probability", ".0%", {
        line: { color: ACCENT, width: 2 }, customdata: intervals,
        hovertemplate: "%{x|%-d %b %Y}: %{customdata[2]}<br>%{y:.0%} (%{customdata[0]:.0%} to %{customdata[1]:.0%})<extra></extra>",
      }),
    ],
    empty: data.series.probability.every((value) => value === null) && "No day has an estimate",
  };
  return [
    statePanel(data),
    markPanel(data),
    { title: "Sensed power<br>(z-score) by<br>time of day", height: 150, traces: [heatmap],
      axis: { range: [24, 0], tickvals: [0, 6, 12, 18, 24], ticksuffix: " h", showgrid: false } },
    ...(data.method === "monitor" ? [probability] : []),
    scorePanel(data),
    ...(data.method === "monitor" ? [metric("predictability")] : []),
    ...["cosinor_r2", "linear_ar_r2", "nonlinear_ar_r2", "sample_entropy"].map(metric),
    { title: MEASURES.stim_ma, height: 50, axis: { rangemode: "tozero", nticks: 3 },
      traces: [series("stim_ma", ".1f", { mode: "lines", line: { color: MUTED, width: 2, shape: "hvh" } })] },
  ];
}

function statePanel(data) {
  const start = data.dbs_start, periods = [];
  if (start && data.dates[0] < start) periods.push({ state: "pre_dbs", start: data.dates[0], end: shifted(start, -1) });
  for (const period of data.states) {
    if (!start || period.end >= start) periods.push({ ...period, start: start > period.start ? start : period.start });
  }
  const patterns = { pre_dbs: "", response: "", persistent: "/", disinhibited: "x" };
  const traces = periods.map(({ state, start, end }, index) => {
    const [name, colour] = data.state_styles[state];
    return {
      type: "bar", orientation: "h", base: [start], x: [(daysBetween(start, end) + 1) * DAY_MS], y: [0], width: 1,
      marker: { color: `${colour}40`, pattern: { shape: patterns[state], fgcolor: colour, fgopacity: 0.25, bgcolor: `${colour}30` } },
      name, showlegend: periods.findIndex((each) => each.state === state) === index,
      text: [name], textposition: "inside", insidetextanchor: "middle", textangle: 0, textfont: { color: INK, size: 12 },
      hovertemplate: `${name}, ${dayText(start)} to ${dayText(end)}<extra></extra>`,
    };
  });
  const axis = { range: [-0.5, 0.5], showticklabels: false, showgrid: false };
  return { title: "Clinical state", height: 24, axis, traces, empty: !traces.length && "None recorded" };
}

function markPanel(data) {
  const marks = (y, symbol, color, items) => ({
    x: items.map(([at]) => at), y: items.map(() => y), mode: "markers", hoverinfo: "text",
    hovertext: items.map(([at, ...lines]) => [dayText(at), ...lines.map(label)].join("<br>")),
    marker: { symbol, color, size: 9 },
  });
  return {
    title: "", height: 54,
    axis: { range: [-0.5, 2.5], tickvals: [2, 1, 0], ticktext: ["Programming changes", "Patient's events", "Notes"] },
    traces: [
      marks(2, "triangle-up", INK, data.changes.map((each) => [noon(each.date), ...each.details])),
      marks(1, "circle-open", INK, data.events.map(([at, name]) => [at, `${at.slice(11)} ${name}`])),
      marks(0, "square", ACCENT, data.notes.map((each) => [noon(each.date), `${each.kind}: ${each.text}`])),
    ],
  };
}

function scorePanel(data) {
  const traces = [];
  const points = (scores) => ({ x: scores.map((s) => noon(s.date)), y: scores.map((s) => s.total) });
  for (const [index, [key, { name, response_percent: percent }]] of Object.entries(data.scales).entries()) {
    const [symbol, color, dash] = SCALE_STYLES[index % SCALE_STYLES.length];
    const own = data.scores.filter((score) => score.scale === key), baseline = own.find((score) => score.baseline);
    traces.push({
      ...points(own), name, showlegend: true, mode: "lines+markers", hoverinfo: "text", hovertext: own.map((s) => label(s.text)),
      marker: { symbol, color, size: 7 }, line: { color, width: 1 },
    });
    if (!baseline || !percent) continue;
    const limit = baseline.total * (1 - percent / 100);
    traces.push({
      x: [noon(baseline.date), [fullRange(data)[1], own.at(-1).date].sort()[1]], y: [limit, limit],
      name: `${percent}% response, ${name}`, showlegend: true, mode: "lines", hoverinfo: "skip",
      line: { color, width: 1, dash },
    });
  }
  traces.push({
    ...points(data.scores.filter((score) => score.disagrees)), name: "Model and scale disagree", showlegend: true,
    mode: "markers", hoverinfo: "skip", marker: { symbol: "diamond-open", size: 15, color: "#9c1f1f", line: { width: 1.5 } },
  });
  const used = data.scores.length ? data.scores.map((score) => data.scales[score.scale]) : Object.values(data.scales).slice(0, 1);
  const axis = { range: [-3, Math.max(...used.map((scale) => scale.max_total)) + 4], dtick: 20 };
  const title = [...new Set(used.map((scale) => scale.family))].join("<br>");
  return { title, height: 84, axis, traces, empty: !data.scores.length && "No scores entered" };
}

function drawTimeline(target, data, range) {
  const panels = timelinePanels(data), gap = 14, margin = { l: 152, r: 40, t: 22, b: 64 };
  const height = panels.reduce((sum, panel) => sum + panel.height + gap, -gap);
  const layout = {
    height: height + margin.t + margin.b, margin, font: FONT, barmode: "overlay", hovermode: "closest",
    uniformtext: { mode: "hide", minsize: 10 }, hoverlabel: { bgcolor: "#fff", font: { color: INK }, align: "left" },
    showlegend: true, shapes: [], annotations: [],
    legend: { orientation: "h", x: 0, y: -40 / height, yanchor: "top", itemclick: false, itemdoubleclick: false },
    xaxis: {
      type: "date", range, anchor: `y${panels.length}`, gridcolor: GRID, linecolor: "#b9c3cb", ticks: "outside", tickcolor: "#b9c3cb",
      tickformatstops: [{ dtickrange: [DAY_MS, "M1"], value: "%-d %b\n%Y" }, { dtickrange: ["M1", null], value: "%b %Y" }],
      showspikes: true, spikemode: "across", spikethickness: 1, spikedash: "solid", spikecolor: "#8b99a5",
    },
  };
  const note = (options) => layout.annotations.push({ showarrow: false, xref: "paper", yref: "paper", ...options });
  let top = height;
  const traces = panels.flatMap((panel, index) => {
    const id = index ? index + 1 : "", domain = [(top - panel.height) / height, top / height];
    const y = (domain[0] + domain[1]) / 2;
    top -= panel.height + gap;
    layout[`yaxis${id}`] = { domain, fixedrange: true, zeroline: false, gridcolor: GRID, tickfont: { size: 11 }, ...panel.axis };
    note({ text: panel.title, x: 0, xshift: -margin.l, xanchor: "left", y, yanchor: "middle", align: "left", font: { color: INK } });
    if (panel.empty) {
      note({ text: panel.empty, x: 0.5, y, yanchor: "middle", bgcolor: "#fff" });
      Object.assign(layout[`yaxis${id}`], { showticklabels: false, showgrid: false });
    }
    if (panel.level && !panel.empty) {
      const line = { color: MUTED, width: 1, dash: "dot" }, yref = `y${id}`;
      layout.shapes.push({ type: "line", xref: "paper", x0: 0, x1: 1, yref, y0: panel.level, y1: panel.level, line });
    }
    // An axis is drawn only if a trace with points uses it.
    return [...panel.traces, { x: [noon(data.dates[0])], y: [null], hoverinfo: "skip" }].map((trace) => {
      if (trace.colorbar) Object.assign(trace.colorbar, { y: domain[0], len: domain[1] - domain[0] });
      return { showlegend: false, ...trace, yaxis: `y${id}` };
    });
  });
  if (data.dbs_start) {
    const x = data.dbs_start, line = { color: INK, width: 1, dash: "dash" };
    layout.shapes.push({ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line });
    note({ text: "DBS start", xref: "x", x, y: 1, yanchor: "bottom", font: { color: INK } });
  }
  // On a redraw, a responsive plot takes its height from its element instead of giving it one.
  target.style.height = `${layout.height}px`;
  return Plotly.react(target, traces, layout, { displayModeBar: false, responsive: true, doubleClick: false, showTips: false });
}
