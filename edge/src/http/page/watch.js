// Until the widget takes over, and if it never does: shows the page anew when the status changes.
const frame = document.querySelector("[data-status]");
const timer = setInterval(async () => {
  if (!frame?.isConnected) return clearInterval(timer);
  if (document.hidden) return;
  const view = await fetch(`${location.pathname}/view`)
    .then((response) => response.ok && response.json())
    .catch(() => false);
  if (view && frame.isConnected && view.status !== frame.dataset.status) {
    location.replace(frame.querySelector(".again").href);
  }
}, 5000);
