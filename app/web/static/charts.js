// Loads the chosen side and method, and wires up the timeline's controls.
"use strict";

(() => {
  const charts = byId("charts"), timeline = byId("timeline"), message = byId("chart-message");
  const chosen = (name) => charts.querySelector(`[name="${name}"]:checked`).value;
  let shown, zoom = null, latest = 0, timer, delayMs = 2000;

  function say(text, kind = "") {
    Object.assign(message, { textContent: text, className: `notice ${kind}`, hidden: !text });
  }

  function showPlots(visible) {
    for (const part of charts.querySelectorAll("[data-needs-days]")) part.hidden = !visible;
    if (!visible) byId("details").hidden = true;
  }

  async function load() {
    const turn = ++latest, query = new URLSearchParams({ hemisphere: chosen("hemisphere"), method: chosen("method") });
    clearTimeout(timer);
    charts.ariaBusy = "true";
    try {
      const reply = await fetch(`${charts.dataset.home}/chart.json?${query}`), data = await reply.json();
      if (turn !== latest) return;
      if (!reply.ok) throw new Error(data.detail);
      await draw(data);
      byId("chart-csv").search = `${query}&format=csv`;
      // The page itself watches the monitor's results.
      if (data.pending && !data.error && data.method !== "monitor") {
        timer = setTimeout(load, delayMs);
        delayMs = Math.min(delayMs * 1.4, 30000);
      }
    } catch (error) {
      if (turn !== latest) return;
      // What was drawn may be of another side than the one now chosen.
      showPlots(false);
      say(`The timeline could not be loaded. Reload the page to try again. (${error.message})`, "bad");
    }
    charts.ariaBusy = "false";
  }

  async function draw(data) {
    shown = data;
    showPlots(data.dates.length > 0);
    if (!data.dates.length) return say(`There are no samples from the ${data.hemisphere} side. Upload an export with a timeline, or choose the other side.`);
    if (data.error) say(`These results could not be computed. ${data.error}`, "bad");
    else say(data.pending ? "Some results are still being computed, and will appear here." : "", "busy");
    byId("chart-note").textContent = data.method === "monitor"
      ? `The probability is the ${data.hemisphere} side's. ${data.standing ?? ""}`
      : "The paper method looks back with the clinical states in hand. It reproduces the study, and gives no probability.";
    const first = !timeline.layout;
    await drawTimeline(timeline, data, zoom ?? fullRange(data));
    if (first) {
      timeline.on("plotly_relayout", (event) => {
        if ("xaxis.range[0]" in event) zoom = [...timeline.layout.xaxis.range];
      });
      timeline.addEventListener("dblclick", () => setZoom(null));
      timeline.on("plotly_doubleclick", () => setZoom(null));
    }
    drawRhythms(data);
  }

  function setZoom(range) {
    zoom = range;
    Plotly.relayout(timeline, { "xaxis.range": range ?? fullRange(shown) });
  }

  charts.addEventListener("change", ({ target }) => {
    if (target.type !== "radio") return;
    say("Loading the timeline.", "busy");
    load();
  });
  charts.addEventListener("click", ({ target: { dataset } }) => {
    if (dataset.zoom) {
      const end = shifted(shown.dates.at(-1), 1);
      setZoom(+dataset.zoom ? [shifted(end, -dataset.zoom), end] : null);
    } else if (dataset.pan) {
      const range = timeline.layout.xaxis.range.map((time) => time.slice(0, 10));
      const step = Math.max(1, Math.round(daysBetween(...range) / 2)) * dataset.pan;
      setZoom(range.map((date) => shifted(date, step)));
    }
  });
  document.addEventListener("live-change", load);
  load();
})();
