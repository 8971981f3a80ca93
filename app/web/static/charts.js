// Loads the chosen side and method, and wires up the timeline's controls.
"use strict";

(() => {
  const charts = byId("charts"), timeline = byId("timeline"), message = byId("chart-message");
  const chosen = (name) => charts.querySelector(`[name="${name}"]:checked`).value;
  const statusSide = () => document.querySelector("#status [data-side]")?.dataset.side;
  let shown, zoom = null, latest = 0, timer, delayMs = 2000, followedSide = statusSide(), drawnWidth, far;

  function say(text, kind = "") {
    Object.assign(message, { textContent: text, className: `notice ${kind}`, hidden: !text });
  }

  function showPlots(visible) {
    for (const part of charts.querySelectorAll("[data-needs-days]")) part.hidden = !visible;
    if (!visible) byId("details").hidden = true;
  }

  function chooseSide(side) {
    charts.querySelector(`[name="hemisphere"][value="${side}"]`).checked = true;
  }

  /** With `follow`, new recordings come into view: their side if this one has none, and their days. */
  async function load(follow = false) {
    const turn = ++latest, query = new URLSearchParams({ hemisphere: chosen("hemisphere"), method: chosen("method") });
    clearTimeout(timer);
    charts.ariaBusy = "true";
    try {
      const reply = await fetch(`${charts.dataset.home}/chart.json?${query}`), data = await reply.json();
      if (turn !== latest) return;
      if (!reply.ok) throw new Error(data.detail);
      if (follow && !data.dates.length && data.recorded_sides.some((side) => side !== data.hemisphere)) {
        chooseSide(data.recorded_sides.find((side) => side !== data.hemisphere));
        zoom = null;
        return load();
      }
      if (follow && String(data.dates) !== String(shown?.dates)) zoom = null;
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
    byId("eeg-note").hidden = !data.eeg.length;
    byId("eeg-note").firstElementChild.textContent = eegNote(data);
    const recorded = data.dates.length > 0, onlyEntries = !data.recorded_sides.length && Boolean(data.opening_range);
    showPlots(recorded || onlyEntries);
    byId("chart-csv").hidden = !recorded;
    if (onlyEntries) say("There are no samples yet, so this shows only the scores and notes.");
    else if (!recorded) return say(`There are no samples from the ${data.hemisphere} side. Upload an export with a timeline, or choose the other side.`);
    else if (data.error) say(`These results could not be computed. ${data.error}`, "bad");
    else say(data.pending ? "Some results are still being computed, and will appear here." : "", "busy");
    byId("chart-note").textContent = !recorded ? "" : data.method === "monitor"
      ? `These results are the ${data.hemisphere} side's. ${data.standing ?? ""}`
      : "The paper method looks back with the clinical states in hand. It reproduces the study, and gives no probability.";
    far = farOnes(data, entries(data)).length > 0;
    charts.querySelector('[data-zoom="recordings"]').hidden = !far;
    byId("far-note").textContent = far ? "Arrows at the edges are scores or notes far from the recordings; All shows them at their dates." : "";
    const first = !timeline.layout;
    await redraw();
    if (first) {
      timeline.on("plotly_relayout", (event) => "xaxis.range[0]" in event && setZoom([...timeline.layout.xaxis.range]));
      timeline.on("plotly_click", ({ points: [point] }) => point.data.meta === "eeg" && location.assign(`/eeg/${point.customdata}`));
      timeline.addEventListener("dblclick", () => setZoom(null));
      timeline.on("plotly_doubleclick", () => setZoom(null));
    }
    drawRhythms(data);
  }

  function redraw() {
    drawnWidth = timeline.clientWidth;
    return drawTimeline(timeline, shown, zoom);
  }

  /** Drawing years of days again is slow, and is needed only to show or hide the arrows. */
  function setZoom(range) {
    zoom = range;
    if (far) redraw();
    else Plotly.relayout(timeline, { "xaxis.range": range ?? padded(shown.opening_range) });
  }

  // Plotly would take every touch for a zoom, and the page could not be scrolled. So it sees none:
  // a tap still reaches it as a mouse does, and a sideways swipe zooms here.
  let touchedX;
  timeline.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
  timeline.addEventListener("pointerdown", ({ clientX }) => (touchedX = clientX));
  timeline.addEventListener("pointerup", ({ pointerType, clientX }) => {
    if (pointerType !== "touch" || Math.abs(clientX - touchedX) < 30) return;
    const { left, width } = timeline.querySelector(".nsewdrag").getBoundingClientRect();
    const [from, to] = timeline.layout.xaxis.range.map((time) => time.slice(0, 10));
    const daysAt = (x) => ((x - left) / width) * daysBetween(from, to);
    setZoom([Math.floor(daysAt(Math.min(clientX, touchedX))), Math.ceil(daysAt(Math.max(clientX, touchedX)))].map((n) => shifted(from, n)));
  });
  addEventListener("resize", () => {
    const width = timeline.clientWidth;
    if (width && timeline.layout && (width < NARROW_PX) !== (drawnWidth < NARROW_PX)) redraw();
  });

  charts.addEventListener("change", ({ target }) => {
    if (target.type !== "radio") return;
    say("Loading the timeline.", "busy");
    load();
  });
  charts.addEventListener("click", ({ target: { dataset } }) => {
    if (dataset.zoom === "recordings") {
      setZoom(null);
    } else if (dataset.zoom === "all") {
      setZoom(wholeRange(shown));
    } else if (dataset.zoom) {
      const end = shifted(shown.dates.at(-1) ?? shown.opening_range[1], 1);
      setZoom([shifted(end, -dataset.zoom), end]);
    } else if (dataset.pan) {
      const range = timeline.layout.xaxis.range.map((time) => time.slice(0, 10));
      const step = Math.max(1, Math.round(daysBetween(...range) / 2)) * dataset.pan;
      setZoom(range.map((date) => shifted(date, step)));
    }
  });
  document.addEventListener("live-change", () => {
    if (statusSide() && statusSide() !== followedSide) chooseSide((followedSide = statusSide()));
    load(true);
  });
  load(true);
})();
