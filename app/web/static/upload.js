// Uploads dropped or chosen files one at a time, each with its progress and then its receipt.
"use strict";

(() => {
  const drop = document.getElementById("drop");
  if (!drop) return;
  const input = drop.querySelector("input");
  let queue = Promise.resolve(), unfinished = 0;

  function send(file, body, confirmed) {
    const label = element("p", "Waiting", "small muted"), progress = element("progress", "");
    progress.ariaLabel = "Upload progress";
    progress.value = 0;
    body.replaceChildren(label, progress);
    unfinished++;
    queue = queue.then(() => new Promise((done) => {
      const request = new XMLHttpRequest(), form = new FormData();
      // A file's name may hold the patient's, so only its extension is sent.
      form.append("file", file, `upload${file.name.match(/\.\w{1,4}$/)?.[0] ?? ""}`);
      request.upload.onprogress = ({ loaded, total }) => {
        progress.value = loaded / total;
        label.textContent = loaded < total ? "Sending" : "Reading the file";
      };
      request.onloadend = () => {
        unfinished--;
        done();
        showReply(body, request.getResponseHeader("Content-Type"), request.responseText);
        if (request.status !== 200) return;
        // The newest check knows of the latest visit, which the receipts before it may not.
        const check = body.querySelector(".sensing");
        for (const older of document.querySelectorAll("#receipts .sensing")) {
          if (older !== check) older.replaceWith(check.cloneNode(true));
        }
        live.refresh();
      };
      request.open("POST", `${drop.dataset.url}?confirm=${confirmed}`);
      request.setRequestHeader("X-CSRF-Token", CSRF);
      request.send(form);
    }));
  }

  function add(files) {
    const cards = [...files].map((file) => {
      const card = document.getElementById("receipt").content.firstElementChild.cloneNode(true);
      const body = card.querySelector(".receipt-body");
      card.querySelector("h3").textContent = file.name;
      card.addEventListener("click", ({ target }) => {
        if (target.matches("[data-override]")) send(file, body, true);
        if (target.matches("[data-discard]")) body.replaceChildren(element("p", "Not stored."));
        if (!target.isConnected) card.focus();
      });
      send(file, body, false);
      return card;
    });
    document.getElementById("receipts").prepend(...cards);
    cards[0]?.scrollIntoView({ block: "nearest" });
  }

  input.addEventListener("change", () => {
    add(input.files);
    input.value = "";
  });
  // The whole page takes a drop, or a near miss would open the file in its place.
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      drop.classList.toggle("over", name === "dragover");
      if (name === "drop") add(event.dataTransfer.files);
    });
  }
  addEventListener("beforeunload", (event) => unfinished && event.preventDefault());
})();
